package drivers

import (
	"context"
	"net"
	"time"
)

// Port is a link's address and, for a serial device, its line settings. The defaults in its tags are
// a configuration file's: code that makes a Port gives each setting itself.
type Port struct {
	Address  Address `key:"port" required:"yes"`
	Baud     int     `key:"baud" default:"9600" range:"300-115200"`
	DataBits int     `key:"data_bits" default:"8" range:"7-8"`
	Parity   string  `key:"parity" default:"none" oneof:"none even odd"`
	StopBits int     `key:"stop_bits" default:"1" range:"1-2"`
}

// Handler uses a port for as long as it is kept open.
type Handler interface {
	// Opened says that the port is ready, and at what address.
	Opened(address string)
	// Serve uses a connection until it fails or the context ends. A listening port may serve
	// several at once.
	Serve(ctx context.Context, conn Conn) error
	// Failed says why the port is not open. It will be tried again.
	Failed(err error)
}

const (
	// Some USB adapters hang when they are reopened at once.
	firstRetry  = 500 * time.Millisecond
	slowestTry  = 5 * time.Second
	dialTimeout = 5 * time.Second
)

// keepAlive finds a serial server that lost power within half a minute.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Keep holds the port open until the context ends, and reopens it with back-off when it is missing or drops.
func (p Port) Keep(ctx context.Context, h Handler) {
	for wait := firstRetry; ; wait = min(2*wait, slowestTry) {
		began := time.Now()
		err := p.Use(ctx, h)
		if ctx.Err() != nil {
			return
		}
		h.Failed(err)
		if time.Since(began) > 2*slowestTry {
			wait = firstRetry
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

// Use opens the port once, and returns when it fails or the context ends.
func (p Port) Use(ctx context.Context, h Handler) error {
	if p.Address.scheme == schemeListen {
		return listen(ctx, p.Address.target, h)
	}
	conn, err := p.open(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	h.Opened(p.Address.String())
	return h.Serve(ctx, conn)
}

func (p Port) open(ctx context.Context) (closableConn, error) {
	if p.Address.IsSerial() {
		return p.openSerial()
	}
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: keepAlive}
	conn, err := dialer.DialContext(ctx, "tcp", p.Address.target)
	if err != nil {
		return nil, err
	}
	return &timedConn{deadliner: conn, peer: conn.RemoteAddr().String()}, nil
}
