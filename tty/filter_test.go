package tty

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestFilterAgreesWithPortable(t *testing.T) {
	sample := rapid.OneOf(rapid.Int16(), rapid.SampledFrom([]int16{math.MinInt16, math.MaxInt16}))
	rapid.Check(t, func(t *rapid.T) {
		const length = filterOverlap + blockSamples
		audio := [length]int16(rapid.SliceOfN(sample, length, length).Draw(t, "audio"))
		var got, want [blockTicks]tick
		got[3].erased = 1 // left from a second ago
		filter(&got, &audio, &taps)
		filterPortable(&want, &audio, &taps)
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestFilterCannotOverflow(t *testing.T) {
	for _, part := range taps {
		var worst float64
		for _, tap := range part {
			worst += math.Abs(float64(tap)) * -math.MinInt16
		}
		if worst > math.MaxInt32 {
			t.Errorf("the loudest input sums to %g", worst)
		}
	}
}
