package duplex

import (
	"math"

	"spillway/sip/internal/audio"
)

// faintest is the power of a tone at -55 dBm0, below which no TTY is read.
var faintest = audio.Power(-55)

// band is a two-pole filter round both TTY tones. It passes four fifths of the power of either.
type band struct {
	x1, x2, y1, y2 float64
}

var bandGain, bandA1, bandA2 = func() (gain, a1, a2 float64) {
	const centreHz, q = 1595, 1.6
	sin, cos := math.Sincos(2 * math.Pi * centreHz / audio.SampleRate)
	alpha := sin / (2 * q)
	return alpha / (1 + alpha), -2 * cos / (1 + alpha), (1 - alpha) / (1 + alpha)
}()

// measure returns the mean power in the band, and whether that is most of all there is.
func (b *band) measure(samples []int16) (power float64, isTone bool) {
	var inside, total float64
	for _, sample := range samples {
		x := float64(sample)
		y := bandGain*(x-b.x2) - bandA1*b.y1 - bandA2*b.y2
		b.x1, b.x2, b.y1, b.y2 = x, b.x1, y, b.y1
		inside, total = inside+y*y, total+x*x
	}
	if total == 0 { // or its state would decay into numbers so small that they are slow
		*b = band{}
	}
	power = inside / float64(len(samples))
	return power, power > faintest && inside > 0.55*total
}
