package msrp

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"time"
)

const (
	dialTimeout = 5 * time.Second // for a name, and for each address with its handshake
	firstPause  = 100 * time.Millisecond
	maxPause    = 5 * time.Second
)

var (
	errBadPath   = errors.New("the path has no host and port for TCP")
	errDowngrade = errors.New("the path of a secure session is not msrps")
)

// dialIfDue, cancelDial and hearBinding need mu.
func (s *Session) dialIfDue() {
	if s.closed || !s.peer.WeConnect || len(s.peer.Path) == 0 || s.conn != nil || s.stopDial != nil {
		return
	}
	ctx, cancel := context.WithCancel(s.hub.closing)
	s.stopDial = cancel
	s.hub.start(func() { s.hub.guard(func() { s.redial(ctx) }) })
}

func (s *Session) cancelDial() {
	if s.stopDial != nil {
		s.stopDial()
		s.stopDial = nil
	}
}

// hearBinding tries again after a refusal, since our connection can outrun our SDP.
func (s *Session) hearBinding(status int) {
	if s.binding = ""; status == StatusOK {
		s.pause = firstPause
	} else if status == StatusNoSession || status == statusInUse {
		s.unbind()
		s.dialIfDue()
	}
}

func (s *Session) redial(ctx context.Context) {
	for {
		peer, pause, ok := s.nextAttempt(ctx)
		if !ok {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		target := parseURI(peer.Path[0])
		c, err := s.dial(ctx, target, peer)
		if err == nil {
			s.greet(ctx, c)
		} else if ctx.Err() == nil {
			s.hub.trouble(net.JoinHostPort(target.host, strconv.Itoa(int(target.port))), err)
		}
	}
}

func (s *Session) nextAttempt(ctx context.Context) (peer Peer, pause time.Duration, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return Peer{}, 0, false
	}
	pause, s.pause = s.pause, min(max(2*s.pause, firstPause), maxPause)
	return s.peer, pause, true
}

// greet binds a connection that we made, with an empty SEND (RFC 4975 section 5.4).
func (s *Session) greet(ctx context.Context, c *connection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil || !s.bind(c, s.peer.Path) {
		c.drain()
		return
	}
	s.binding = newTransaction(nil)
	c.request(Frame{
		Transaction: s.binding, Method: "SEND", ToPath: s.peer.Path, FromPath: []string{s.path}, MessageID: rand.Text(), Range: Range{First: 1},
	}.appendTo(nil))
	s.resend()
}

// dial tries the host's addresses in order (RFC 4975 section 6.2), but only those that are allowed.
func (s *Session) dial(ctx context.Context, target uri, peer Peer) (*connection, error) {
	if target.port == 0 || cmp.Or(target.transport, "tcp") != "tcp" {
		return nil, errBadPath
	}
	if s.secure && !target.secure {
		return nil, errDowngrade
	}
	lookup, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	addrs, err := net.DefaultResolver.LookupNetIP(lookup, "ip", target.host)
	for _, addr := range addrs {
		if addr = addr.Unmap(); addr.IsUnspecified() || !s.hub.permits(peer.MayDial, addr) {
			continue
		}
		var c *connection
		if c, err = s.hub.dial(ctx, target, addr, peer.From.Unmap()); err == nil {
			return c, nil
		}
	}
	return nil, cmp.Or(err, errNotAllowed)
}

func (h *Hub) dial(ctx context.Context, target uri, addr, from netip.Addr) (*connection, error) {
	plain := &net.Dialer{Timeout: dialTimeout}
	if from.BitLen() == addr.BitLen() {
		plain.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(from, 0))
	}
	dial := plain.DialContext
	if target.secure {
		config := h.config.Client()
		config.ServerName = target.host
		dial = (&tls.Dialer{NetDialer: plain, Config: config}).DialContext
	}
	to := netip.AddrPortFrom(addr, target.port)
	socket, err := dial(ctx, "tcp", to.String())
	if err != nil {
		return nil, err
	}
	c, err := h.adopt(socket, to, linger)
	if err != nil {
		hangUp(socket)
	}
	return c, err
}
