package wav

import "math"

const (
	// kernelReach, in output samples to each side, makes the filter flat to 3 kHz
	// and 55 dB down from 5 kHz, the lowest frequency that would fold to there.
	kernelReach = 10
	// maxPhases bounds the table for odd rates. Common rates need at most 320 phases, and are exact.
	maxPhases = 512

	// tapBits leaves room in 32 bits for the loudest input, whose sum is up to 2.3 times full scale.
	tapBits  = 14
	dotLanes = 8
)

// A kernel is a windowed sinc, cut off at half of sampleRate and tabulated for each phase of the input.
type kernel struct {
	rate   int
	phases [][]int16
}

func newKernel(rate int) *kernel {
	common := sampleRate
	for rest := rate; rest != 0; {
		common, rest = rest, common%rest
	}
	ratio := float64(rate) / sampleRate
	taps := dotLanes * int(math.Ceil(2*kernelReach*ratio/dotLanes))
	k := &kernel{rate, make([][]int16, min(sampleRate/common, maxPhases))}
	for p := range k.phases {
		k.phases[p] = make([]int16, taps)
		for n := range taps {
			x := (float64(n-taps/2+1) - float64(p)/float64(len(k.phases))) / ratio
			k.phases[p][n] = clip((1 << tapBits) * sinc(x) * blackman(x/kernelReach) / ratio)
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

// A resampler brings one channel down to sampleRate, without delay.
type resampler struct {
	*kernel
	in       []int16 // from the first sample that the next output needs
	position uint    // of the next output past in[0], in units of 1/sampleRate of an input sample
	out      []int16
}

func newResampler(k *kernel) resampler {
	return resampler{kernel: k, in: make([]int16, len(k.phases[0])/2-1)}
}

// convert returns the output that samples complete, or all that remains if they are the last.
func (r *resampler) convert(samples []int16, last bool) []int16 {
	taps, phases := uint(len(r.phases[0])), uint(len(r.phases))
	r.in = append(r.in, samples...)
	if last {
		r.in = append(r.in, make([]int16, taps/2)...)
	}
	in, out, at := r.in, r.out[:0], r.position
	for ; at/sampleRate+taps <= uint(len(in)); at += uint(r.rate) {
		sum := dot(r.phases[at%sampleRate*phases/sampleRate], in[at/sampleRate:])
		out = append(out, int16(min(max((sum+1<<(tapBits-1))>>tapBits, math.MinInt16), math.MaxInt16)))
	}
	r.in, r.out, r.position = in[:copy(in, in[at/sampleRate:])], out, at%sampleRate
	return out
}

func dotPortable(taps, x []int16) (sum int32) {
	for i, sample := range x[:len(taps)] {
		sum += int32(taps[i]) * int32(sample)
	}
	return sum
}
