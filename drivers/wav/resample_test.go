package wav

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

const halfScale = 16384

func sine(hz float64, rate int) []int16 {
	second := make([]int16, rate)
	for i := range second {
		second[i] = clip(halfScale * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return second
}

// errorDB compares a second of audio, less its edges, with a sine at half scale. At 0 Hz that is silence.
func errorDB(got []int16, hz float64) float64 {
	const edge = 100
	var energy float64
	for i, want := range sine(hz, sampleRate)[edge : len(got)-edge] {
		energy += math.Pow(float64(got[edge+i])-float64(want), 2)
	}
	return 10 * math.Log10(energy/float64(len(got)-2*edge)/(halfScale*halfScale/2))
}

func TestResampler(t *testing.T) {
	for _, rate := range []int{8001, 11025, 12000, 16000, 22050, 32000, 44100, 44101, 48000} {
		k := newKernel(rate)
		convert := func(hz float64) []int16 {
			r := newResampler(k)
			return r.convert(sine(hz, rate), true)
		}
		for _, hz := range []float64{300, 1400, 1800, 3000} {
			if got := convert(hz); len(got) != sampleRate || errorDB(got, hz) > -50 {
				t.Errorf("%g Hz at %d: %d samples, with an error of %.0f dB", hz, rate, len(got), errorDB(got, hz))
			}
		}
		for hz := 5000.0; hz < float64(rate)/2; hz += 400 { // among them, all that would fold onto mark and space
			if db := errorDB(convert(hz), 0); db > -55 {
				t.Errorf("%g Hz at %d comes through at %.0f dB", hz, rate, db)
			}
		}
		for _, phase := range k.phases {
			var worst float64
			for _, tap := range phase {
				worst += math.Abs(float64(tap)) * -math.MinInt16
			}
			if worst+1<<tapBits > math.MaxInt32 {
				t.Fatalf("at %d the loudest input sums to %g", rate, worst)
			}
		}
	}
}

func TestDotAgreesWithPortable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := dotLanes * rapid.IntRange(1, 20).Draw(t, "vectors")
		taps, x := rapid.SliceOfN(rapid.Int16(), n, n).Draw(t, "taps"), rapid.SliceOfN(rapid.Int16(), n, n+9).Draw(t, "x")
		if got, want := dot(taps, x), dotPortable(taps, x); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}
