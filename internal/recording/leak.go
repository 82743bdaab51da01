package recording

import (
	"slices"
	"unicode/utf8"

	"spillway/tty"
)

// Recorders often put one party on both channels: in full (dual mono), or faintly, as crosstalk or echo.
// That is settled on the text and not on the audio, since muting the quieter channel would
// also silence a caller who types while the call taker speaks.
const (
	leakSamples = tty.SampleRate // a leak begins this near its source, even if it has lost a character or two
	leakDB      = 6              // text that differs at all is a leak only if it is this much quieter
)

// withoutLeaks drops the turns that are copies of a turn on another channel. Turns are in order of Start.
func withoutLeaks(turns []Turn) (kept []Turn) {
	from, to := 0, 0
	for _, t := range turns {
		for turns[from].StartSample < t.StartSample-leakSamples {
			from++
		}
		for to < len(turns) && turns[to].StartSample <= t.StartSample+leakSamples {
			to++
		}
		if !slices.ContainsFunc(turns[from:to], t.leaksFrom) {
			kept = append(kept, t)
		}
	}
	return kept
}

func (t Turn) leaksFrom(source Turn) bool {
	switch {
	case t.Channel == source.Channel:
		return false
	case t.Text == source.Text:
		return t.LevelDBm0 < source.LevelDBm0 || t.LevelDBm0 == source.LevelDBm0 && t.Channel > source.Channel
	}
	// A faint copy loses or misreads a few characters. A short reply must not pass for one by chance.
	longer := max(utf8.RuneCountInString(t.Text), utf8.RuneCountInString(source.Text))
	return t.LevelDBm0 <= source.LevelDBm0-leakDB && 4*shared(t.Text, source.Text) >= 3*longer
}

// shared returns the length of the longest common subsequence.
func shared(a, b string) int {
	other := []rune(b)
	row := make([]int, len(other)+1)
	for _, x := range a {
		diagonal := 0
		for j, y := range other {
			longest := max(row[j], row[j+1])
			if x == y {
				longest = diagonal + 1
			}
			diagonal, row[j+1] = row[j+1], longest
		}
	}
	return row[len(other)]
}
