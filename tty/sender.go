package tty

import (
	"math"
	"math/cmplx"
)

// A sender is what has been learned of one TTY from its characters.
type sender struct {
	characters int
	speed      speed
	hz         [2]float64
	pairs      [2]float64 // how many pairs of bits hz rests on
	level      [2]float64 // the amplitude of each tone
	fit        float64    // of its characters, on average
	clock      clock

	// slip is the mean turn of mark's phase across one bit of space; space turns the other way across
	// a bit of mark. Its length nears 1 for a sender whose phase is continuous, on a line that keeps it.
	slip  complex128
	slips float64
}

// learn takes a character that is believed to be the sender's.
func (s *sender) learn(c *character, q quality) {
	s.characters++
	weight := 1 / float64(min(s.characters, 8))
	for t := range s.level {
		if s.level[t] == 0 {
			s.level[t] = q.level[t]
		} else if q.level[t] > 0 {
			s.level[t] += weight * (q.level[t] - s.level[t])
		}
	}
	s.fit += weight * (q.fit - s.fit)
	s.clock.learn(c.start, c.speed)
	s.learnPhase(c)
}

// learnPhase compares bits of one tone: neighbours show an error of frequency, and those one apart the slip.
func (s *sender) learnPhase(c *character) {
	whole := func(n int) bool {
		return n < spanBits && magnitude(c.bits[n].tone[c.code.tone(n-1)]) > 0.6*s.level[c.code.tone(n-1)]*float64(c.speed)
	}
	var errorHz [2]float64
	for n := range spanBits - 1 {
		t := c.code.tone(n - 1)
		turn := func(to int) complex128 { return c.bits[to].tone[t] * cmplx.Conj(c.bits[n].tone[t]) }
		switch {
		case !whole(n):
		case c.code.tone(n) == t:
			if whole(n + 1) {
				s.pairs[t] = min(s.pairs[t]+1, 40)
				errorHz[t] += (cmplx.Phase(turn(n+1))/(2*math.Pi)*1000/float64(c.speed) - errorHz[t]) / s.pairs[t]
			}
		case c.code.tone(n+1) == t && whole(n+2):
			slip := turn(n + 2)
			if t == space {
				slip = cmplx.Conj(slip)
			}
			s.slips = min(s.slips+1, 16)
			s.slip += scale(scale(slip, 1/magnitude(slip))-s.slip, 1/s.slips)
		}
	}
	for t := range s.hz {
		s.hz[t] += errorHz[t]
	}
}

// coherence returns the slip as a pure turn, and how far phase can be trusted from bit to bit, from 0 to 1.
func (s *sender) coherence() (slip complex128, trust float64) {
	length := magnitude(s.slip)
	if s.slips < 2 || length < 0.7 {
		return 1, 0
	}
	return scale(s.slip, 1/length), length
}

// A clock follows the rhythm of characters sent back to back, which times them better than their own edges can.
type clock struct {
	last   float64 // the start of the last character, in ticks
	period float64
	beats  int // characters in a row that kept to the period
}

const rhythmTicks = 4 // a character further than this from the beat is not on it

// steady returns the best estimate of the start of a character that seems to begin at start.
func (k *clock) steady(start float64) float64 {
	late := start - (k.last + k.period)
	if k.beats < 2 || math.Abs(late) > rhythmTicks {
		return start
	}
	return start - late*0.6
}

func (k *clock) learn(start float64, s speed) {
	interval := start - k.last
	k.last = start
	switch {
	case math.Abs(interval-k.period) <= rhythmTicks:
		k.beats++
		k.period += (interval - k.period) / float64(min(k.beats+1, 5))
	case interval < 9*float64(s) && k.beats < 4:
		k.period, k.beats = interval, 0
	default:
		k.beats /= 2
	}
}
