package audio

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestMeter(t *testing.T) {
	type stretch struct {
		dBm0    float64
		packets int
	}
	for name, tc := range map[string]struct {
		line []stretch
		want bool
	}{
		"digital silence":       {[]stretch{{-200, 500}}, false},
		"steady hiss":           {[]stretch{{-40, 500}}, false},
		"hiss with a gap in it": {[]stretch{{-40, 100}, {-200, 5}, {-40, 100}}, false},
		"a click":               {[]stretch{{-60, 100}, {-10, 2}, {-60, 100}}, false},
		"a whisper":             {[]stretch{{-60, 100}, {-45, 10}}, true},
		"a word above the hiss": {[]stretch{{-45, 100}, {-32, 10}}, true},
		"a din from the outset": {[]stretch{{-20, 10}}, true},
	} {
		var m Meter
		random, packet := rand.New(rand.NewPCG(1, 2)), make([]int16, PacketSamples)
		for _, s := range tc.line {
			for range s.packets {
				for i := range packet {
					packet[i] = int16(math.Sqrt(Power(s.dBm0)) * random.NormFloat64())
				}
				m.Write(packet)
			}
		}
		if m.Heard != tc.want {
			t.Errorf("%s: heard is %v", name, m.Heard)
		}
	}
}
