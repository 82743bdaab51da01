package tty

import (
	"math"
	"math/cmplx"
)

// SampleRate is the rate, in hertz, of all audio in and out.
const SampleRate = 8000

const (
	tickSamples = SampleRate / 1000 // past the band filter, time is counted in ticks of 1 ms
	blockTicks  = 20                // the decoder moves a block at a time, however the audio arrives
	blockLength = blockTicks * tickSamples

	bandTaps     = 40
	bandCentreHz = 1600
	bandEdgeHz   = 420 // either side of the centre: both tones, 5 % off tune, and their keying
	bandOverlap  = bandTaps - tickSamples
	bandDelay    = bandOverlap / 2 // samples by which a tick lags the audio
	tapScale     = 1 << 15

	minGapTicks = 8
	maxGapTicks = 100

	historyTicks = 1024 // a power of two that reaches back to the oldest frame not yet read
)

// A tick is a millisecond of the line.
type tick struct {
	// i and q are the band around the two tones. They are not mixed down: at one
	// value a tick, a tone of f hertz simply turns by f/1000 of a circle.
	i, q float32
	// wide is the power of the whole line, less DC and hum, scaled so that a lone
	// tone gives about i² + q². It is zero in digital silence and in an erasure.
	wide float32
	// erased is 1 if the audio was lost, and otherwise 0.
	erased float32
}

func (t tick) value() complex128 { return complex(float64(t.i), float64(t.q)) }

// band filters audio into ticks and keeps the last second of them.
type band struct {
	audio  [bandOverlap + blockLength]int16
	held   int // samples of the next block
	ticks  [historyTicks]tick
	now    int64 // ticks so far
	silent int64 // ticks of digital silence up to now
}

// fill takes samples up to the end of a block, and returns the rest.
func (b *band) fill(samples []int16) (rest []int16, full bool) {
	n := copy(b.audio[bandOverlap+b.held:], samples)
	b.held += n
	if b.held < blockLength {
		return nil, false
	}
	var block [blockTicks]tick
	filter(&block, &b.audio, &taps)
	wrapped := copy(b.ticks[b.now%historyTicks:], block[:])
	copy(b.ticks[:], block[wrapped:])
	for n := range block {
		if block[n].wide == 0 {
			b.silent++
		} else if b.silent > 0 {
			b.endSilence(b.now + int64(n))
		}
	}
	copy(b.audio[:], b.audio[blockLength:])
	b.held = 0
	b.now += blockTicks
	return samples[n:], true
}

// endSilence takes a short gap of digital silence for an erasure: it is what a recorder writes for lost packets.
func (b *band) endSilence(end int64) {
	if minGapTicks <= b.silent && b.silent <= maxGapTicks && power(b.at(end-b.silent-3).value()) > minPower {
		for t := end - b.silent; t < end; t++ {
			b.ticks[t&(historyTicks-1)].erased = 1
		}
	}
	b.silent = 0
}

// at returns a recent tick. Those from before the call are silent.
func (b *band) at(t int64) tick { return b.ticks[t&(historyTicks-1)] }

// taps are the real and imaginary parts of a windowed sinc, moved up to the band.
// They are integers so that vector and portable code agree to the last bit.
var taps = func() (taps [2][bandTaps]int16) {
	for n := range bandTaps {
		x := float64(n) - (bandTaps-1)/2.0
		lowPass := math.Sin(2*math.Pi*bandEdgeHz/SampleRate*x) / (math.Pi * x)
		hann := 0.5 + 0.5*math.Cos(2*math.Pi*x/(bandTaps+4))
		tap := cmplx.Rect(tapScale*lowPass*hann, -2*math.Pi*bandCentreHz/SampleRate*x)
		taps[0][n], taps[1][n] = int16(math.Round(real(tap))), int16(math.Round(imag(tap)))
	}
	return taps
}()

// wideScale undoes the gain, for a tone in the band, of summing the squares of half of each step between samples.
const wideScale = tapScale * tapScale / 7.0

// filterPortable turns a block of audio into ticks.
func filterPortable(block *[blockTicks]tick, audio *[bandOverlap + blockLength]int16, taps *[2][bandTaps]int16) {
	for t := range block {
		x := (*[bandTaps]int16)(audio[t*tickSamples:])
		var i, q int32
		for n := range bandTaps / 2 { // the real taps are even about the middle, the imaginary ones odd
			early, late := int32(x[n]), int32(x[bandTaps-1-n])
			i += (early + late) * int32(taps[0][n])
			q += (early - late) * int32(taps[1][n])
		}
		var steps [tickSamples / 2]float32
		for n := range steps {
			p := x[bandDelay+2*n-1:]
			a, b := int32(p[1]>>1-p[0]>>1), int32(p[2]>>1-p[1]>>1)
			steps[n] = float32(a*a + b*b)
		}
		block[t] = tick{i: float32(i), q: float32(q), wide: ((steps[0] + steps[2]) + (steps[1] + steps[3])) * wideScale}
	}
}

// power is the square of the magnitude.
func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// magnitude is cmplx.Abs without its care for overflow, which costs more than the root.
func magnitude(z complex128) float64 { return math.Sqrt(power(z)) }

// scale multiplies by a real number.
func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// unwind returns the turn per tick that brings a tone to rest.
func unwind(hz float64) complex128 { return cmplx.Rect(1, -2*math.Pi*hz/1000) }

// hertz returns the frequency that makes a turn in so many ticks.
func hertz(turn complex128, ticks float64) float64 {
	return cmplx.Phase(turn) / (2 * math.Pi) * 1000 / ticks
}
