package audio

import "math"

// Power returns the mean square of samples at a level in dBm0. A full-scale sine is at +3.14.
func Power(dBm0 float64) float64 {
	return 32767 * 32767 / 2 * math.Pow(10, (dBm0-3.14)/10)
}

// MeanSquare returns the power of some samples.
func MeanSquare(samples []int16) float64 {
	var sum int64
	for _, s := range samples {
		sum += int64(s) * int64(s)
	}
	return float64(sum) / float64(max(len(samples), 1))
}

var (
	whisper = Power(-50)
	loud    = Power(-30)
)

const (
	// soundSamples is longer than a click, and shorter than a syllable.
	soundSamples = SampleRate / 10
	// aboveFloor is 10 dB.
	aboveFloor = 10
)

// Meter tells whether anything is to be heard on a line but its own hiss or hum. The zero value is ready.
type Meter struct {
	floor float64
	run   int
	Heard bool // it may be set back, to listen afresh
}

// Write takes the line's next samples.
func (m *Meter) Write(samples []int16) {
	if m.Heard {
		return
	}
	power := MeanSquare(samples)
	if power > loud || power > whisper && m.floor > 0 && power > aboveFloor*m.floor {
		m.run += len(samples)
	} else {
		m.run = 0
	}
	if m.Heard = m.run >= soundSamples; m.Heard {
		m.run = 0
	}
	// Digital silence is a gap in the line, and says nothing of its hiss. Where the floor starts
	// from it all the same, the first hiss counts as sound, which is the safer mistake.
	if m.floor == 0 || power < m.floor && power > 0 {
		m.floor = max(power, 1)
	}
}
