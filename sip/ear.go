package sip

import (
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/tty"
)

// ear listens to one party's RTP for TTY tones.
type ear struct {
	*audio.Receiver
	from     call.Role
	decoder  *tty.Decoder
	samples  int64 // given to the decoder so far
	detected bool
}

func newEar(from call.Role) *ear {
	e := &ear{from: from, decoder: tty.NewDecoder()}
	e.Receiver = audio.NewReceiver(e)
	return e
}

func (e *ear) Write(samples []int16) {
	e.samples += int64(len(samples))
	e.decoder.Write(samples)
}

func (e *ear) Lose(samples int) {
	e.samples += int64(samples)
	e.decoder.Lose(samples)
}

// finish reads what is left, because the audio has ended.
func (e *ear) finish() {
	e.Flush()
	e.decoder.Flush()
}

// news returns the messages that have changed, and whether there is anything to tell.
func (e *ear) news(now time.Time) (messages []call.Message, typed bool) {
	turns := e.decoder.Changes()
	for _, turn := range turns {
		ago := time.Duration(e.samples-turn.Start) * (time.Second / tty.SampleRate)
		messages = append(messages, call.Message{
			At: now.Add(-ago).Round(time.Millisecond), From: e.from, Via: call.TTY,
			Turn: turn.Index, Text: turn.Text, Alternate: turn.Alternate,
		})
	}
	first := !e.detected && e.decoder.Detected()
	e.detected = e.detected || first
	return messages, first || len(turns) > 0
}
