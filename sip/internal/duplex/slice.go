package duplex

import (
	"math"

	"spillway/sip/internal/audio"
)

// sliceSamples is 5 ms: a quarter of a bit, and a whole number of cycles of both tones.
const sliceSamples = 40

// faintest is the power of a tone at -55 dBm0, below which no TTY is read.
var faintest = audio.Power(-55)

// tone is what a slice of audio plainly holds.
type tone uint8

const (
	neither tone = iota
	mark
	space
)

// slice is the measure of 5 ms of audio.
type slice struct {
	power  float64 // of both tones together
	isTone bool    // they are most of what there is
	tone   tone
}

// waves has the cosine and the sine of mark, and then of space, at each sample.
var waves = func() (w [sliceSamples][4]float64) {
	for i, hz := range []float64{1400, 1800} {
		for n := range sliceSamples {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(n) / audio.SampleRate)
			w[n][2*i], w[n][2*i+1] = cos, sin
		}
	}
	return w
}()

func measure(samples []int16) slice {
	var markI, markQ, spaceI, spaceQ, total float64
	for n, sample := range samples[:sliceSamples] {
		x, w := float64(sample), &waves[n]
		markI, markQ, spaceI, spaceQ, total = markI+x*w[0], markQ+x*w[1], spaceI+x*w[2], spaceQ+x*w[3], total+x*x
	}
	power := func(i, q float64) float64 { return 2 * (i*i + q*q) / (sliceSamples * sliceSamples) }
	m, s := power(markI, markQ), power(spaceI, spaceQ)
	result := slice{power: m + s, isTone: m+s > faintest && m+s > total/sliceSamples/2}
	switch {
	case !result.isTone:
	case m > 3*s:
		result.tone = mark
	case s > 3*m:
		result.tone = space
	}
	return result
}

// measurePacket returns the mean power of both tones, and whether most of the packet is tone.
func measurePacket(samples []int16) (power float64, isTone bool) {
	var slices, tones int
	for ; len(samples) >= sliceSamples; samples, slices = samples[sliceSamples:], slices+1 {
		s := measure(samples)
		if power += s.power; s.isTone {
			tones++
		}
	}
	return power / float64(max(slices, 1)), 2*tones >= max(slices, 1)
}

// IsTone reports whether a packet is mostly a TTY's tones.
func IsTone(samples []int16) bool {
	_, isTone := measurePacket(samples)
	return isTone
}
