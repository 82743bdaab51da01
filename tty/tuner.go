package tty

import (
	"math"
	"math/bits"
	"math/cmplx"
)

const (
	// A slice is short enough to pass a tone 5 % off tune, and long enough to reject the other tone.
	sliceTicks = 5
	// A glance is the last run of slices about one bit long.
	glanceSlices = blockTicks / sliceTicks

	minPurity = 0.22 // of the band's power in one steady tone; a TTY under noise 8 dB stronger has 0.45
	minShare  = 0.03 // of the whole line's power; that TTY has 0.1

	// busyGlances of the last 32, which span a frame, must hold a tone. Speech seldom dwells so long on either.
	busyGlances = 14

	tunerMemory = 0.97 // what is left of old evidence after a block
)

// The tuner listens to all audio, so it does little: it notes when each tone
// was last heard, and estimates its frequency from the turn of its phase.
type tuner struct {
	heardAt [2]int64
	glances uint32        // a bit for each recent glance that held a tone
	drift   [2]complex128 // the weighted sum of each tone's turn from one slice to the next
	tuned   [2]tuning
	slices  [2 * glanceSlices]slice

	loudness [leadTicks / blockTicks]float32 // the band's power in the latest blocks
	quietest float32
}

type slice struct {
	tone       [2]complex128
	turn       [2]complex128 // since the slice before
	band, wide float32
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

// listen takes the block that ends at tick now.
func (u *tuner) listen(block *[blockTicks]tick, now int64) {
	older, newer := (*[glanceSlices]slice)(u.slices[:]), (*[glanceSlices]slice)(u.slices[glanceSlices:])
	*older = *newer
	var inBand, wide float32
	for n := range newer {
		newer[n].weigh((*[sliceTicks]tick)(block[n*sliceTicks:]))
		inBand += newer[n].band
		wide += newer[n].wide
	}
	u.loudness[uint64(now)/blockTicks%uint64(len(u.loudness))] = inBand
	u.quietest = min(u.quietest*1.01+minPower, inBand) // it rises by 2 dB a second
	for t := range u.drift {
		if power(u.drift[t]) > 1e-12 { // keep the last estimate through any silence
			u.drift[t] = scale(u.drift[t], tunerMemory)
		}
	}
	u.glances <<= glanceSlices
	if inBand < minPower || inBand < minShare*wide { // silence, and most speech
		clear(newer[:])
		return
	}
	for n := range newer {
		newer[n].measure((*[sliceTicks]tick)(block[n*sliceTicks:]), &u.slices[glanceSlices+n-1])
		if u.glance((*[glanceSlices]slice)(u.slices[n+1:]), now) {
			u.glances |= 1 << n
		}
	}
}

func (s *slice) weigh(ticks *[sliceTicks]tick) {
	var inBand, wide float32
	for n := range ticks {
		t := &ticks[n]
		inBand += t.i*t.i + t.q*t.q
		wide += t.wide
	}
	s.band, s.wide = inBand, wide
}

func (s *slice) measure(ticks *[sliceTicks]tick, before *slice) {
	spaces := ticks[0].value()
	marks := spaces
	for n := 1; n < sliceTicks; n++ {
		z := ticks[n].value()
		spaces += z * sliceTaps[n][space]
		marks += z * sliceTaps[n][mark]
	}
	s.tone[space], s.turn[space] = spaces, spaces*cmplx.Conj(before.tone[space])
	s.tone[mark], s.turn[mark] = marks, marks*cmplx.Conj(before.tone[mark])
}

// glance reports whether the slices hold either tone.
func (u *tuner) glance(g *[glanceSlices]slice, now int64) (heard bool) {
	inBand := float64(g[0].band+g[1].band+g[2].band+g[3].band) + minPower*blockTicks
	wide := float64(g[0].wide+g[1].wide+g[2].wide+g[3].wide) + minPower*blockTicks
	const pure = sliceTicks * (glanceSlices - 1.0) / glanceSlices // the turn of a pure tone, over its power
	least := pure * larger(minPurity*inBand, minShare*wide)
	for t := range u.drift {
		turn := g[1].turn[t] + g[2].turn[t] + g[3].turn[t]
		if p := power(turn); p > least*least {
			heard, u.heardAt[t] = true, now
			// Clear glances count for far more than those that speech could have made.
			u.drift[t] += scale(turn, p/(inBand*inBand*wide))
		}
	}
	return heard
}

// busy reports whether the tones have lately been on for long enough to be a frame.
func (u *tuner) busy() bool { return bits.OnesCount32(u.glances) >= busyGlances }

// levels returns the range of the band's power between the framer and now.
func (u *tuner) levels() levels {
	// Positive floats order as their bits do, and integers compare without a branch.
	var loudest uint32
	for _, l := range &u.loudness {
		loudest = max(loudest, math.Float32bits(l))
	}
	return levels{loudest: float64(math.Float32frombits(loudest)), quietest: float64(u.quietest)}
}

// A tuning is one tone's frequency, in the forms that are costly to get from each other.
type tuning struct {
	drift complex128
	hz    float64
	turn  complex128 // unwind(hz)
}

// tones returns the two tones as lately heard, to within a hertz.
func (u *tuner) tones() *[2]tuning {
	const oneHz = 2 * math.Pi * sliceTicks / 1000 // radians a slice
	for t, drift := range u.drift {
		if moved := drift * cmplx.Conj(u.tuned[t].drift); math.Abs(imag(moved)) >= oneHz*real(moved) {
			hz := nominalHz[t] + hertz(drift, sliceTicks)
			u.tuned[t] = tuning{drift, hz, unwind(hz)}
		}
	}
	return &u.tuned
}
