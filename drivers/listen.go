package drivers

import (
	"cmp"
	"context"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// maxGuests is how many connections a listening port serves at once. One is usual, but a serial
// server that restarts connects again before its old connection is known to be dead.
const maxGuests = 16

// guest is a connection to a listening port.
type guest struct {
	timedConn
	heard atomic.Int64 // when it last sent a byte, in Unix nanoseconds; 0 if never
	gone  atomic.Bool
	evict context.CancelFunc
}

func (g *guest) Read(p []byte) (int, error) {
	n, err := g.timedConn.Read(p)
	if n > 0 {
		g.heard.Store(time.Now().UnixNano())
	}
	return n, err
}

func listen(ctx context.Context, address string, h Handler) error {
	config := net.ListenConfig{KeepAliveConfig: keepAlive}
	listener, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { listener.Close() })()
	h.Opened(schemeListen + "://" + listener.Addr().String())

	var served sync.WaitGroup
	defer served.Wait()
	var guests []*guest
	for {
		conn, err := listener.Accept()
		if ctx.Err() != nil && err != nil {
			return ctx.Err()
		}
		if err != nil { // out of descriptors, most likely: the links that are up must stay up
			time.Sleep(pollInterval)
			continue
		}
		guests = makeRoom(guests)
		guestCtx, evict := context.WithCancel(ctx)
		g := &guest{timedConn: timedConn{deadliner: conn, peer: conn.RemoteAddr().String()}, evict: evict}
		guests = append(guests, g)
		served.Go(func() {
			defer evict()
			defer g.gone.Store(true)
			defer conn.Close()
			_ = h.Serve(guestCtx, g) // one guest's leaving is no failure of the port
		})
	}
}

// makeRoom drops a guest if the port is full: of the host that has most, the one that has been silent
// longest. Equipment may be quiet for hours, and another host's noise must not displace it.
func makeRoom(guests []*guest) []*guest {
	guests = slices.DeleteFunc(guests, func(g *guest) bool { return g.gone.Load() })
	if len(guests) < maxGuests {
		return guests
	}
	held := map[string]int{}
	for _, g := range guests {
		held[g.host()]++
	}
	leaver := slices.MinFunc(guests, func(a, b *guest) int {
		return cmp.Or(held[b.host()]-held[a.host()], cmp.Compare(a.heard.Load(), b.heard.Load()))
	})
	leaver.evict()
	return slices.DeleteFunc(guests, func(g *guest) bool { return g == leaver })
}

func (g *guest) host() string {
	host, _, _ := net.SplitHostPort(g.peer) // it is a socket's address
	return host
}
