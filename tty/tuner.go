package tty

import (
	"math/cmplx"
	"slices"
)

const (
	// A slice is short enough to pass a tone 5 % off tune and long enough to reject the other tone.
	sliceTicks = 5
	// A glance is a run of slices about one bit long.
	glanceSlices = 4

	minPurity = 0.22 // of the band's power in one steady tone; a TTY under noise 8 dB stronger has 0.45
	minShare  = 0.03 // of the whole line's power; that TTY has 0.1

	tunerMemory = 0.97 // what is left of old evidence after a block
)

// The tuner listens to all audio, so it does little: it notes when each tone
// was last heard, and estimates its frequency from the turn of its phase.
type tuner struct {
	heardAt  [2]int64
	drift    [2]complex128 // the weighted sum of each tone's turn from one slice to the next
	loudness [8]float64    // the band's power in the latest blocks
	quietest float64
	recent   [2 * glanceSlices]slice
}

type slice struct {
	tone       [2]complex128
	turn       [2]complex128 // since the slice before
	band, wide float64
}

// sliceTaps pick each nominal tone out of a slice. Both make whole cycles in one, so the taps never change.
var sliceTaps = func() (taps [sliceTicks][2]complex128) {
	for n := range taps {
		for t, hz := range nominalHz {
			taps[n][t] = unwind(hz * float64(n))
		}
	}
	return taps
}()

// listen takes the newest block.
func (u *tuner) listen(block *[blockTicks]tick, now int64) {
	copy(u.recent[:], u.recent[glanceSlices:])
	for t := range u.drift {
		if power(u.drift[t]) > 1e-12 { // keep the last estimate through any silence
			u.drift[t] = scale(u.drift[t], tunerMemory)
		}
	}
	for n := range blockTicks / sliceTicks {
		u.recent[glanceSlices+n].measure((*[sliceTicks]tick)(block[n*sliceTicks:]), &u.recent[glanceSlices+n-1])
		u.glance((*[glanceSlices]slice)(u.recent[n+1:]), now)
	}
	g := u.recent[glanceSlices:]
	u.loudness[now/blockTicks%8] = g[0].band + g[1].band + g[2].band + g[3].band
	u.quietest = min(u.quietest*1.01+minPower, u.loudness[now/blockTicks%8])
}

func (s *slice) measure(ticks *[sliceTicks]tick, before *slice) {
	var spaces, marks complex128
	var inBand, wide float64
	for n := range sliceTaps {
		t := &ticks[n]
		z := t.value()
		spaces += z * sliceTaps[n][space]
		marks += z * sliceTaps[n][mark]
		inBand += power(z)
		wide += float64(t.wide)
	}
	s.tone[space], s.turn[space] = spaces, spaces*cmplx.Conj(before.tone[space])
	s.tone[mark], s.turn[mark] = marks, marks*cmplx.Conj(before.tone[mark])
	s.band, s.wide = inBand, wide
}

func (u *tuner) glance(g *[glanceSlices]slice, now int64) {
	inBand := g[0].band + g[1].band + g[2].band + g[3].band
	wide := max(inBand, g[0].wide+g[1].wide+g[2].wide+g[3].wide)
	const gain = sliceTicks * (glanceSlices - 1.0) / glanceSlices // of |turn| over the power of a pure tone
	least := gain * max(minPurity*inBand, minShare*wide, minPower*sliceTicks*glanceSlices)
	for t := range u.drift {
		turn := g[1].turn[t] + g[2].turn[t] + g[3].turn[t]
		if p := power(turn); p > least*least {
			u.heardAt[t] = now
			// Clear glances count for far more than those that speech could have made.
			u.drift[t] += scale(turn, p/(inBand*inBand*wide))
		}
	}
}

// levels returns the range of the band's power around the block that the framer is at.
func (u *tuner) levels() levels {
	return levels{loudest: float32(slices.Max(u.loudness[:])), quietest: float32(u.quietest)}
}

// hz returns the two tones as lately heard.
func (u *tuner) hz() (hz [2]float64) {
	for t, drift := range u.drift {
		hz[t] = nominalHz[t] + hertz(drift, sliceTicks)
	}
	return hz
}
