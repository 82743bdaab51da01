package tty

import (
	"math"
	"math/cmplx"
)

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
	code  code  // the likeliest code that is not a shift code
	// What the tones say against its being that code, LTRS or FIGS. One of the three is zero.
	asCode, asLtrs, asFigs cost
	// missed is the cost of supposing that a shift code went unheard just before.
	missed    cost
	illegible bool
}

// weigh compares the character with the waveform of every code.
//
// Where the sender's phase is continuous, bits of one tone add up only if the right number of the
// other tone is supposed between them. That gains a little in noise, and reads a bit that was lost whole.
func (s *sender) weigh(c *character) symbol {
	slip, trust := s.coherence()
	w := weighing{bits: &c.bits, trust: trust, slip: [2]complex128{mark: slip, space: cmplx.Conj(slip)}}
	w.descend(0, 0, [2]complex128{}, 0)

	best, second := backspace, code(1)
	if w.match[second] > w.match[best] {
		best, second = second, best
	}
	for k := code(2); k < codes; k++ {
		switch {
		case k.shift():
		case w.match[k] > w.match[best]:
			best, second = k, best
		case w.match[k] > w.match[second]:
			second = k
		}
	}
	// A tick of tone is worth about a nat at the lowest signal-to-noise ratio that can be read.
	// On better lines it is worth more in theory, but errors of timing are then what counts.
	nat := math.Sqrt(s.level[mark] * s.level[space])
	top := max(w.match[best], w.match[ltrs], w.match[figs])
	against := func(k code) cost {
		if margin := cost((top - w.match[k]) / nat); margin < certain {
			return margin
		}
		return never
	}
	return symbol{
		start: int64(math.Round(c.start)), code: best,
		asCode: against(best), asLtrs: against(ltrs), asFigs: against(figs),
		illegible: cost((w.match[best]-w.match[second])/nat) < legible,
	}
}

// A weighing walks the tree of all codes, a bit to a level.
type weighing struct {
	bits  *[spanBits]bit
	slip  [2]complex128
	trust float64
	match [codes]float64
}

// descend extends the code k to bit n of the span. For each tone, expect is the sum of its bits so far.
func (w *weighing) descend(n int, k code, expect [2]complex128, match float64) {
	if n == spanBits {
		w.match[k] = match
		return
	}
	follow := func(k code) {
		t := k.tone(n - 1)
		var next [2]complex128
		prior := scale(expect[t], w.trust)
		next[t] = prior + w.bits[n].tone[t]
		next[1-t] = expect[1-t] * w.slip[1-t]
		w.descend(n+1, k, next, match+magnitude(next[t])-magnitude(prior))
	}
	follow(k)
	if data := n - 2; data >= 0 && data < dataBits {
		follow(k | 1<<data)
	}
}
