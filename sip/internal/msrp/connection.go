package msrp

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"spillway/internal/lobby"
)

const (
	// BindWait is how long a connection to us may go without a session.
	BindWait = 30 * time.Second
	// WriteTimeout is how long a peer may leave what we write unread.
	WriteTimeout = 10 * time.Second

	// linger is the time for last responses to go out on a connection that is done with.
	linger = 2 * time.Second
	// maxOwed is the bytes of unwritten responses at which we stop reading requests.
	maxOwed   = 256 << 10
	readSize  = 4 << 10
	writeSize = 32 << 10
)

var errUnbound = errors.New("the connection named no session in time")

// connection is a socket, which any number of sessions may share. One goroutine reads it, and
// another writes only while something is queued.
type connection struct {
	hub    *Hub
	socket net.Conn
	peer   netip.AddrPort
	serial uint64
	rest   time.Duration // how long it is kept once its sessions have left

	mu       sync.Mutex // taken after a session's
	room     sync.Cond  // owed has fallen
	sessions map[*Session]struct{}
	expiry   *time.Timer
	queue    []byte
	owed     int  // the bytes of queue that answer the peer
	used     bool // it has had a session
	writing  bool
	deaf     bool // nothing more will be read
	closing  bool // nothing more will be queued
}

func newConnection(h *Hub, socket net.Conn, peer netip.AddrPort, serial uint64, rest time.Duration) *connection {
	c := &connection{hub: h, socket: socket, peer: peer, serial: serial, rest: rest, sessions: map[*Session]struct{}{}}
	c.room.L = &c.mu
	c.expiry = time.AfterFunc(BindWait, c.expire)
	return c
}

func (c *connection) read() {
	var err error
	c.hub.guard(func() { err = c.readFrames() })

	c.mu.Lock()
	sessions, unused, expired := c.sessions, !c.used, c.closing
	c.sessions, c.deaf = nil, true
	if errors.Is(err, io.EOF) && len(sessions) > 0 && !c.closing { // it may have shut only its own half
		c.expiry.Reset(linger)
	} else {
		c.closeWhenWritten()
	}
	c.mu.Unlock()

	for s := range sessions {
		s.lose(c)
	}
	if unused && expired {
		c.hub.trouble(c.peer.String(), errUnbound)
	} else if unused && err != nil && !errors.Is(err, io.EOF) { // a TLS handshake, most likely
		c.hub.trouble(c.peer.String(), err)
	}
}

func (c *connection) readFrames() error {
	var splitter Splitter
	buf := make([]byte, readSize)
	for {
		n, err := c.socket.Read(buf)
		for _, f := range splitter.Append(nil, buf[:n]) {
			c.hub.route(c, f)
		}
		if err != nil {
			return err
		}
		c.mu.Lock()
		for c.owed > maxOwed && !c.closing {
			c.room.Wait()
		}
		used := c.used
		if c.mu.Unlock(); !used {
			lobby.Stall(n)
		}
	}
}

// request queues our own frames, whose number the sessions bound.
func (c *connection) request(p []byte) { c.enqueue(p, 0) }

// reply queues frames that the peer asked for.
func (c *connection) reply(p []byte) { c.enqueue(p, len(p)) }

func (c *connection) enqueue(p []byte, owed int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing || len(p) == 0 {
		return
	}
	c.queue, c.owed = append(c.queue, p...), c.owed+owed
	if !c.writing {
		c.writing = true
		c.hub.start(c.write)
	}
}

func (c *connection) write() {
	for p := c.dequeue(); p != nil; p = c.dequeue() {
		for piece := range slices.Chunk(p, writeSize) {
			_ = c.socket.SetWriteDeadline(time.Now().Add(WriteTimeout)) // a failure shows in the write
			if _, err := c.socket.Write(piece); err != nil {
				c.mu.Lock()
				c.close() // half a frame spoils all that would follow it
				c.mu.Unlock()
				break
			}
		}
	}
}

// dequeue returns nil when the writer is to end.
func (c *connection) dequeue() []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.queue
	c.queue, c.owed, c.writing = nil, 0, p != nil
	c.room.Signal()
	if p == nil && c.closing {
		c.close()
	}
	return p
}

// join reports whether the connection can still carry a session.
func (c *connection) join(s *Session) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.deaf || c.closing {
		return false
	}
	c.sessions[s], c.used = struct{}{}, true
	c.hub.lobby.Leave(c.socket)
	c.expiry.Stop()
	return true
}

func (c *connection) leave(s *Session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if delete(c.sessions, s); len(c.sessions) == 0 && !c.deaf && !c.closing {
		c.expiry.Reset(c.rest)
	}
}

func (c *connection) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing {
		c.close()
	} else if len(c.sessions) == 0 {
		c.closeWhenWritten()
	}
}

func (c *connection) drain() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closeWhenWritten()
}

// closeWhenWritten and close need mu.
func (c *connection) closeWhenWritten() {
	if !c.writing {
		c.close()
	} else if !c.closing {
		c.closing = true
		c.expiry.Reset(linger)
	}
}

func (c *connection) close() {
	c.closing, c.queue = true, nil
	c.expiry.Stop()
	c.room.Signal()
	c.hub.mu.Lock()
	delete(c.hub.connections, c)
	c.hub.mu.Unlock()
	c.hub.lobby.Leave(c.socket)
	hangUp(c.socket)
}

// hangUp sends no TLS alert, which could block for seconds. An end-line shows that a frame is whole.
func hangUp(socket net.Conn) {
	if secure, ok := socket.(*tls.Conn); ok {
		socket = secure.NetConn()
	}
	socket.Close()
}
