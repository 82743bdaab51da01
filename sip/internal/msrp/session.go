package msrp

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// Peer is what an offer and its answer have settled about the far end.
type Peer struct {
	Path      []string
	WeConnect bool
	MayDial   func(netip.Addr) bool // without it no address may be dialled
	From      netip.Addr            // our address to dial from; optional
}

// Session is one conversation, over whichever connection named it last.
type Session struct {
	hub      *Hub
	id, path string
	secure   bool
	receive  func(m Message, respond func(status int))

	allowance *rate.Limiter // for its raw frames
	receiving sync.Mutex    // keeps the order of arrival while two connections overlap; taken before mu

	mu     sync.Mutex
	closed bool
	peer   Peer
	former []string // the peer's path before it last changed
	conn   *connection
	heard  []string // the From-Path that bound conn

	stopDial context.CancelFunc // nil unless we are dialling
	pause    time.Duration      // before the next dial
	binding  string             // the transaction of our empty SEND

	assembler Assembler
	stalled   *time.Timer
	verdicts  map[string]*verdict // by Message-ID
	held      int                 // the chunks that await verdicts

	unanswered []*outgoing // in the order of Send
	unreported []*outgoing // Sent, oldest first
	news       []func()    // the calls of tell that are due
	telling    bool
}

// Open begins a session, to which the far end may connect at once. Its messages go to receive in
// order of arrival, which must not block. Each is answered only when respond is called, from any
// goroutine: with 200 once it is stored, or with a refusal, after which it may come again.
func (h *Hub) Open(advertised netip.AddrPort, secure bool, receive func(m Message, respond func(status int))) *Session {
	scheme := "msrp"
	if secure {
		scheme = "msrps"
	}
	s := &Session{hub: h, id: rand.Text(), secure: secure, receive: receive, allowance: newAllowance(), verdicts: map[string]*verdict{}}
	s.stalled = time.AfterFunc(stall, s.showStalled)
	s.stalled.Stop()
	s.path = fmt.Sprintf("%s://%s/%s;tcp", scheme, netip.AddrPortFrom(advertised.Addr().Unmap().WithZone(""), advertised.Port()), s.id)
	h.mu.Lock()
	defer h.mu.Unlock()
	if s.closed = h.closing.Err() != nil; !s.closed {
		h.sessions[s.id] = s
	}
	return s
}

// Path returns our URI. Whoever knows it can take the session over.
func (s *Session) Path() string { return s.path }

// IsConnected reports whether the session has a connection now.
func (s *Session) IsConnected() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.conn != nil
}

// Connect is called after each offer and answer. Only a changed path costs the connection.
func (s *Session) Connect(peer Peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := s.peer
	s.peer, s.peer.Path = peer, slices.Clone(peer.Path)
	moved := !slices.Equal(old.Path, peer.Path)
	if moved {
		s.former = old.Path
		if len(old.Path) > 0 && !slices.Equal(s.heard, peer.Path) { // a new connection may precede its SDP
			s.unbind()
		}
	}
	if moved || old.WeConnect != peer.WeConnect {
		s.cancelDial()
		s.pause = 0
	}
	s.dialIfDue()
}

// Close fails the messages that have had no response, and returns those that never all came. A
// receive that was already under way may still be called, and its respond still answers.
func (s *Session) Close() (unfinished []Message) {
	s.end()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.assembler.Flush()
}

func (s *Session) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.stalled.Stop()
	s.cancelDial()
	s.unbind()
	for len(s.unanswered) > 0 {
		s.settle(s.unanswered[0], Failed)
	}
	s.unreported = nil
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	delete(s.hub.sessions, s.id)
}

// lose is told that a connection has ended.
func (s *Session) lose(c *connection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conn == c {
		s.unbind()
		s.dialIfDue()
	}
}

// The methods below need mu.

// prefers reports whether a SEND moves the session to its connection. RFC 4975 section 5.4 would
// refuse a second connection with 506, but the first is often dead without our knowing.
func (s *Session) prefers(c *connection, f Frame) bool {
	if c == s.conn || slices.Equal(f.FromPath, s.former) {
		return false
	}
	return s.conn == nil || c.serial > s.conn.serial || f.isKeepAlive() && !slices.Equal(f.FromPath, s.heard)
}

// bind reports whether c has become the session's connection.
func (s *Session) bind(c *connection, heard []string) bool {
	if !c.join(s) {
		return false
	}
	s.cancelDial()
	s.unbind()
	s.conn, s.heard = c, heard
	return true
}

func (s *Session) unbind() {
	if s.conn != nil {
		s.conn.leave(s)
	}
	s.conn, s.heard, s.binding = nil, nil, ""
	for _, o := range s.unanswered {
		o.transactions = nil
	}
}

func (s *Session) toPath() []string {
	if len(s.peer.Path) == 0 {
		return s.heard
	}
	return s.peer.Path
}
