package sip

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
)

const (
	// silenceWarning is how long without RTP earns the record a warning.
	silenceWarning = 10 * time.Second
	// takeover is how long a source must be quiet before one that SDP did not name may replace it.
	takeover = 500 * time.Millisecond
	// drainWait lets the last packets, which a BYE can overtake, be read.
	drainWait = 20 * time.Millisecond
)

// line is a live call's audio. One goroutine reads the socket, decodes and sends, and waits for
// nothing else: what it learns is left for the dialog to collect.
type line struct {
	conn    *net.UDPConn
	session atomic.Pointer[body.Session] // the caller's side; nil until the call is answered
	heard   atomic.Bool
	closing atomic.Bool

	news, failed, done chan struct{}

	mu            sync.Mutex
	messages      []call.Message // one for each turn that has changed
	typed, silent bool
}

func openLine(conn *net.UDPConn, guard func(func()) bool) *line {
	l := &line{conn: conn, news: make(chan struct{}, 1), failed: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(l.done)
		defer conn.Close()
		if !guard(l.run) {
			close(l.failed)
		}
	}()
	return l
}

// connect starts or moves the audio. With no session yet, it is sent to wherever it comes from.
func (l *line) connect(session *body.Session) {
	if session != nil {
		l.session.Store(session)
	} else {
		l.session.CompareAndSwap(nil, &body.Session{Codecs: audio.Static, Sends: true, Receives: true})
	}
}

func (l *line) hasHeard() bool { return l.heard.Load() }

func (l *line) close() {
	l.closing.Store(true)
	<-l.done
}

// collect returns what has happened since it was last called.
func (l *line) collect() (messages []call.Message, typed, silent bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	messages, typed, silent = l.messages, l.typed, l.silent
	l.messages, l.typed, l.silent = nil, false, false
	return messages, typed, silent
}

func (l *line) post(messages []call.Message, typed, silent bool) {
	l.mu.Lock()
	for _, m := range messages {
		if i := slices.IndexFunc(l.messages, func(o call.Message) bool { return o.Turn == m.Turn }); i >= 0 {
			l.messages[i] = m
		} else {
			l.messages = append(l.messages, m)
		}
	}
	l.typed, l.silent = l.typed || typed, l.silent || silent
	l.mu.Unlock()
	select {
	case l.news <- struct{}{}:
	default:
	}
}

// flow is the state that only the line's goroutine touches.
type flow struct {
	*line
	ear     *ear
	sender  *audio.Sender
	began   time.Time
	session *body.Session
	source  netip.AddrPort // where the caller's packets come from
	lastAt  time.Time      // the last of them, or the last change of session
	warned  bool
	buf     [4096]byte
}

func (l *line) run() {
	f := &flow{line: l, ear: newEar(call.RoleCaller), sender: audio.NewSender(), began: time.Now()}
	for due := f.began; !l.closing.Load(); {
		if due = due.Add(audio.PacketTime); time.Since(due) > time.Second {
			due = time.Now() // the machine stood still, and a burst would help no one
		}
		f.readUntil(due)
		f.tick(time.Now())
	}
	f.readUntil(time.Now().Add(drainWait))
	f.ear.finish()
	f.tell(time.Now())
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
	if session == f.session {
		return
	}
	if f.session != nil && session.Addr != f.session.Addr {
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
	return true
}

func (f *flow) tick(now time.Time) {
	f.follow(now)
	f.ear.Tick(now.Sub(f.began))
	f.tell(now)
	if f.session == nil {
		return
	}
	if f.session.Sends && !f.warned && now.Sub(f.lastAt) >= silenceWarning {
		f.warned = true
		f.post(nil, false, true)
	}
	// An emergency call's audio never pauses, or gateways take the call for dead.
	if to := f.destination(); to.IsValid() && f.session.Receives {
		var silence [audio.PacketSamples]int16
		_, _ = f.conn.WriteToUDPAddrPort(f.sender.Packet(f.session.Codecs[0], silence[:]), to) // the next may get through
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

func (f *flow) tell(now time.Time) {
	if messages, typed := f.ear.news(now.UTC()); typed {
		f.post(messages, true, false)
	}
}
