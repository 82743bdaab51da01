// Package duplex types to a TTY caller, on a line where only one side can type at a time and our
// own tones may come back. It does no I/O: its clock is the packets that it is asked for.
package duplex

import (
	"strings"
	"time"

	"spillway/sip/internal/audio"
	"spillway/tty"
)

const (
	// afterTone is the quiet that must follow any tone. A key is decoded up to half a second after it.
	afterTone = 600 * time.Millisecond
	// afterKey is how long a caller who has not typed GA may pause and keep the turn.
	afterKey = 3 * time.Second
	// stuckTone is how long a tone with no text in it can keep us waiting.
	stuckTone = 10 * time.Second
	// interruption is how much of a caller's tone stops our own.
	interruption = 60 * time.Millisecond
)

// Message is text for the caller.
type Message struct {
	ID   int
	Text string
}

// Typist sends messages in turn with the caller. The zero value is ready.
type Typist struct {
	now   time.Duration
	queue []Message
	since time.Duration // when the first of them began to wait

	tones       []int16 // what is left of the first
	interrupted bool    // the first has been, and is not cut short again

	band      band
	toneAt    time.Duration // the caller's last tone
	toneRun   time.Duration
	turnUntil time.Duration // the caller has the turn
	keepUntil time.Duration // any tone keeps it, as a space or a shift key does, which shows no text
	echo      echo
}

// Add queues a message.
func (t *Typist) Add(m Message) {
	if len(t.queue) == 0 {
		t.wait()
	}
	t.queue = append(t.queue, m)
}

// wait begins by listening, since nothing is measured while there is nothing to send.
func (t *Typist) wait() { t.since, t.toneAt = t.now, max(t.toneAt, t.now-afterTone/2) }

// Unsent returns the messages that have not gone out whole.
func (t *Typist) Unsent() []Message { return t.queue }

// Typed says that the caller has typed, and what the turn now reads.
func (t *Typist) Typed(text string) {
	t.turnUntil, t.keepUntil = t.now+afterKey, t.now+stuckTone
	if last := text[strings.LastIndexAny(text, " \n")+1:]; last == "GA" || last == "SK" || last == "SKSK" {
		t.turnUntil, t.keepUntil = t.now+afterTone, 0 // unless it turns out to be GAS or SKY
	}
}

// Hear takes the caller's audio, and reports whether it is the caller's own rather than our echo.
func (t *Typist) Hear(samples []int16) bool {
	if len(t.queue) == 0 && t.now >= t.turnUntil && !t.echo.possible(t.now) {
		return true
	}
	power, isTone := t.band.measure(samples)
	own := !t.echo.explains(power, t.now)
	if !own || !isTone {
		t.toneRun = 0
		return own
	}
	t.toneAt, t.toneRun = t.now, t.toneRun+time.Duration(len(samples))*time.Second/audio.SampleRate
	if t.now < min(t.turnUntil, t.keepUntil) {
		t.turnUntil = t.now + afterKey
	}

	// A TTY shows nothing while its own keys are sounding, so the message is sent again afterwards.
	if t.tones != nil && t.toneRun >= interruption && !t.interrupted {
		t.tones, t.interrupted, t.since = nil, true, t.now
	}
	return true
}

// Next returns the next 20 ms of tones, or nil between bursts, when the line is free for speech.
// With the last of a message it returns that message.
func (t *Typist) Next() (tones []int16, sent *Message) {
	t.now += audio.PacketTime
	if t.tones == nil {
		quiet := t.now-t.toneAt >= afterTone || t.now-max(t.since, t.turnUntil) >= stuckTone
		if len(t.queue) == 0 || t.now < t.turnUntil || !quiet {
			return nil, nil
		}
		t.tones = tty.Encode(t.queue[0].Text + " ") // or the next message would run into its last word
		t.tones = append(t.tones, make([]int16, audio.PacketSamples-len(t.tones)%audio.PacketSamples)...)
		t.echo.begin(t.now)
	}
	tones, t.tones = t.tones[:audio.PacketSamples], t.tones[audio.PacketSamples:]
	t.echo.sentAt = t.now
	if len(t.tones) == 0 {
		sent, t.queue, t.tones, t.interrupted = &t.queue[0], t.queue[1:], nil, false
		t.wait()
	}
	return tones, sent
}
