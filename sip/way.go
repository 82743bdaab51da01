package sip

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/wire"
)

// way is how messages reach a far end.
type way struct {
	transport string         // UDP, TCP or TLS
	listener  netip.AddrPort // ours
	local     netip.AddrPort // the same, with the address that the far end sees of one bound to them all
	peer      netip.AddrPort
	door      netip.AddrPort // where the peer takes a new connection
	host      string         // that its certificate must name
}

// wayBack is the way that a request came, which gets through NAT and needs no name looked up.
func (s *Server) wayBack(request *sipgo.Request) way {
	w := way{transport: request.Transport(), host: strings.Trim(request.Via().Host, "[]")}
	w.peer, _ = netip.ParseAddrPort(request.Source())
	w.peer = unmapped(w.peer)
	w.door = netip.AddrPortFrom(w.peer.Addr(), uint16(cmp.Or(request.Via().Port, sipgo.DefaultPort(w.transport)))) // RFC 3261 section 18.2.2
	if at := request.GetHeader(wire.HeaderLocal); at != nil {
		w.listener, _ = netip.ParseAddrPort(at.Value())
	}
	if w.local = w.listener; w.listener.Addr().IsUnspecified() {
		w.local = netip.AddrPortFrom(sourceFor(w.peer), w.listener.Port())
	}
	return w
}

// wayTo finds a target's address, and the listener of ours that it is to answer.
func (s *Server) wayTo(ctx context.Context, t Target) (way, error) {
	w := way{transport: strings.ToUpper(t.Transport()), host: strings.Trim(t.uri.Host, "[]")}
	addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip", w.host)
	if err != nil {
		return w, fmt.Errorf("the name %s cannot be looked up", w.host)
	}
	for _, addr := range addrs {
		w.peer = netip.AddrPortFrom(addr.Unmap(), uint16(cmp.Or(t.uri.Port, sipgo.DefaultPort(w.transport))))
		fit := slices.DeleteFunc(slices.Clone(s.endpoints), func(e Endpoint) bool { return !e.Reaches(t.Transport(), w.peer.Addr()) })
		if len(fit) == 0 {
			continue
		}
		source := sourceFor(w.peer)
		w.listener = fit[max(slices.IndexFunc(fit, func(e Endpoint) bool { return e.Addr.Addr() == source }), 0)].Addr
		if w.local, w.door = w.listener, w.peer; w.listener.Addr().IsUnspecified() {
			w.local = netip.AddrPortFrom(source, w.listener.Port())
		}
		s.called.Store(w.peer.Addr(), true)
		return w, nil
	}
	return w, fmt.Errorf("no %s:// address in sip.listen can reach it", t.Transport())
}

// sourceFor asks the routing table which address of ours a peer sees. Connecting a UDP socket sends nothing.
func sourceFor(peer netip.AddrPort) netip.Addr {
	route, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(peer))
	if err != nil {
		return netip.IPv4Unspecified()
	}
	defer route.Close()
	return addrOf(route.LocalAddr()).Addr()
}

// advertised is how a far end reaches one of our sockets, which behind NAT is not by its own address.
func (s *Server) advertised(socket netip.AddrPort, byDesk bool) netip.AddrPort {
	if public := s.settings.Advertise; public.IsValid() && public.Is4() == socket.Addr().Is4() && !byDesk {
		return netip.AddrPortFrom(public.Addr, socket.Port())
	}
	return socket
}

// aim gives a message its destination, and opens a connection if the peer has none with us.
func (s *Server) aim(ctx context.Context, w way, m sipgo.Message) error {
	m.SetTransport(w.transport)
	m.SetDestination(w.peer.String())
	if request, ok := m.(*sipgo.Request); ok && w.transport == "UDP" {
		request.Laddr = sipgo.Addr{IP: w.listener.Addr().AsSlice(), Port: int(w.listener.Port())}
		return nil
	}
	if s.isConnected(w.transport, w.peer) {
		return nil
	}
	m.SetDestination(w.door.String())
	_, err, _ := s.dialling.Do(w.transport+w.door.String(), func() (any, error) {
		if s.isConnected(w.transport, w.door) {
			return nil, nil
		}
		return nil, s.connect(ctx, w)
	})
	return err
}

func (s *Server) isConnected(transport string, peer netip.AddrPort) bool {
	conn, err := s.transports.GetConnection(transport, peer.String())
	if err == nil {
		_, _ = conn.TryClose() // only gives our reference back
	}
	return err == nil
}

// connect opens a connection and hands it to sipgo as if it had been accepted, since one that sipgo
// opened itself would be read without repair.
func (s *Server) connect(ctx context.Context, w way) error {
	ctx, cancel := context.WithTimeout(ctx, answerWait)
	defer cancel()
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(w.local.Addr(), 0))}
	conn, err := dialer.DialContext(ctx, "tcp", w.door.String())
	if err != nil {
		return err
	}
	serve := s.transports.ServeTCP
	if w.transport == "TLS" {
		config := s.tls.Client()
		config.ServerName = w.host
		secure := tls.Client(conn, config)
		if err := secure.HandshakeContext(ctx); err != nil {
			conn.Close()
			return err
		}
		conn, serve = secure, s.transports.ServeTLS
	}
	_ = serve(&oneConnection{s.newStream(conn, wire.Path{Transport: w.transport, From: w.door, To: w.local}, func() {})}) // it ends with the connection taken
	return nil
}

// oneConnection is a listener that has it waiting, and then closes.
type oneConnection struct {
	conn net.Conn
}

func (o *oneConnection) Accept() (conn net.Conn, err error) {
	if conn, o.conn = o.conn, nil; conn == nil {
		return nil, net.ErrClosed
	}
	return conn, nil
}

func (o *oneConnection) Close() error   { return nil }
func (o *oneConnection) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero} }
