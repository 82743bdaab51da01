package tty

import "math"

// A cost is a negative log likelihood, in nats.
type cost = float32

const (
	never cost = 1e6

	// certain is the margin at which a code is taken as received: no sense in the text can overturn it.
	certain cost = 12
	// legible is the margin below which one code cannot be told from another.
	legible cost = 0.5
)

// A symbol is a received character, with only the doubt that bears on the shift.
type symbol struct {
	start int64 // ticks
	code  code  // the likeliest code that is not a shift code, or illegible
	// doubtful says that another code fits as well, as when a bit is lost and phase cannot tell.
	doubtful bool
	// What the tones say against its being that code, LTRS or FIGS. One of the three is zero.
	asCode, asLtrs, asFigs cost
	// missed is the cost of supposing that a shift code went unheard just before.
	missed cost
	// skipped says that the sender's rhythm shows a frame missing just before.
	skipped bool
	// otherParty says that it is the first from a TTY unlike the one before.
	otherParty bool
	levelDBm0  int
}

// The cost of supposing that a shift code went unheard in a gap with room for one.
// On a line that is clear and whole, a code that was not heard was not sent.
const (
	missedInErasure cost = 4.5
	missedInNoise   cost = 7

	clearFit = 0.93
)

// accept learns from a character of the sender's, and returns it as a symbol.
func (s *sender) accept(c *character, q quality, b *band) symbol {
	last, beats := s.clock.last, s.clock.beatsTo(c.start)
	s.learn(c, q)
	sym := s.weigh(c)
	sym.levelDBm0 = int(math.Round(s.dBm0()))

	// If a start bit is lost whole, the frame is found at its next space and ends in bits of the idle line.
	afterErasure := c.bits[0].present == 0 && b.at(sym.start-int64(c.speed)/2).erased > 0
	switch {
	case afterErasure && beats != 1 && c.code.tone(dataBits) == mark && sym.asCode == 0,
		sym.doubtful && q.present < 0.7, // more than one bit is gone
		// A false backspace would take a good character with it, and leave no trace.
		sym.code == backspace && (sym.doubtful || q.present < 0.85 || q.weakest < 0.2):
		sym.code = illegible
	}

	frameTicks := float64(frameBits * c.speed)
	switch room := c.start-last >= 2*(frameTicks-slackTicks); {
	case room && b.erasedBetween(int64(last+frameTicks), sym.start) > int(c.speed)/2:
		sym.missed = missedInErasure
	case room && min(s.fit, q.fit) < clearFit:
		sym.missed = missedInNoise
	default:
		sym.missed = never
	}
	sym.skipped = sym.missed < never && beats == 2
	return sym
}
