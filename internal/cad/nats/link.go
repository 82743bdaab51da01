package nats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"spillway/internal/certs"
)

const (
	// networkTimeout bounds a dial, a handshake and a write, and is the time between pings.
	networkTimeout = 2 * time.Second
	redialPause    = 500 * time.Millisecond
)

func (s *Settings) options(output string) (nats.Options, error) {
	o := nats.GetDefaultOptions()
	o.Name, o.Servers = "spillway/"+output, s.URLs
	o.User, o.Password, o.Token = s.User, s.Password, s.Token
	o.Timeout, o.FlusherTimeout, o.PingInterval = networkTimeout, networkTimeout, networkTimeout
	o.MaxReconnect, o.ReconnectWait, o.IgnoreAuthErrorAbort, o.ReconnectOnFlusherError = -1, redialPause, true, true
	o.ReconnectBufSize = -1                                         // the journal is the only buffer
	o.SkipHostLookup = true                                         // the library's own has no time limit
	o.AsyncErrorCB = func(*nats.Conn, *nats.Subscription, error) {} // or it writes to stderr; the request fails too

	var err error
	if s.TLS != (certs.Client{}) { // any TLS configuration makes TLS compulsory
		o.TLSConfig, err = s.TLS.Load()
	}
	if err == nil && s.CredsFile != "" {
		err = nats.UserCredentials(s.CredsFile)(&o)
	}
	return o, err
}

// link keeps a connection to one of the servers. The library moves it from server to server, but
// neither makes the first without blocking nor outlives an error that it does not know.
type link struct {
	cancel context.CancelFunc
	tried  chan struct{} // closed once there is a connection, or a reason for none
	closed chan struct{}

	mu   sync.Mutex
	js   jetstream.JetStream
	down error
}

func connect(options nats.Options) *link {
	ctx, cancel := context.WithCancel(context.Background())
	l := &link{cancel: cancel, tried: make(chan struct{}), closed: make(chan struct{})}
	options.CustomDialer = dialer{ctx}
	go func() {
		defer close(l.closed)
		for ctx.Err() == nil {
			l.hold(ctx, options)
			select {
			case <-time.After(redialPause):
			case <-ctx.Done():
			}
		}
	}()
	return l
}

// hold lasts as long as one connection does.
func (l *link) hold(ctx context.Context, options nats.Options) {
	ended := make(chan struct{})
	options.ClosedCB = func(*nats.Conn) { close(ended) }
	options.ReconnectErrCB = func(_ *nats.Conn, err error) { l.note(nil, err) }
	conn, err := options.Connect()
	if err != nil {
		l.note(nil, err)
		return
	}
	defer conn.Close()
	l.note(jetstream.New(conn))
	select {
	case <-ended:
		l.note(nil, conn.LastError())
	case <-ctx.Done():
	}
}

func (l *link) note(js jetstream.JetStream, down error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.js == nil && l.down == nil {
		close(l.tried)
	}
	l.js, l.down = cmp.Or(js, l.js), down
}

// current returns the connection, or why there is none.
func (l *link) current(ctx context.Context) (jetstream.JetStream, error) {
	select {
	case <-l.tried:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	l.mu.Lock()
	js, down := l.js, l.down
	l.mu.Unlock()
	switch {
	case js != nil && js.Conn().IsConnected():
		return js, nil
	case down == nil:
		return nil, errors.New("the connection to the server was lost")
	case errors.Is(down, nats.ErrAuthorization), errors.Is(down, nats.ErrAuthExpired), errors.Is(down, nats.ErrAuthRevoked):
		return nil, fmt.Errorf("the server refuses the credentials (%w): check creds_file, user and password, or token", down)
	}
	return nil, fmt.Errorf("no server can be reached (%w): check url and tls", down)
}

func (l *link) close() {
	l.cancel()
	<-l.closed
}

// dialer gives up when the link is closed.
type dialer struct{ ctx context.Context }

func (d dialer) Dial(network, address string) (net.Conn, error) {
	return (&net.Dialer{Timeout: networkTimeout}).DialContext(d.ctx, network, address)
}
