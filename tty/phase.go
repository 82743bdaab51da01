package tty

import "math/cmplx"

// Most senders change tone without a step in phase. Mark then comes back from a run of space
// turned by a fixed slip for each bit of it, a fifth of a circle at 45.45 baud, and space likewise.
// So the bits around a lost packet tell what was in it, and in noise the bits vouch for each other.
//
// A phase is what has been learned of a sender's slip, and of how well the line keeps it.
type phase struct {
	slip  complex128 // mark's mean turn across a bit of space; space turns the other way across mark
	slips float64

	usualStrain float64 // in ticks of tone
	characters  float64
}

// learn takes the turn of one tone across a bit of the other.
func (p *phase) learn(t tone, slip complex128) {
	if t == space {
		slip = cmplx.Conj(slip)
	}
	p.slips = min(p.slips+1, 16)
	p.slip += scale(scale(slip, 1/magnitude(slip))-p.slip, 1/p.slips)
}

// strain returns how much amplitude the character's bits lose by being added in phase, if its code is k.
func (p *phase) strain(c *character, k code) float64 {
	if p.slips == 0 {
		return 0
	}
	unit := scale(p.slip, 1/(magnitude(p.slip)+1e-9))
	slip := [2]complex128{mark: unit, space: cmplx.Conj(unit)}
	var sum [2]complex128
	var apart float64
	for n := range c.bits {
		t := k.tone(n - 1)
		sum[t] += c.bits[n].tone[t]
		sum[1-t] *= slip[1-t]
		apart += c.bits[n].amplitude[t]
	}
	return apart - magnitude(sum[space]) - magnitude(sum[mark])
}

// note takes the strain of the code that was chosen.
func (p *phase) note(strain float64) {
	if p.slips > 0 {
		p.characters = min(p.characters+1, 8)
		p.usualStrain += (strain - p.usualStrain) / p.characters
	}
}

// trust is the weight of strain as evidence: 1 on a line where noise alone causes it, less on others.
func (p *phase) trust() float64 {
	const fromNoise = 3
	if p.characters < 2 {
		return 0
	}
	ratio := fromNoise / max(fromNoise, p.usualStrain)
	return ratio * ratio
}
