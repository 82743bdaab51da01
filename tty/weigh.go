package tty

import "math"

// phaseSay is the most that phase can count against a code. Echoes and speech codecs bend
// phase, so it only decides between codes that the strength of the tones leaves close.
const phaseSay cost = 6

// weigh makes a symbol of a character, from its tones alone.
func (s *sender) weigh(c *character) symbol {
	against := s.against(c)
	best, rivals := spaceBar, 0
	for k := range code(codes) {
		if !k.shift() && against[k]+k.rarity() < against[best]+best.rarity() {
			best = k
		}
	}
	for k := range code(codes) {
		if !k.shift() && k != best && against[k]-against[best] < legible {
			rivals++
		}
	}
	bounded := func(k code) cost {
		if against[k] < certain {
			return against[k]
		}
		return never
	}
	sym := symbol{
		start: int64(math.Round(c.start)), code: best, doubtful: rivals > 0,
		asCode: bounded(best), asLtrs: bounded(ltrs), asFigs: bounded(figs),
	}
	if rivals > 1 {
		sym.code = illegible
	}
	return sym
}

// against returns the cost of taking a character for each code, counted from the likeliest.
//
// A tick of tone is taken to be worth a nat, as it is at the lowest signal-to-noise ratio that can be
// read. On better lines it is worth more in theory, but errors of timing are then what counts.
func (s *sender) against(c *character) (against [codes]cost) {
	nat := math.Sqrt(s.level[mark] * s.level[space])
	for n := range dataBits {
		amplitude := c.bits[2+n].amplitude
		margin := cost(math.Abs(amplitude[mark]-amplitude[space]) / nat)
		for flips := range code(1) << n {
			against[c.code^flips^1<<n] = against[c.code^flips] + margin
		}
	}
	least, leastStrain := never, 0.0
	for k := range code(codes) {
		if against[k] < certain+phaseSay {
			strain := s.phase.strain(c, k) / nat
			if against[k] += min(cost(strain*s.phase.trust()), phaseSay); against[k] < least {
				least, leastStrain = against[k], strain
			}
		}
	}
	s.phase.note(leastStrain)
	for k := range against {
		against[k] -= least
	}
	return against
}

// rarity breaks a tie between a code that is typed all the time and one that seldom is.
func (k code) rarity() cost {
	if k == backspace || k == carriage || k == lineFeed {
		return legible
	}
	return 0
}
