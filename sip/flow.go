package sip

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
	"spillway/sip/internal/duplex"
)

const (
	// missingAudio is how long without RTP earns the record a warning.
	missingAudio = 10 * time.Second
	// takeover is how long a source must be quiet before one that SDP did not name may replace it.
	takeover = 500 * time.Millisecond
	// drainWait lets the last packets, which a BYE can overtake, be read.
	drainWait = 20 * time.Millisecond
)

// flow is the state that only a line's own goroutine touches.
type flow struct {
	*line
	keyboard
	sender *audio.Sender
	began  time.Time

	session    *body.Session
	answeredAt time.Time
	source     netip.AddrPort // where the caller's packets come from
	lastAt     time.Time      // the last of them, or the last change of session
	warned     bool
	buf        [4096]byte
}

func newFlow(l *line, id call.Dialog, settings TTYSettings) *flow {
	f := &flow{line: l, sender: audio.NewSender(), began: time.Now()}
	f.keyboard = keyboard{settings: settings, ear: newEar(id, call.RoleCaller), tell: l.post, dialog: id, sent: map[int]call.Message{}}
	f.typist = duplex.New(f.ear.decoder)
	f.ear.typist = f.typist
	return f
}

func (f *flow) run() {
	for due := f.began; !f.closing.Load(); {
		if due = due.Add(audio.PacketTime); time.Since(due) > time.Second {
			due = time.Now() // the machine stood still, and a burst would help no one
		}
		f.readUntil(due)
		f.tick(time.Now())
	}
	f.readUntil(time.Now().Add(drainWait))
	f.ear.finish()
	f.listen(time.Now())
	f.abandon()
}

// readUntil takes packets until the deadline. If that has passed it still takes those that have
// queued up, so that a late goroutine does not mistake its own delay for their loss.
func (f *flow) readUntil(deadline time.Time) {
	if soonest := time.Now().Add(time.Millisecond); deadline.Before(soonest) {
		deadline = soonest
	}
	_ = f.conn.SetReadDeadline(deadline) // a failure shows in the read
	for {
		n, from, err := f.conn.ReadFromUDPAddrPort(f.buf[:])
		now := time.Now()
		if errors.Is(err, os.ErrDeadlineExceeded) || err != nil && now.After(deadline) {
			return
		}
		f.follow(now)
		if err == nil && audio.IsRTP(f.buf[:n]) && f.accepts(from, now) {
			f.ear.Receive(f.buf[:n], now.Sub(f.began))
		}
	}
}

// follow takes up a session that the dialog has agreed.
func (f *flow) follow(now time.Time) {
	session := f.line.session.Load()
	switch {
	case session == f.session:
		return
	case f.session == nil:
		f.answeredAt = now
	case session.Addr != f.session.Addr:
		f.source = netip.AddrPort{}
	}
	f.session, f.lastAt = session, now
	f.ear.Expect(session.Codecs)
}

// accepts keeps to one source. Behind NAT it is not the one that SDP names, so the first to send is
// believed, until the named one speaks or the first falls quiet.
func (f *flow) accepts(from netip.AddrPort, now time.Time) bool {
	from = netip.AddrPortFrom(from.Addr().Unmap(), from.Port())
	named := f.session != nil && (from == f.session.Addr || from.Addr() == f.session.Addr.Addr() && f.source != f.session.Addr)
	if f.source.IsValid() && from != f.source && !named && now.Sub(f.lastAt) < takeover {
		return false
	}
	f.source, f.lastAt, f.warned = from, now, false
	f.heard.Store(true)
	f.flowing.Store(true)
	return true
}

func (f *flow) tick(now time.Time) {
	f.follow(now)
	f.ear.Tick(now.Sub(f.began))
	f.listen(now)
	if f.session == nil {
		return
	}
	select {
	case o := <-f.orders:
		o.result <- o.do(&f.keyboard)
	default:
	}
	if f.session.Sends && !f.warned && now.Sub(f.lastAt) >= missingAudio {
		f.warned = true
		f.post(call.Warning{Dialog: f.dialog, Text: fmt.Sprintf("no audio has come from the caller for %v", missingAudio)})
	}
	silent, change := f.ear.silence(now.Sub(f.answeredAt), f.settings.SilentAfter)
	if change != nil {
		f.post(change)
	}
	to := f.destination()
	onHold := !to.IsValid() || !f.session.Receives
	if samples := f.next(now, silent, onHold); !onHold {
		if samples == nil { // an emergency call's audio never pauses, or gateways take the call for dead
			samples = audio.Silence()
		}
		_, _ = f.conn.WriteToUDPAddrPort(f.sender.Packet(f.session.Codecs[0], samples), to) // the next may get through
	}
}

func (f *flow) listen(now time.Time) {
	if typing, typed := f.ear.news(now); typed {
		f.post(typing)
		f.typed(typing.Messages)
	}
}

// destination is the address that SDP names, unless the packets come from another host, as they do
// through NAT. A call on loopback sends nothing off the machine.
func (f *flow) destination() netip.AddrPort {
	to := f.session.Addr
	if f.source.IsValid() && f.source.Addr() != to.Addr() {
		to = f.source
	}
	if addrOf(f.conn.LocalAddr()).Addr().IsLoopback() && !to.Addr().IsLoopback() {
		return netip.AddrPort{}
	}
	return to
}
