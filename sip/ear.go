package sip

import (
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/duplex"
	"spillway/tty"
)

// ear listens to one party's RTP, for TTY tones and for any sound at all.
type ear struct {
	*audio.Receiver
	dialog  call.Dialog
	from    call.Role
	keypad  audio.Keypad
	opening string         // by which a carrier marks a text session
	typist  *duplex.Typist // on a live call, it feeds the decoder, and keeps our echo from it

	decoder   *tty.Decoder
	samples   int64 // heard so far
	detected  bool
	firstTurn int

	meter           audio.Meter
	sounded, marked bool // the party has made a sound; the record says that it has not
}

// turnsALeg keeps the turns of different legs apart.
const turnsALeg = 1 << 20

// speakerFor is whom a transcript shows as the author of a party's words.
func speakerFor(role call.Role) call.Role {
	if role.SeeksHelp() {
		return call.RoleCaller
	}
	return role
}

func newEar(dialog call.Dialog, role call.Role, leg int) *ear {
	e := &ear{dialog: dialog, from: speakerFor(role), decoder: tty.NewDecoder(), firstTurn: leg * turnsALeg}
	e.Receiver = audio.NewReceiver(e)
	return e
}

// expect takes the formats that have been agreed.
func (e *ear) expect(codecs []audio.Codec, digits uint8) {
	e.Expect(codecs)
	e.keypad.PayloadType = digits
}

// receive takes a packet, and returns any news of a digit in it.
func (e *ear) receive(datagram []byte, now time.Duration) (audio.Press, bool) {
	e.Receive(datagram, now)
	return e.keypad.Receive(datagram)
}

func (e *ear) Write(samples []int16) {
	e.samples += int64(len(samples))
	if e.typist == nil {
		e.decoder.Write(samples)
	} else if !e.typist.Hear(samples) {
		return
	}
	e.meter.Write(samples)
	e.sounded = e.sounded || e.meter.Heard
}

func (e *ear) Lose(samples int) {
	e.samples += int64(samples)
	if e.typist == nil {
		e.decoder.Lose(samples)
	} else {
		e.typist.Lose(samples)
	}
}

// finish reads what is left, because the audio has ended.
func (e *ear) finish() {
	e.Flush()
	e.decoder.Flush()
}

// news returns the turns that have changed, and whether there is anything to tell.
func (e *ear) news(now time.Time) (typing call.Typing, typed bool) {
	typing.Dialog = e.dialog
	for _, turn := range e.decoder.Changes() {
		isOpening := turn.Index == 0 && e.opening != "" && strings.HasPrefix(turn.Text, strings.ToUpper(e.opening))
		typing.IsText = typing.IsText || isOpening && e.from == call.RoleCaller
		ago := time.Duration(e.samples-turn.StartSample) * (time.Second / tty.SampleRate)
		typing.Messages = append(typing.Messages, call.Message{
			At: now.Add(-ago).UTC().Round(time.Millisecond), From: e.from, Via: call.TTY,
			Turn: e.firstTurn + turn.Index, Text: turn.Text, Alternate: turn.Alternate,
		})
	}
	first := !e.detected && e.decoder.Detected()
	e.detected = e.detected || first
	return typing, first || len(typing.Messages) > 0
}

// silence returns how long the party has made no sound on a call that has lasted so long, and the
// event for the record if that has just passed the limit or come to an end.
func (e *ear) silence(lasted, limit time.Duration) (time.Duration, call.Event) {
	if e.sounded || e.detected {
		lasted = 0
	}
	if silent := lasted >= limit; silent != e.marked {
		e.marked = silent
		return lasted, call.Silence{Dialog: e.dialog, Silent: silent}
	}
	return lasted, nil
}
