package mixer

import (
	"slices"

	"spillway/sip/internal/audio"
)

const (
	// maxKeys bounds the digits that wait to be passed on. Further ones are dropped.
	maxKeys = 32
	// shortest and longest bound a digit, and pause is the quiet after it. Receivers need 40 ms of each.
	shortest, longest = 3 * audio.PacketSamples, 5 * audio.SampleRate
	pause             = 3
	// unreported is how long a key stays down with no news of it, in case its end was lost.
	unreported = audio.SampleRate / 4
)

// keys plays speakers' digits one after another, each for as long as it was pressed.
type keys struct {
	queue   []key
	playing audio.Press
	rest    int // frames
}

type key struct {
	speaker int
	audio.Press
}

func (k *keys) press(speaker int, p audio.Press) {
	if p.First {
		if len(k.queue) < maxKeys {
			k.queue = append(k.queue, key{speaker, p})
		}
		return
	}
	for i, earlier := range slices.Backward(k.queue) {
		if earlier.speaker == speaker {
			k.queue[i].Samples, k.queue[i].Ended = max(earlier.Samples, p.Samples), earlier.Ended || p.Ended
			return
		}
	}
}

// next returns the key that is down during the next frame, which is valid until the one after.
func (k *keys) next() *audio.Press {
	if k.rest = max(k.rest-1, 0); k.rest > 0 || len(k.queue) == 0 {
		return nil
	}
	pressed, p := k.queue[0], &k.playing
	if p.Ended {
		p.Samples = 0
	}
	p.Event, p.First, p.Samples = pressed.Event, p.Samples == 0, p.Samples+audio.PacketSamples
	length := pressed.Samples
	if !pressed.Ended {
		length += unreported
	}
	if p.Ended = p.Samples >= min(max(length, shortest), longest); p.Ended {
		k.queue, k.rest = slices.Delete(k.queue, 0, 1), pause+1
	}
	return p
}
