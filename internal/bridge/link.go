package bridge

import (
	"bytes"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"spillway/ali"
	"spillway/config"
	"spillway/drivers"
	"spillway/internal/feed"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/internal/lobby"
	"spillway/internal/scope"
)

// link serves one line that spills come by.
type link struct {
	config.Line
	habits  atomic.Value // ali.Habits, kept from one connection to the next
	layouts atomic.Pointer[[]*ali.Layout]
	// deliver makes an arrival of the events that the line's bytes gave.
	deliver func(events) arrival
	// answer, if set, returns the bytes to send for some ACKs and NAKs.
	answer func(reply []byte) []byte
	// talk, if set, runs beside each connection and may write to it.
	talk func(context.Context, drivers.Conn)

	hub      *hub
	health   *health.Link
	scope    *scope.Scope
	log      *slog.Logger
	firstTry chan string // gets the port's address, or nothing, when it has first been tried
}

func (d *Daemon) newLink(role string, line config.Line, heartbeat time.Duration) *link {
	l := &link{
		Line: line, hub: d.hub, health: d.board.AddLink(role, line.Name, line.Address.String(), heartbeat),
		scope: &scope.Scope{}, log: d.log.With("link", line.Name), firstTry: make(chan string, 1),
	}
	l.readBy(line.Layouts())
	return l
}

// cpeLink is a line from call-handling equipment.
func (d *Daemon) cpeLink(settings config.Link) *link {
	l := d.newLink("ali", settings.Line, settings.Heartbeat)
	l.habits.Store(settings.Habits())
	l.deliver = func(found events) arrival { return arrival{events: found} }
	switch {
	case !settings.Ack:
	case settings.AckStyle == "framed":
		l.answer = ali.FrameAnswers
	default:
		l.answer = func(reply []byte) []byte { return reply }
	}
	return l
}

// readBy sets the layouts, for connections that are open too.
func (l *link) readBy(layouts []*ali.Layout) { l.layouts.Store(&layouts) }

// Traffic returns what has lately passed on a link.
func (d *Daemon) Traffic(name string) (scope.View, bool) {
	for _, l := range d.links {
		if l.Name == name {
			return l.scope.View(*l.layouts.Load()), true
		}
	}
	return scope.View{}, false
}

// watched is a connection whose bytes go to a scope too.
type watched struct {
	drivers.Conn
	scope *scope.Scope
}

func (w watched) Read(p []byte) (int, error) {
	n, err := w.Conn.Read(p)
	if n > 0 {
		w.scope.Bytes(time.Now(), false, p[:n])
	}
	return n, err
}

func (w watched) Write(p []byte) (int, error) {
	n, err := w.Conn.Write(p)
	if n > 0 {
		w.scope.Bytes(time.Now(), true, p[:n])
	}
	return n, err
}

func (l *link) Opened(address string) {
	l.log.Info("link open", "address", address)
	l.tried(address, nil)
}

func (l *link) Failed(err error) { l.tried("", err) }

func (l *link) tried(address string, err error) {
	l.health.Opened(time.Now(), err)
	select {
	case l.firstTry <- address:
	default:
	}
}

// Serve is the way from a byte to a record: read, frame, store, and only then acknowledge.
func (l *link) Serve(ctx context.Context, conn drivers.Conn) error {
	l.health.Connected(1)
	defer l.health.Connected(-1)
	if conn = (watched{conn, l.scope}); l.talk != nil {
		talking, hush := context.WithCancel(ctx)
		done := make(chan struct{})
		go func() { defer close(done); l.talk(talking, conn) }()
		defer func() { hush(); <-done }()
	}

	layouts := l.layouts.Load()
	s := session{link: l, conn: conn, feed: feed.New(l.Name, *layouts, l.habits.Load().(ali.Habits))}
	s.feed.Tap(func(f ali.Frame) { l.scope.Frame(time.Now(), f) })
	defer func() { s.pass(nil, s.feed.Flush(), nil) }()
	began, buf := time.Now(), make([]byte, 16<<10)
	for ctx.Err() == nil {
		n, err := conn.Read(buf)
		if now := l.layouts.Load(); now != layouts {
			layouts = now
			s.feed.ReadBy(*now)
		}
		if n > 0 {
			noise := s.counted.NoiseBytes
			found, reply := s.feed.Receive(buf[:n], time.Since(began))
			s.pass(bytes.Clone(buf[:n]), found, reply)
			lobby.Stall(min(n, s.counted.NoiseBytes-noise))
		}
		found, reply := s.feed.Tick(time.Since(began))
		if s.pass(nil, found, reply); err != nil {
			return err
		}
	}
	return nil
}

// session is one connection of a link.
type session struct {
	*link
	conn    drivers.Conn
	feed    *feed.Feed
	counted ali.Counts
	fit     feed.Fit
}

func (s *session) pass(input []byte, found events, reply []byte) {
	a := s.deliver(found)
	a.input = journal.Input{Source: "ali/" + s.Name, Peer: s.conn.Peer(), Bytes: input}
	switch {
	case len(found)+len(reply) > 0:
		s.hub.store(a)
	case len(input) > 0:
		s.hub.post(a)
	}

	naks := 0
	if s.answer != nil && len(reply) > 0 {
		naks = bytes.Count(reply, []byte{ali.NAK})
		// An answer that cannot be sent costs a resend at most. Closing the link over it could cost
		// a spill that is still to be read, and if the link is dead, a read will say so.
		if _, err := s.conn.Write(s.answer(reply)); err != nil {
			s.log.Debug("a frame could not be answered", "error", err)
		}
	}
	s.account(naks)
}

// account tells the board what has changed since it was last told.
func (s *session) account(naks int) {
	now, then, fit := s.feed.Counts(), s.counted, s.feed.Fit()
	if now != then || naks > 0 {
		s.health.Carried(time.Now(), health.Traffic{
			Frames: now.Frames - then.Frames + now.Blocks - then.Blocks, Damaged: now.Damaged - then.Damaged,
			NAKs: naks, NoiseBytes: now.NoiseBytes - then.NoiseBytes, Misfits: fit.Misfits - s.fit.Misfits,
		})
	}
	if now.Frames > then.Frames {
		s.habits.Store(s.feed.Habits())
	}
	if now.Blocks > 0 && then.Blocks == 0 && now.Frames == 0 {
		s.health.CarriesCDR()
	}
	if fit != s.fit {
		s.health.Fitted(fit.Layout, fit.Misfit)
	}
	s.counted, s.fit = now, fit
}
