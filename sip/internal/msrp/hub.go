package msrp

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"spillway/internal/lobby"
)

// MaxConnections bounds a hub's connections, those that it accepts and those that it makes.
const MaxConnections = 4096

const errorPause = 50 * time.Millisecond

var (
	errNotAllowed = errors.New("the address is not allowed")
	errTooMany    = fmt.Errorf("there are already %d connections", MaxConnections)
)

// Config is what a Hub needs from its user. The functions are called from many goroutines.
type Config struct {
	Server *tls.Config
	Client func() *tls.Config // a copy, for each connection
	// Allows reports whether an address may connect to us. Without it none may.
	Allows func(netip.Addr) bool
	// Raw, if set, is given each received frame but keep-alives and floods. It may block briefly, and may keep
	// the frame but not change it.
	Raw func(peer netip.AddrPort, frame []byte)
	// Guard, if set, runs work and recovers a panic.
	Guard func(func()) bool
	// Trouble, if set, is told of each connection that was refused or could not be made.
	Trouble func(peer string, err error)
}

// Hub holds the listeners, connections and sessions of one endpoint.
type Hub struct {
	config         Config
	maxConnections int
	closing        context.Context
	cancel         context.CancelFunc
	running        sync.WaitGroup
	strays         *rate.Limiter
	lobby          lobby.Lobby // accepted connections that have had no session

	mu          sync.Mutex // taken after a session's, and after a connection's
	listeners   []net.Listener
	sessions    map[string]*Session
	connections map[*connection]struct{}
	serial      uint64 // of the newest connection
	waiting     bool   // Close has begun to wait for running
}

// NewHub returns a hub that does not listen yet.
func NewHub(config Config) *Hub {
	h := &Hub{config: config, maxConnections: MaxConnections, strays: newAllowance(), sessions: map[string]*Session{}, connections: map[*connection]struct{}{}}
	h.closing, h.cancel = context.WithCancel(context.Background())
	return h
}

// Listen accepts connections until Close, and returns the address that it bound.
func (h *Hub) Listen(addr netip.AddrPort, secure bool) (netip.AddrPort, error) {
	if secure && h.config.Server == nil {
		return netip.AddrPort{}, errors.New("MSRP over TLS needs a certificate")
	}
	network := "tcp"
	if addr.Addr().Is4() { // or 0.0.0.0 would take IPv6 too
		network = "tcp4"
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closing.Err() != nil {
		return netip.AddrPort{}, net.ErrClosed
	}
	listener, err := net.ListenTCP(network, net.TCPAddrFromAddrPort(addr))
	if err != nil {
		return netip.AddrPort{}, err
	}
	h.listeners = append(h.listeners, listener)
	h.running.Go(func() { h.accept(listener, secure) })
	return addrOf(listener.Addr()), nil
}

func (h *Hub) accept(listener net.Listener, secure bool) {
	for {
		socket, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of descriptors, most likely
			time.Sleep(errorPause)
			continue
		}
		peer, err := addrOf(socket.RemoteAddr()), errNotAllowed
		if h.permits(h.config.Allows, peer.Addr()) {
			if secure { // the handshake is part of the first read
				socket = tls.Server(socket, h.config.Server)
			}
			_, err = h.adopt(socket, peer, BindWait)
		}
		if err != nil {
			h.trouble(peer.String(), err)
			hangUp(socket)
		}
	}
}

// adopt starts to read a socket, which is kept for rest after its last session has left it.
func (h *Hub) adopt(socket net.Conn, peer netip.AddrPort, rest time.Duration) (*connection, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closing.Err() != nil {
		return nil, net.ErrClosed
	}
	if len(h.connections) >= h.maxConnections && !h.lobby.Evict() {
		return nil, errTooMany
	}
	h.serial++
	c := newConnection(h, socket, peer, h.serial, rest)
	h.connections[c] = struct{}{}
	if rest == BindWait {
		h.lobby.Enter(socket)
	}
	h.running.Go(c.read)
	return c, nil
}

// Close ends every session and connection, after a moment for what is queued to go out, and waits
// for the hub's goroutines. A session's own Close still returns its unfinished messages.
func (h *Hub) Close() {
	h.mu.Lock()
	h.cancel()
	listeners, sessions, connections := h.listeners, slices.Collect(maps.Values(h.sessions)), slices.Collect(maps.Keys(h.connections))
	h.mu.Unlock()
	for _, listener := range listeners {
		listener.Close()
	}
	for _, s := range sessions {
		s.end()
	}
	for _, c := range connections {
		c.drain()
	}
	h.mu.Lock()
	h.waiting = true
	h.mu.Unlock()
	h.running.Wait()
}

// route hands a frame to its session, or refuses it.
func (h *Hub) route(c *connection, f Frame) {
	s := h.find(c, f.ToPath)
	if s == nil && f.Method == "" { // some peers answer with the paths as they got them
		s = h.find(c, f.FromPath)
	}
	h.keep(c, s, f)
	switch status := screen(f); {
	case status == 0:
		if s != nil {
			s.hear(f)
		}
	case f.Malformed || len(f.ToPath) == 0 || len(f.FromPath) == 0:
		c.reply(f.response(StatusMalformed))
	case s == nil:
		c.reply(f.response(StatusNoSession))
	case status != StatusOK:
		c.reply(f.response(status))
	default:
		s.take(c, f)
	}
}

// newAllowance is for the raw frames of one session, in bytes: far more than people write, and too
// few for a flood to fill a disk or delay other sessions.
func newAllowance() *rate.Limiter { return rate.NewLimiter(16<<10, 2<<20) }

// keep gives a frame to Raw, within its session's allowance. Frames for no session share one.
func (h *Hub) keep(c *connection, s *Session, f Frame) {
	const leastCost = 2 << 10
	allowance := h.strays
	if s != nil {
		allowance = s.allowance
	}
	if h.config.Raw != nil && !f.isKeepAlive() && allowance.AllowN(time.Now(), max(len(f.raw), leastCost)) {
		h.guard(func() { h.config.Raw(c.peer, f.raw) })
	}
}

// find returns the session at the end of a path. A secure one does not exist for plain TCP.
func (h *Hub) find(c *connection, path []string) *Session {
	id := SessionID(endpoint(path))
	_, secure := c.socket.(*tls.Conn)
	h.mu.Lock()
	defer h.mu.Unlock()
	if s := h.sessions[id]; s != nil && (secure || !s.secure) {
		return s
	}
	return nil
}

// start runs work in a goroutine, which Close waits for unless it is already waiting.
func (h *Hub) start(work func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.waiting {
		go work()
	} else {
		h.running.Go(work)
	}
}

// guard reports whether work ran to its end.
func (h *Hub) guard(work func()) (finished bool) {
	if h.config.Guard == nil {
		work()
		return true
	}
	h.config.Guard(func() { work(); finished = true })
	return finished
}

func (h *Hub) permits(rule func(netip.Addr) bool, addr netip.Addr) (ok bool) {
	h.guard(func() { ok = rule != nil && rule(addr) })
	return ok
}

func (h *Hub) trouble(peer string, err error) {
	if h.config.Trouble != nil && h.closing.Err() == nil {
		h.guard(func() { h.config.Trouble(peer, err) })
	}
}

func addrOf(a net.Addr) netip.AddrPort {
	addr := a.(*net.TCPAddr).AddrPort()
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}
