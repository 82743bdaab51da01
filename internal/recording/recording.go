// Package recording reads the TTY conversation in a WAV file, with the decoder that live calls use.
package recording

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"time"

	"spillway/drivers/wav"
	"spillway/tty"
)

// A Turn is a turn of the conversation, with the channel that it was typed on, counted from 0.
type Turn struct {
	tty.Turn
	Channel int
}

// A Conversation is all that was typed in a recording.
type Conversation struct {
	Turns    []Turn // final, not empty, in order of Start
	Detected bool   // a TTY was heard, even if it typed no text
	Length   time.Duration
}

// Read decodes a WAV file in one pass. Text that is heard on several channels is given once, on the loudest.
// If reading fails part of the way through, the conversation up to there comes with the error.
func Read(r io.Reader) (Conversation, error) {
	audio, err := wav.NewReader(r)
	if err != nil {
		return Conversation{}, err
	}
	channels := make([]channel, audio.Channels())
	for i := range channels {
		channels[i].decoder = tty.NewDecoder()
	}
	var samples int64
	block, err := audio.Next()
	for ; err == nil; block, err = audio.Next() {
		for i := range channels {
			channels[i].write(block[i])
		}
		samples += int64(len(block[0]))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}

	c := Conversation{Length: time.Duration(samples) * (time.Second / tty.SampleRate)}
	for i := range channels {
		channels[i].decoder.Flush()
		channels[i].collect()
		c.Detected = c.Detected || channels[i].decoder.Detected()
	}
	for i := range channels {
		for _, t := range channels[i].turns {
			if t.Text != "" {
				c.Turns = append(c.Turns, Turn{t, i})
			}
		}
	}
	slices.SortStableFunc(c.Turns, func(a, b Turn) int { return cmp.Compare(a.StartSample, b.StartSample) })
	c.Turns = withoutLeaks(c.Turns)
	return c, err
}

// A channel is one party's side of the recording.
type channel struct {
	decoder *tty.Decoder
	turns   []tty.Turn // by Index
}

func (c *channel) write(samples []int16) {
	c.decoder.Write(samples)
	c.collect()
}

func (c *channel) collect() {
	for _, t := range c.decoder.Changes() {
		if t.Index == len(c.turns) {
			c.turns = append(c.turns, t)
		}
		c.turns[t.Index] = t
	}
}
