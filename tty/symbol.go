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

// accept learns from a character of the sender's, and returns it as a symbol.
func (s *sender) accept(c *character, q quality, b *band) symbol {
	last, beats := s.clock.last, s.clock.beatsTo(c.start)
	s.learn(c, q)
	sym := s.weigh(c)
	sym.levelDBm0 = int(math.Round(s.dBm0()))

	// A false backspace would take a good character with it, and leave no trace.
	if sym.code == backspace && (q.present < 0.85 || q.weakest < 0.2) {
		sym.code = illegible
	}

	// If its start bit was lost, a frame is taken to begin at its next space, and to end in bits of the idle line.
	if lost := c.bits[0].present == 0 && b.at(sym.start-int64(c.speed)/2).erased > 0; lost && beats != 1 && c.code.tone(dataBits) == mark && sym.asCode == 0 {
		sym.code = illegible
	}

	// On a line that is clear and whole, a shift code that was not heard was not sent.
	frameTicks := float64(frameBits * c.speed)
	erased := b.erasedBetween(int64(last+frameTicks), sym.start) > int(c.speed)/2
	switch {
	case c.start-last < 2*frameTicks-2*slackTicks:
		sym.missed = never
	case erased:
		sym.missed = 4.5
	case s.fit < 0.93 || q.fit < 0.93:
		sym.missed = 7
	default:
		sym.missed = never
	}
	sym.skipped = sym.missed < never && beats == 2
	return sym
}

// phaseSay is the most that phase can count against a code. Echoes and speech codecs bend
// phase, so it only decides between codes that the strength of the tones leaves close.
const phaseSay cost = 6

// weigh sets the character against every code.
//
// A tick of tone is taken to be worth a nat, as it is at the lowest signal-to-noise ratio that can be
// read. On better lines it is worth more in theory, but errors of timing are then what counts.
func (s *sender) weigh(c *character) symbol {
	nat := math.Sqrt(s.level[mark] * s.level[space])
	var against [codes]cost // indexed by the bits in which a code differs from c.code
	for n, b := range c.bits[2 : 2+dataBits] {
		margin := cost(math.Abs(b.amplitude[mark]-b.amplitude[space]) / nat)
		for k := range 1 << n {
			against[1<<n|k] = against[k] + margin
		}
	}
	least, leastStrain := never, 0.0
	for flips, amplitude := range against {
		if amplitude < certain+phaseSay {
			strain := s.phase.strain(c, c.code^code(flips)) / nat
			if against[flips] += min(cost(strain*s.phase.trust()), phaseSay); against[flips] < least {
				least, leastStrain = against[flips], strain
			}
		}
	}
	s.phase.note(leastStrain)

	of := func(k code) cost { return against[k^c.code] - least }
	best, second := backspace, never
	for k := code(1); k < codes; k++ {
		switch {
		case k.shift():
		case of(k) < of(best):
			best, second = k, of(best)
		default:
			second = min(second, of(k))
		}
	}
	bound := func(k code) cost {
		if of(k) < certain {
			return of(k)
		}
		return never
	}
	sym := symbol{
		start: int64(math.Round(c.start)), code: best,
		asCode: bound(best), asLtrs: bound(ltrs), asFigs: bound(figs),
	}
	if second-of(best) < legible {
		sym.code = illegible
	}
	return sym
}
