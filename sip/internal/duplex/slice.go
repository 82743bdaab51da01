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

var waves = func() (w [2][sliceSamples]complex128) {
	for i, hz := range []float64{1400, 1800} {
		for n := range sliceSamples {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(n) / audio.SampleRate)
			w[i][n] = complex(cos, sin)
		}
	}
	return w
}()

func measure(samples []int16) slice {
	var atMark, atSpace complex128
	var total float64
	for n, sample := range samples[:sliceSamples] {
		x := float64(sample)
		atMark, atSpace, total = atMark+complex(x, 0)*waves[0][n], atSpace+complex(x, 0)*waves[1][n], total+x*x
	}
	power := func(sum complex128) float64 {
		return 2 * (real(sum)*real(sum) + imag(sum)*imag(sum)) / (sliceSamples * sliceSamples)
	}
	m, s := power(atMark), power(atSpace)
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
