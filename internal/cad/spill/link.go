package spill

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"spillway/drivers"
	"spillway/internal/send"
)

// startGrace is how long a port may take to open before that is an alarm.
const startGrace = time.Second

// link keeps the port open, and knows its connections.
type link struct {
	port  drivers.Port
	log   *slog.Logger
	stop  context.CancelFunc
	kept  sync.WaitGroup
	tried context.Context // ends with the first try at opening
	try   context.CancelFunc

	mu    sync.Mutex
	conns []*connection // the one in use comes first
	down  error         // why there is none
}

// connection is one stay of a CAD's.
type connection struct {
	*send.Line
	hangUp context.CancelCauseFunc

	// The output's alone.
	lastFrame  time.Time
	unanswered error // how the last frame failed
}

func newLink(port drivers.Port, log *slog.Logger) *link {
	l := &link{port: port, log: log, stop: func() {}, down: errors.New("the CAD has not taken the connection yet")}
	l.tried, l.try = context.WithTimeout(context.Background(), startGrace)
	return l
}

func (l *link) listens() bool { return strings.HasPrefix(l.port.Address.String(), "tcp-listen:") }

func (l *link) open() {
	var ctx context.Context
	ctx, l.stop = context.WithCancel(context.Background())
	l.kept.Go(func() { l.port.Keep(ctx, l) })
	if l.listens() {
		<-l.tried.Done()
	}
}

func (l *link) close() {
	l.stop()
	l.try()
	l.kept.Wait()
}

// Opened implements [drivers.Handler].
func (l *link) Opened(address string) {
	if l.listens() {
		l.log.Info("output listening", "address", address)
		l.Failed(errors.New("no CAD is connected: have it connect to " + address))
	}
}

// Failed implements [drivers.Handler].
func (l *link) Failed(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.down = err
	l.try()
}

// Serve implements [drivers.Handler]. The newest connection is used, since a serial server that
// restarts connects again before its old connection is known to be dead.
func (l *link) Serve(ctx context.Context, conn drivers.Conn) error {
	ctx, hangUp := context.WithCancelCause(ctx)
	defer hangUp(nil)
	c := &connection{Line: send.NewLine(l.port, conn), hangUp: hangUp}
	l.mu.Lock()
	l.conns = slices.Insert(l.conns, 0, c)
	l.mu.Unlock()
	l.try()

	l.drop(c, c.Listen(ctx))
	return context.Cause(ctx)
}

// current returns the connection to use, or why there is none.
func (l *link) current() (*connection, error) {
	<-l.tried.Done()
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.conns) == 0 {
		return nil, l.down
	}
	return l.conns[0], nil
}

// drop ends a connection.
func (l *link) drop(c *connection, why error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	c.hangUp(why)
	if i := slices.Index(l.conns, c); i >= 0 {
		if l.conns = slices.Delete(l.conns, i, i+1); !l.listens() {
			l.down = why
		}
	}
}

// demote gives any other connection its turn, so that a stray one cannot shut the CAD out.
func (l *link) demote(c *connection) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.Index(l.conns, c); i >= 0 {
		l.conns = append(slices.Delete(l.conns, i, i+1), c)
	}
}
