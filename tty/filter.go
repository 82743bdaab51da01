package tty

import (
	"math"
	"math/cmplx"
)

const (
	filterTaps    = 40
	filterOverlap = filterTaps - tickSamples // samples that a block needs from the one before
	filterDelay   = filterOverlap / 2        // samples by which a tick lags the audio

	centreHz = 1600
	edgeHz   = 420 // either side of the centre: both tones, 5 % off tune, and their keying

	tapScale = 1 << 15
	// wideScale brings the summed squares of half of each step between samples to the scale of i² + q².
	wideScale = tapScale * tapScale / 7.0
)

// taps are the real and imaginary parts of a windowed sinc, moved up to the band.
// They are integers so that vector and portable code agree to the last bit.
var taps = func() (taps [2][filterTaps]int16) {
	for n := range filterTaps {
		x := float64(n) - (filterTaps-1)/2.0
		lowPass := math.Sin(2*math.Pi*edgeHz/SampleRate*x) / (math.Pi * x)
		hann := 0.5 + 0.5*math.Cos(2*math.Pi*x/(filterTaps+4))
		tap := cmplx.Rect(tapScale*lowPass*hann, -2*math.Pi*centreHz/SampleRate*x)
		taps[0][n], taps[1][n] = int16(math.Round(real(tap))), int16(math.Round(imag(tap)))
	}
	return taps
}()

// filterPortable turns a block of audio into ticks.
func filterPortable(block *[blockTicks]tick, audio *[filterOverlap + blockSamples]int16, taps *[2][filterTaps]int16) {
	for t := range block {
		x := (*[filterTaps]int16)(audio[t*tickSamples:])
		var i, q int32
		for n := range filterTaps / 2 { // the real taps are even about the middle, the imaginary ones odd
			early, late := int32(x[n]), int32(x[filterTaps-1-n])
			i += (early + late) * int32(taps[0][n])
			q += (early - late) * int32(taps[1][n])
		}
		var steps [tickSamples / 2]float32 // in pairs, and summed in this order, as the vector code does
		for n := range steps {
			p := x[filterDelay+2*n-1:]
			a, b := int32(p[1]>>1-p[0]>>1), int32(p[2]>>1-p[1]>>1)
			steps[n] = float32(a*a + b*b)
		}
		block[t] = tick{i: float32(i), q: float32(q), wide: ((steps[0] + steps[2]) + (steps[1] + steps[3])) * wideScale}
	}
}
