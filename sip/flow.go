package sip

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/datagram"
	"spillway/sip/internal/duplex"
	"spillway/sip/internal/mixer"
	"spillway/sip/internal/reports"
	"spillway/sip/internal/secure"
)

const (
	// missingAudio is how long without RTP earns the record a warning.
	missingAudio = 10 * time.Second
	// drainWait lets the last packets, which a BYE can overtake, be read.
	drainWait = 20 * time.Millisecond
	// askAgain is how soon a mix that is waiting for a speaker is asked again.
	askAgain = 2 * time.Millisecond
	// steadilyLate is how many frames in a row must be waited for before the clock is set back to suit.
	steadilyLate = 25
)

// flow is a line at work. This file has its clock, inflow.go what it receives, and outflow.go what it sends.
// A packet is of no use until a listener's next frame, so that listener's goroutine has it read then.
type flow struct {
	*line
	mu sync.Mutex // over the rest, and never held in a wait
	keyboard
	source
	patch *patch
	began time.Time

	opener, sealer *secure.Stream // nil for plain RTP
	reporter       *reports.Reporter
	sender         *audio.Sender
	frame          mixer.Frame
	rung           int // samples of ringback
	mirrors        int
	hasSent        bool

	answeredAt, expectedAt time.Time // the last change of session
	warned, undeciphered   bool

	socket   datagram.Socket // nil once it is closed
	polledAt time.Time
	pulled   bool        // by a listener, since the last tick
	crowded  atomic.Bool // a flood would fill the socket within a frame
	packet   rtp.Packet
	samples  []int16
}

func newFlow(l *line, id call.Dialog, role call.Role, s *Server) *flow {
	f := &flow{line: l, patch: &patch{}, sender: audio.NewSender(), began: time.Now(), source: source{isListed: s.isListed}}
	f.socket = datagram.New(l.rtp, f.receive)
	f.reporter = reports.New(f.sender.SSRC(), f.began)
	f.keyboard = keyboard{settings: s.rules.TTY, ear: newEar(id, role, l.number), tell: l.post, dialog: id, sent: map[int]call.Message{}}
	f.ear.opening = s.rules.Text.TTYOpening
	f.messages = f.ear.firstTurn + turnsALeg/2
	f.typist = duplex.New(f.ear.decoder)
	f.ear.typist = f.typist
	return f
}

func (f *flow) run() {
	defer f.closeSocket()
	for due, late := f.began, 0; !f.closing.Load(); {
		due = due.Add(audio.PacketTime)
		f.rest(due)
		key, now, waited := f.mixFrame()
		if late++; !waited {
			late = 0
		}
		if late == steadilyLate || now.Sub(due) > time.Second { // or the machine stood still, and a burst would help no one
			due, late = now, 0
		}
		f.tick(now, key)
	}
	time.Sleep(drainWait)
	f.finish(time.Now())
}

func (f *flow) rest(until time.Time) {
	for f.crowded.Load() && time.Until(until) > askAgain {
		time.Sleep(askAgain)
		f.pull(time.Now())
	}
	time.Sleep(time.Until(until))
}

// mixFrame fills the frame with what the party is to hear next, and returns when it did.
func (f *flow) mixFrame() (key *audio.Press, now time.Time, waited bool) {
	for asked := time.Now(); ; waited = true {
		if now = asked; waited {
			time.Sleep(askAgain)
			now = time.Now()
		}
		for _, speaker := range f.line.patch.Load().speakers {
			speaker.flow.Load().pull(now)
		}
		if key, ready := f.mix.Next(&f.frame, now.Sub(asked)); ready {
			return key, now, waited
		}
	}
}

func (f *flow) finish(now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.poll(now)
	f.ear.finish()
	f.listen(now)
	f.abandon()
	if f.hasSent {
		f.sendReport(f.reporter.Goodbye(now))
	}
}

func (f *flow) closeSocket() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.socket.Close()
	f.socket = nil
}

// follow takes up what the conference has last decided.
func (f *flow) follow(now time.Time) {
	p := f.line.patch.Load()
	if p == f.patch {
		return
	}
	if p.up && !f.patch.up {
		f.answeredAt, f.expectedAt = now, now
	}
	if p.theirs != f.patch.theirs {
		f.expectedAt = now
		f.ear.expect(p.theirs.Codecs, p.theirs.Digits)
	}
	f.expect(p.theirs.Addr, p.signaller)
	f.opener, f.sealer = rekey(f.opener, f.sealer, p.theirs.Key, p.ourKey)
	f.patch = p
}

func (f *flow) tick(now time.Time, key *audio.Press) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.pulled || now.Sub(f.polledAt) > audio.PacketTime { // or its own delay would be taken for their loss
		f.poll(now)
	}
	f.pulled = false
	f.follow(now)
	f.ear.Tick(now.Sub(f.began))
	f.listen(now)
	if !f.patch.up {
		return
	}
	select {
	case o := <-f.orders:
		o.result <- o.do(&f.keyboard)
	case r := <-f.reports:
		f.receiveReport(r)
	default:
	}
	if f.patch.theirs.Sends && !f.warned && min(now.Sub(f.lastAt), now.Sub(f.expectedAt)) >= missingAudio {
		f.warned = true
		f.post(call.Warning{Dialog: f.dialog, Text: f.whyNoAudio()})
	}
	var silent time.Duration
	if f.isPrincipal {
		var change call.Event
		if silent, change = f.ear.silence(now.Sub(f.answeredAt), f.settings.SilentAfter); change != nil {
			f.post(change)
		}
	}
	f.speak(now, key, silent)
	f.sendReport(f.reporter.Due(now))
}

func (f *flow) listen(now time.Time) {
	if typing, typed := f.ear.news(now); typed {
		f.post(typing)
		f.typed(typing.Messages)
	}
}
