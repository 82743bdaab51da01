package tty

import "math"

// A clock follows the rhythm of characters sent back to back, which times them better than their own edges can.
type clock struct {
	last   float64 // the start of the last character, in ticks
	period float64
	beats  int // characters in a row that kept to the period
}

const (
	rhythmTicks    = 4   // a character further than this from the beat is not on it
	settledBeats   = 4   // a typist does not keep to the beat for so many by chance
	backToBackBits = 8.5 // from start bit to start bit, with the longest stop bit
)

// steady returns the best estimate of the start of a character that seems to begin at start.
func (k *clock) steady(start float64) float64 {
	late := start - (k.last + k.period)
	if k.beats < 2 || math.Abs(late) > rhythmTicks {
		return start
	}
	return start - late*0.6
}

func (k *clock) learn(start float64, s speed) {
	interval := start - k.last
	k.last = start
	switch {
	case math.Abs(interval-k.period) <= rhythmTicks:
		k.beats = min(k.beats+1, 4*settledBeats)
		k.period += (interval - k.period) / float64(min(k.beats+1, 5))
	case interval < backToBackBits*float64(s) && k.beats < settledBeats:
		k.period, k.beats = interval, 0
	default:
		k.beats /= 2
	}
}

// beatsTo returns how many periods after the last character start is, or 0 if it is off the beat or there is none.
func (k *clock) beatsTo(start float64) int {
	beats := math.Round((start - k.last) / k.period)
	if k.beats < settledBeats || math.Abs(start-k.last-beats*k.period) > rhythmTicks {
		return 0
	}
	return int(beats)
}

// next returns the tick at which the next character is due, if the sender keeps to a rhythm.
func (k *clock) next() (int64, bool) {
	return int64(math.Round(k.last + k.period)), k.beats >= settledBeats
}
