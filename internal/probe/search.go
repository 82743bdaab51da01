package probe

import (
	"slices"
	"time"

	"spillway/ali"
	"spillway/internal/capture"
)

// speeds are tried in this order, unless the garbage points to a lower one. The high ones come
// first: a receiver that is far too slow takes a heartbeat for a glitch, and hears nothing at all.
var speeds = []int{9600, 19200, 38400, 57600, 115200, 4800, 2400, 1200, 600, 300}

const (
	// A burst is judged when the line has been quiet for burstEnd, or after each burstSize bytes.
	burstEnd  = 500 * time.Millisecond
	burstSize = 1024
	// Text with no frame in it may be the tail of one, or the top of a CDR block. A speed is given
	// up only after this many such bursts.
	maxTextBursts = 8
	maxHeard      = 64 << 10

	// leastSmear is the fewest bytes that can show a speed to be too high. Read too slowly, a
	// heartbeat is a byte or two of anything.
	leastSmear = 6
)

// search finds out what a line carries. It has no I/O and no clock.
//
// A line is silent between calls at every speed, so only garbage moves the search on, and the
// first good frame fixes the speed for good.
type search struct {
	Findings
	tunable bool  // it is a serial line, whose speed is ours to set
	untried []int // speeds

	heard      []byte // at this speed
	fresh      int    // how much of heard has not been judged
	lastByte   time.Duration
	textBursts int
}

// step is what a search wants next.
type step int

const (
	listen step = iota
	retune      // to the search's Baud
	finish
)

func newSearch(baud int, tunable bool) *search {
	s := &search{Findings: Findings{Baud: baud}, tunable: tunable}
	s.refill()
	return s
}

func (s *search) refill() {
	s.untried = slices.DeleteFunc(slices.Clone(speeds), func(baud int) bool { return baud == s.Baud })
}

// hear takes the result of a read, which may be empty.
func (s *search) hear(p []byte, now time.Duration) step {
	if len(p) > 0 {
		s.heard = append(s.heard[max(len(s.heard)-maxHeard, 0):], p...)
		s.fresh, s.lastByte = s.fresh+len(p), now
	}
	if s.fresh < burstSize && now-s.lastByte < burstEnd {
		return listen
	}
	return s.judge()
}

// judge looks at what has come since it last did.
func (s *search) judge() step {
	if s.fresh == 0 {
		return listen
	}
	burst := s.heard[max(len(s.heard)-s.fresh, 0):]
	s.fresh = 0
	if !s.Settled {
		s.settle(burst)
	}
	switch {
	case s.Settled:
		if s.read(s.heard); s.Spills > 0 || s.CDR {
			return finish
		}
		return listen
	case isText(burst) && s.textBursts < maxTextBursts:
		s.textBursts++
		s.Garbage = capture.Guess(burst, ali.Counts{})
		return listen
	}
	s.Garbage = capture.Guess(burst, ali.Counts{})
	if s.heard, s.textBursts = nil, 0; !s.tunable {
		return listen
	}
	s.Tried = append(s.Tried[max(len(s.Tried)-len(speeds)+1, 0):], s.Baud)
	s.nextSpeed(len(burst) >= leastSmear && capture.IsSmeared(burst))
	return retune
}

// settle looks for a frame that could not be there by chance. The line is always read as 8N1,
// where the parity of seven-bit characters shows in the top bit.
func (s *search) settle(burst []byte) {
	for _, p := range [][]byte{s.heard, burst} {
		if parity := capture.Parity(p); parity != "" || ali.Sniff(p) {
			s.Settled, s.Parity, s.heard = true, parity, p
			return
		}
	}
}

func (s *search) nextSpeed(lower bool) {
	if len(s.untried) == 0 {
		s.refill() // the right one may have been passed over for a crackle
	}
	next := 0
	if lower {
		next = max(slices.IndexFunc(s.untried, func(baud int) bool { return baud < s.Baud }), 0)
	}
	s.Baud = s.untried[next]
	s.untried = slices.Delete(s.untried, next, next+1)
}

// isText reports whether a burst is words, with or without parity bits.
func isText(p []byte) bool {
	const fewWords = 16
	text := 0
	for _, b := range capture.StripParity(nil, p) {
		if b >= ' ' && b <= 'z' || b == '\r' || b == '\n' {
			text++
		}
	}
	return len(p) >= fewWords && text*20 >= len(p)*19 && slices.ContainsFunc(p, func(b byte) bool { return b&0x7f == ' ' })
}
