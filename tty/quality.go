package tty

import (
	"math"
	"math/bits"
)

// quality says how much a character looks like a TTY's, and how little like speech or music.
type quality struct {
	level   [2]float64 // the amplitude of each tone, or 0 where all of it was erased
	fit     float64    // the share of the band's power that two steady tones, taking turns, explain
	share   float64    // their share of the whole line's power
	weakest float64    // the amplitude of the faintest bit, over its tone's level
	leak    float64    // the amplitude of the tones where they should be off, over their level
	present float64    // the share of the frame that was not erased
	midTone bool       // space was already on before the start bit, as in a two-tone alarm
}

func assess(c *character) quality {
	var (
		on, off, ticks      [2]float64
		inBand, wide, tones float64
	)
	frame := c.bits[1:]
	for n := range frame {
		b, t := &frame[n], c.code.tone(n)
		on[t] += b.amplitude[t]
		off[1-t] += b.amplitude[1-t]
		ticks[t] += b.present
		inBand += b.band
		wide += b.wide
	}
	present := ticks[space] + ticks[mark]
	q := quality{weakest: 1, present: present / float64(frameBits*c.speed)}
	for t := range ticks {
		// The filter smears a tick or two of tone into an erasure, which is no measure of its level.
		if ticks[t] > 3 && on[t] > 0 {
			q.level[t] = on[t] / ticks[t]
			q.leak += off[t] / q.level[t] / present
			tones += on[t] * q.level[t]
		}
	}
	q.midTone = c.bits[0].amplitude[space] > 0.75*q.level[space]*float64(c.speed)
	q.fit, q.share = tones/(inBand+minPower), tones/(wide+minPower)
	for n := range frame {
		if b, t := &frame[n], c.code.tone(n); b.present > float64(c.speed)/2 && q.level[t] > 0 {
			q.weakest = min(q.weakest, b.amplitude[t]/b.present/q.level[t])
		}
	}
	return q
}

const (
	maxTwistDB = 16   // by which one tone may be louder than the other
	standsOut  = 0.55 // a share of the line that one voice in a piece of music seldom has
)

// evidence is what a character adds to the case that its sender is a TTY, where 1 is proof.
//
// Any tune may step once from a note near space to a note near mark, and so play a fair
// backspace, T, O, M, V or LTRS. It hardly ever goes back and forth at the pace of bits.
func (q quality) evidence(k code) float64 {
	if q.midTone || q.level[space] == 0 || q.level[mark] == 0 || math.Abs(decibels(q.level[mark], q.level[space])) > maxTwistDB {
		return 0
	}
	var oneStep, several float64
	switch {
	case q.fit > 0.93 && q.share > 0.6 && q.weakest > 0.8 && q.leak < 0.15 && q.present > 0.7: // a fair line
		oneStep, several = 1, 1
	case q.fit > 0.72 && q.share > standsOut && q.weakest > 0.3 && q.leak < 0.5 && q.present > 0.5: // a codec or an echo
		oneStep, several = 0.3, 1
	case q.fit > 0.33 && q.share > 0.06 && q.weakest > 0.45 && q.leak < 0.36: // noise or a talker
		oneStep, several = 0.1, 0.3
	}
	if k.oneStep() {
		return oneStep
	}
	return several
}

// oneStep reports whether k's frame is a run of space and then a run of mark.
func (k code) oneStep() bool { return bits.OnesCount8(uint8(codes-k)) == 1 }
