package tty

import (
	"math"
	"math/cmplx"
)

// lullTicks is a pause after which anyone may be on the line.
const lullTicks = 3000

// A sender is what has been learned of one TTY, and its line, from its characters.
type sender struct {
	characters int
	speed      speed
	steady     int     // characters in a row that fitted that speed as well as usual
	recent     [3]code // its last codes
	clock      clock
	phase      phase

	hz       [2]float64
	pairs    [2]float64 // how many pairs of bits hz rests on
	level    [2]float64 // the amplitude of each tone
	spreadDB [2]float64 // by how much a character's level usually differs

	fit, share, leak, weakest float64 // its usual quality
}

// owns reports whether a character could be the sender's. In the midst of typing almost anything at
// the right level is; after a lull, when speech or music on hold may have taken over, it must be typical.
func (s *sender) owns(c *character, q quality) bool {
	for t, level := range q.level {
		if level > 0 && math.Abs(decibels(level, s.level[t])) > 6+2.5*s.spreadDB[t] {
			return false
		}
	}
	if c.start-s.clock.last > lullTicks {
		return !q.midTone && q.fit > 0.75*s.fit && q.share > 0.5*s.share && q.leak < s.leak+0.2 && q.weakest > 0.25 && q.present > 0.5
	}
	return q.fit > 0.45*s.fit && q.share > 0.12*s.share && q.leak < s.leak+0.45 && q.present > 0.3
}

// dBm0 returns the level of the louder tone, which speech codecs keep best.
func (s *sender) dBm0() float64 {
	const zeroDBm0 = 22826 * tapScale / 2 * 0.955 // G.711's reference peak, through the band filter
	return decibels(max(s.level[mark], s.level[space]), zeroDBm0)
}

// unlike reports whether two senders differ by more than one TTY on one line would.
func (s *sender) unlike(other *sender) bool {
	return s.speed != other.speed || math.Abs(s.dBm0()-other.dBm0()) > 6 || math.Abs(s.hz[mark]-other.hz[mark]) > retuneHz
}

// learn takes a character that is believed to be the sender's.
func (s *sender) learn(c *character, q quality) {
	s.characters++
	if s.steady++; c.speed != s.speed || q.fit < 0.9*s.fit {
		s.steady = 0
	}
	weight := 1 / float64(min(s.characters, 8))
	for t, level := range q.level {
		switch {
		case s.characters == 1:
			s.level[t], s.spreadDB[t] = level, 2
		case level > 0:
			s.spreadDB[t] += weight * (math.Abs(decibels(level, s.level[t])) - s.spreadDB[t])
			s.level[t] += weight * (level - s.level[t])
		}
	}
	s.fit += weight * (q.fit - s.fit)
	s.share += weight * (q.share - s.share)
	s.leak += weight * (q.leak - s.leak)
	s.weakest += weight * (q.weakest - s.weakest)
	s.speed = c.speed
	s.recent = [...]code{c.code, s.recent[0], s.recent[1]}
	s.clock.learn(c.start, c.speed)
	s.compareBits(c)
}

// compareBits compares the phase of bits of one tone. Neighbours show an error of frequency, and those one apart the slip.
func (s *sender) compareBits(c *character) {
	toneOf := func(n int) tone { return c.code.tone(n - 1) }
	whole := func(n int) bool {
		return n < spanBits && c.bits[n].amplitude[toneOf(n)] > 0.6*s.level[toneOf(n)]*float64(c.speed)
	}
	var turns [2]complex128
	var pairs [2]float64
	for n := range spanBits - 1 {
		t := toneOf(n)
		turnTo := func(later int) complex128 { return c.bits[later].tone[t] * cmplx.Conj(c.bits[n].tone[t]) }
		switch {
		case !whole(n):
		case toneOf(n+1) == t && whole(n+1):
			turns[t] += turnTo(n + 1)
			pairs[t]++
		case toneOf(n+1) != t && toneOf(n+2) == t && whole(n+2):
			s.phase.learn(t, turnTo(n+2))
		}
	}
	for t, turn := range turns {
		if pairs[t] > 0 {
			s.pairs[t] = min(s.pairs[t]+pairs[t], 40)
			s.hz[t] += hertz(turn, float64(c.speed)) * pairs[t] / s.pairs[t]
		}
	}
}
