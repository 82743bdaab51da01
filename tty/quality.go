package tty

import "math"

// quality says how much a character looks like a TTY's, and how little like speech or music.
type quality struct {
	level   [2]float64 // the amplitude of each tone, or 0 where it was all erased
	fit     float64    // the share of the band's power that two steady, alternating tones explain
	share   float64    // their share of the whole line's power
	weakest float64    // the amplitude of the faintest bit, over its tone's level
	leak    float64    // the amplitude of each tone where it should be off, over its level
	present float64    // the share of the frame that was not erased
}

func assess(c *character) quality {
	var (
		q                   quality
		on, off, ticks      [2]float64
		amplitude           [frameBits]float64
		inBand, wide, tones float64
	)
	for n := range frameBits {
		b, t := &c.bits[n+1], c.code.tone(n)
		amplitude[n] = magnitude(b.tone[t])
		on[t] += amplitude[n]
		off[1-t] += magnitude(b.tone[1-t])
		ticks[t] += b.present
		inBand += b.band
		wide += b.wide
	}
	for t := range ticks {
		if ticks[t] > 0 {
			q.level[t] = on[t] / ticks[t]
			tones += on[t] * q.level[t]
		}
	}
	q.present = (ticks[space] + ticks[mark]) / float64(frameBits*c.speed)
	if q.level[space] == 0 || q.level[mark] == 0 {
		q.fit, q.share, q.weakest = tones/(inBand+minPower), tones/(wide+minPower), 1
		return q
	}
	q.fit, q.share = tones/inBand, tones/wide
	q.leak = (off[space]/q.level[space] + off[mark]/q.level[mark]) / (ticks[space] + ticks[mark])
	q.weakest = 1
	for n, a := range amplitude {
		if present := c.bits[n+1].present; present > float64(c.speed)/2 {
			q.weakest = min(q.weakest, a/present/q.level[c.code.tone(n)])
		}
	}
	return q
}

// decibels returns the ratio of two amplitudes.
func decibels(a, b float64) float64 { return 20 * math.Log10(a/b) }

// evidence is what the character adds to the case that there is a TTY on the line. 1 is proof.
func (q quality) evidence() float64 {
	if q.level[space] == 0 || q.level[mark] == 0 || math.Abs(decibels(q.level[mark], q.level[space])) > 16 || q.weakest < 0.4 || q.fit < 0.3 {
		return 0
	}
	if q.fit > 0.8 && q.share > 0.5 && q.weakest > 0.7 && q.present > 0.7 {
		return 1
	}
	return 0.26
}

// owns reports whether a character of this quality could be the sender's.
func (s *sender) owns(q quality) bool {
	for t, level := range q.level {
		if level > 0 && math.Abs(decibels(level, s.level[t])) > 7 {
			return false
		}
	}
	return q.fit > 0.45*s.fit && q.weakest > 0.2 && q.present > 0.3
}
