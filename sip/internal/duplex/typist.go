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
	// maxRestarts bounds how often one message gives way, so that it does get sent.
	maxRestarts = 2
)

// Message is text for the caller.
type Message struct {
	ID   int
	Text string
}

// Typist sends messages in turn with the caller. It also stands between the caller's audio and the
// decoder, to keep our echo out.
type Typist struct {
	now   time.Duration
	queue []Message
	since time.Duration // when the first of them began to wait

	tones    []int16 // what is left of the first
	restarts int     // how often it has given way
	collided bool
	bridged  bool // other parties' audio goes out between our bursts

	gate      gate
	toneAt    time.Duration // the caller's last tone
	turnUntil time.Duration // the caller has the turn
	keepUntil time.Duration // any tone keeps it, as a space or a shift key does, which shows no text
}

// New returns a typist that passes the caller's own audio on to a decoder.
func New(decoder audio.Sink) *Typist { return &Typist{gate: gate{out: decoder}} }

// Add queues a message.
func (t *Typist) Add(m Message) {
	if len(t.queue) == 0 {
		t.wait()
	}
	t.queue = append(t.queue, m)
}

// Relay queues another party's words, as a message with no id. Those that wait go out in one burst,
// and past five minutes' worth they are dropped.
func (t *Typist) Relay(words string) {
	const most = 1800
	if last := len(t.queue) - 1; last < 0 || t.queue[last].ID != 0 || last == 0 && t.tones != nil {
		t.Add(Message{Text: words})
	} else if len(t.queue[last].Text) < most {
		t.queue[last].Text += " " + words
	}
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

// Hear takes the caller's audio, and reports whether it is a sound of the caller's rather than,
// perhaps, our echo.
func (t *Typist) Hear(samples []int16) bool {
	p := packet{samples: samples, size: len(samples)}
	if len(t.queue) == 0 && t.now >= t.turnUntil && t.gate.echo == nil && !t.bridged {
		return t.gate.hear(p)
	}
	var isTone bool
	p.power, isTone = measurePacket(samples)
	own := t.gate.hear(p)
	if own && isTone {
		if t.toneAt = t.now; t.now < min(t.turnUntil, t.keepUntil) {
			t.turnUntil = t.now + afterKey
		}
	}

	// A TTY shows nothing while its own keys are sounding, so the message is sent again afterwards.
	if t.gate.caller && len(t.tones) > holdSamples && t.restarts < maxRestarts {
		t.tones, t.since, t.toneAt, t.collided = nil, t.now, t.now, true
		t.restarts++
	}
	return own || !isTone
}

// holdSamples is the end of a burst that holds no text.
const holdSamples = audio.SampleRate / 2

// Lose stands for audio of the caller's that never came.
func (t *Typist) Lose(samples int) { t.gate.hear(packet{size: samples}) }

// Collided reports, once, that both sides have typed at the same time.
func (t *Typist) Collided() bool {
	collided := t.collided
	t.collided = false
	return collided
}

// Next returns the next 20 ms of tones, or nil between bursts, when the line is free for speech.
// With the last of a message it returns that message. One that a hold cuts short starts again after it.
// Speech is what goes out in place of nil.
func (t *Typist) Next(speech []int16, onHold bool) (tones []int16, sent *Message) {
	if t.now += audio.PacketTime; onHold {
		t.tones, t.since, t.toneAt = nil, t.now, t.now
	}
	quiet := t.now-t.toneAt >= afterTone || t.now-max(t.since, t.turnUntil) >= stuckTone
	starts := t.tones == nil && len(t.queue) > 0 && t.now >= t.turnUntil && quiet && !onHold
	if starts {
		t.tones = tty.Encode(t.queue[0].Text + " ") // or the next message would run into its last word
		t.tones = append(t.tones, make([]int16, audio.PacketSamples-len(t.tones)%audio.PacketSamples)...)
	}
	if t.tones == nil {
		t.relay(speech)
		return nil, nil
	}
	tones, t.tones = t.tones[:audio.PacketSamples], t.tones[audio.PacketSamples:]
	t.gate.send(tones, starts)
	if len(t.tones) == 0 {
		sent, t.queue, t.tones, t.restarts = &t.queue[0], t.queue[1:], nil, 0
		t.wait()
	}
	return tones, sent
}

// relay notes other parties' audio, since the tones of a desk's own TTY can come back too. Those
// that follow the caller's closely may be the caller's own, echoed by the desk, and shut no gate.
func (t *Typist) relay(speech []int16) {
	isTone := false
	if audio.MeanSquare(speech) > faintest {
		t.bridged, isTone = true, IsTone(speech)
	}
	const echoTime = longestEcho * time.Second / perSecond
	t.gate.send(speech, isTone && t.now >= t.turnUntil && (t.toneAt == 0 || t.now-t.toneAt >= echoTime))
}
