package duplex

import "slices"

// Times here are counted in slices.
const (
	perSecond = 200
	// longestEcho is the longest way round that is allowed for. A mobile's is about a fifth of it.
	longestEcho = perSecond * 3 / 2
	// lag is how far the audio that we hear may run behind the clock, while it waits to be put in order.
	lag = perSecond * 3 / 10
	// slip is how far an echo's delay can jump when a jitter buffer adapts, and slipCost what that counts for.
	slip, slipCost = 12, 5
	// disproof is how many slices that no delay explains, within longestEcho, show another TTY.
	disproof = 14
	// proof is how many slices in a row must match to show an echo: a lead-in, a shift code and two
	// characters. Up to there, a caller's burst can look just like ours.
	proof = perSecond * 7 / 10
	// opening is how much of the first tone gives its level.
	opening = perSecond / 10
)

// echo tells our own tones, when they come back, from a caller's.
//
// Whatever the line does to an echo's level, it is mark where we sent mark and space where we sent
// space, at some delay. So every delay is a theory, and each slice heard counts against those that
// it contradicts. When even the best theory keeps failing, someone else is typing.
type echo struct {
	sent     []tone
	lastSent int // the slice after our last tone
	heard    int // the next slice, on the same count as sent

	against [lag + longestEcho]int // for each delay, from -lag
	least   int
	misses  []miss // what the best theory has lately failed to explain
	matched int    // slices since it last failed

	proved  bool
	delay   int
	loudest float64 // of the echo once proved, and until then of all that came while one could begin

	tones                 int
	firstMark, latestMark float64 // their power
}

type miss struct {
	at   int
	tone tone
}

func (e *echo) send(packet []int16) {
	for chunk := range slices.Chunk(packet, sliceSamples) {
		s := measure(chunk)
		if e.sent = append(e.sent, s.tone); s.isTone {
			e.lastSent = len(e.sent)
		}
	}
}

// position returns where a packet of so many samples begins. It goes by the samples, which have
// no jitter, for as long as they keep up with the clock.
func (e *echo) position(samples int) int {
	n := samples / sliceSamples
	at := min(max(e.heard, len(e.sent)-lag), len(e.sent)+lag)
	e.heard = at + n
	return at
}

// hear takes the audio at a position, and reports whether another TTY has shown itself.
func (e *echo) hear(samples []int16, at int) bool {
	for ; len(samples) >= sliceSamples; samples, at = samples[sliceSamples:], at+1 {
		s := measure(samples)
		if s.tone != neither {
			e.weigh(s, at)
		}
		if at < longestEcho && !e.proved {
			e.loudest = max(e.loudest, s.power)
		}
	}
	e.misses = slices.DeleteFunc(e.misses, func(m miss) bool { return m.at < at-longestEcho })
	// A stuck carrier is one tone, and so mostly is a vowel. Typing has both.
	spaces := 0
	for _, m := range e.misses {
		if m.tone == space {
			spaces++
		}
	}
	return len(e.misses) >= disproof && spaces >= 2 && spaces <= len(e.misses)-2
}

func (e *echo) weigh(s slice, at int) {
	if e.tones++; s.tone == mark {
		if e.latestMark = s.power; e.tones <= opening {
			e.firstMark = max(e.firstMark, s.power)
		}
	}
	// An echo does not grow, or begin late, so what is far louder than all before it is none.
	tooLoud := (e.proved || at >= longestEcho) && s.power > 10*e.loudest

	before := e.against
	for d := range e.against {
		e.against[d] = min(before[d], slices.Min(before[max(d-slip, 0):min(d+slip+1, len(before))])+slipCost)
		from := at - (d - lag)
		if tooLoud || !slices.Contains(e.sent[e.clamp(from-1):e.clamp(from+2)], s.tone) {
			e.against[d]++
		}
	}
	if least := slices.Min(e.against[:]); least > e.least {
		e.least, e.matched, e.misses = least, 0, append(e.misses, miss{at, s.tone})
	} else if e.matched++; e.matched >= proof {
		if !e.proved {
			e.proved, e.loudest = true, s.power
		}
		e.delay = slices.Index(e.against[:], least) - lag
	}
}

func (e *echo) clamp(at int) int { return min(max(at, 0), len(e.sent)) }

// drowns reports whether audio of this power and position is only echo, once a caller is known to be typing.
func (e *echo) drowns(power float64, at int) bool {
	const above = 2
	switch {
	case e.proved:
		return at < e.lastSent+e.delay+2*slip && power < above*e.loudest
	case e.latestMark > 1.5*above*e.firstMark: // a fainter tone came first
		return at < e.lastSent+longestEcho && power < above*e.firstMark
	}
	return false
}
