package bridge

import (
	"bytes"
	"context"
	"log/slog"
	"time"

	"spillway/config"
	"spillway/drivers"
	"spillway/internal/feed"
	"spillway/internal/health"
	"spillway/internal/journal"
)

// link serves one line from call-handling equipment.
type link struct {
	config.Link
	source   string
	hub      *hub
	board    *health.Board
	log      *slog.Logger
	firstTry chan string // gets the port's address, or nothing, when it has first been tried
}

func newLink(settings config.Link, h *hub, board *health.Board, log *slog.Logger) *link {
	return &link{
		Link: settings, source: "ali/" + settings.Name, hub: h, board: board,
		log: log.With("link", settings.Name), firstTry: make(chan string, 1),
	}
}

func (l *link) Opened(address string) {
	l.log.Info("link open", "address", address)
	l.tried(address, nil)
}

func (l *link) Failed(err error) { l.tried("", err) }

func (l *link) tried(address string, err error) {
	l.board.Set(l.source, err)
	select {
	case l.firstTry <- address:
	default:
	}
}

// Serve is the way from a byte to a record: read, frame, store, and only then acknowledge.
func (l *link) Serve(ctx context.Context, conn drivers.Conn) error {
	f, began := feed.New(l.Name, l.Layouts()), time.Now()
	defer func() { l.hub.post(arrival{events: f.Flush()}) }()

	buf := make([]byte, 16<<10)
	for ctx.Err() == nil {
		n, err := conn.Read(buf)
		if n > 0 {
			events, reply := f.Receive(buf[:n], time.Since(began))
			input := journal.Input{Source: l.source, Peer: conn.Peer(), Bytes: bytes.Clone(buf[:n])}
			l.pass(conn, arrival{input: input, events: events}, reply)
		}
		if events, reply := f.Tick(time.Since(began)); len(events)+len(reply) > 0 {
			l.pass(conn, arrival{events: events}, reply)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *link) pass(conn drivers.Conn, a arrival, reply []byte) {
	if len(a.events)+len(reply) == 0 {
		l.hub.post(a)
		return
	}
	l.hub.store(a)
	if !l.Ack || len(reply) == 0 {
		return
	}
	// An answer that cannot be sent costs a resend at most. Closing the link over it could cost a
	// spill that is still to be read, and if the link is dead, a read will say so.
	if _, err := conn.Write(reply); err != nil {
		l.log.Debug("a frame could not be answered", "error", err)
	}
}
