package wav

import "math"

const (
	// The filter is flat to 3 kHz and more than 70 dB down from 5 kHz, the lowest frequency that would fold to there.
	kernelReach = 11 // output samples to each side
	// maxPhases bounds the table for odd rates. Common rates need at most 320 phases, and are exact.
	maxPhases = 512
)

// A kernel is a windowed sinc, cut off at half of SampleRate and tabulated for each phase of the input.
type kernel struct {
	rate   int
	phases [][]float32
}

func newKernel(rate int) *kernel {
	common := SampleRate
	for rest := rate; rest != 0; {
		common, rest = rest, common%rest
	}
	ratio := float64(rate) / SampleRate
	reach := (int(math.Ceil(kernelReach*ratio)) + 1) &^ 1
	k := &kernel{rate, make([][]float32, min(SampleRate/common, maxPhases))}
	for p := range k.phases {
		k.phases[p] = make([]float32, 2*reach)
		for n := range k.phases[p] {
			x := (float64(n-reach+1) - float64(p)/float64(len(k.phases))) / ratio
			k.phases[p][n] = float32(sinc(x) * blackman(x/kernelReach) / ratio)
		}
	}
	return k
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

func blackman(x float64) float64 {
	if math.Abs(x) >= 1 {
		return 0
	}
	return 0.42 + 0.5*math.Cos(math.Pi*x) + 0.08*math.Cos(2*math.Pi*x)
}

// A resampler brings one channel down to SampleRate, without delay.
type resampler struct {
	*kernel
	in       []float32 // from the first sample that the next output needs
	position int       // of the next output, past in[0], in units of 1/SampleRate of an input sample
	out      []int16
}

func newResampler(k *kernel) resampler {
	return resampler{kernel: k, in: make([]float32, len(k.phases[0])/2-1)}
}

// convert returns the output that samples complete, or all that remains if they are the last.
func (r *resampler) convert(samples []int16, last bool) []int16 {
	taps := len(r.phases[0])
	for _, s := range samples {
		r.in = append(r.in, float32(s))
	}
	if last {
		r.in = append(r.in, make([]float32, taps/2)...)
	}
	r.out = r.out[:0]
	for ; r.position/SampleRate+taps <= len(r.in); r.position += r.rate {
		phase := r.phases[r.position%SampleRate*len(r.phases)/SampleRate]
		r.out = append(r.out, clip(float64(dot(phase, r.in[r.position/SampleRate:]))))
	}
	r.in = r.in[:copy(r.in, r.in[r.position/SampleRate:])]
	r.position %= SampleRate
	return r.out
}

// dot needs a multiple of four taps. Four sums keep the processor from waiting on one.
func dot(taps, x []float32) float32 {
	var a, b, c, d float32
	x = x[:len(taps)]
	for i := 0; i < len(taps)-3; i += 4 {
		a += taps[i] * x[i]
		b += taps[i+1] * x[i+1]
		c += taps[i+2] * x[i+2]
		d += taps[i+3] * x[i+3]
	}
	return (a + b) + (c + d)
}
