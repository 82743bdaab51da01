package sip

import (
	"net"
	"slices"
	"sync"
	"sync/atomic"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
)

// line is a live call's audio, as other goroutines see it. Its own goroutine, in flow.go, reads the
// socket, decodes and sends, and waits for nothing else: what it learns is left here for the dialog.
type line struct {
	conn    *net.UDPConn
	session atomic.Pointer[body.Session] // the caller's side; nil until the call is answered
	heard   atomic.Bool                  // RTP has come
	flowing atomic.Bool                  // and some since this was last set back
	closing atomic.Bool

	orders             chan order
	news, failed, done chan struct{}

	mu     sync.Mutex
	events []call.Event
}

// order is something to be done at the line's keyboard.
type order struct {
	do     func(*keyboard) error
	result chan error
}

func (d *dialog) openLine(conn *net.UDPConn) *line {
	l := &line{conn: conn, orders: make(chan order), news: make(chan struct{}, 1), failed: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(l.done)
		defer conn.Close()
		if !d.server.guard(newFlow(l, d.id, d.server.rules.TTY).run) {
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

// order has something done within the next packet's time.
func (l *line) order(do func(*keyboard) error) error {
	o := order{do, make(chan error, 1)}
	select {
	case l.orders <- o:
	case <-l.done:
		return errNotUp
	}
	select {
	case err := <-o.result:
		return err
	case <-l.failed:
		return errNotUp
	}
}

func (l *line) close() {
	l.closing.Store(true)
	<-l.done
}

// collect returns what has happened since it was last called.
func (l *line) collect() (events []call.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	events, l.events = l.events, nil
	return events
}

// post leaves an event for the dialog. While that is held up, a turn's later state takes the place
// of its earlier one, so the backlog is no larger than the transcript.
func (l *line) post(event call.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if typing, ok := event.(call.Typing); ok && len(l.events) > 0 {
		if earlier, ok := l.events[len(l.events)-1].(call.Typing); ok {
			kept := slices.DeleteFunc(earlier.Messages, func(old call.Message) bool {
				return slices.ContainsFunc(typing.Messages, func(m call.Message) bool { return m.Turn == old.Turn })
			})
			typing.Messages = append(kept, typing.Messages...)
			slices.SortFunc(typing.Messages, func(a, b call.Message) int { return a.Turn - b.Turn })
			event, l.events = typing, l.events[:len(l.events)-1]
		}
	}
	l.events = append(l.events, event)
	select {
	case l.news <- struct{}{}:
	default:
	}
}
