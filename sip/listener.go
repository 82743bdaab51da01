package sip

import (
	"crypto/tls"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"spillway/internal/lobby"
	"spillway/sip/internal/wire"
)

const (
	// maxConnections bounds the TCP connections of one listener. A network uses a few.
	maxConnections = 2048
	errorPause     = 50 * time.Millisecond
)

// streams is a listener that gives sipgo a connection only once it has brought a message, since
// sipgo keeps 64 kB for each.
type streams struct {
	net.Listener
	server *Server
	tls    *tls.Config // nil for plain TCP

	open   atomic.Int64
	lobby  lobby.Lobby
	spoken chan *stream
}

func (s *Server) newStreams(listener net.Listener, config *tls.Config) *streams {
	l := &streams{Listener: listener, server: s, tls: config, spoken: make(chan *stream)}
	s.loops.Go(l.receive)
	return l
}

func (l *streams) Accept() (net.Conn, error) {
	select {
	case c := <-l.spoken:
		return c, nil
	case <-l.server.closed.Done():
		return nil, net.ErrClosed
	}
}

func (l *streams) receive() {
	for {
		conn, err := l.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of descriptors, most likely
			time.Sleep(errorPause)
			continue
		}
		peer := addrOf(conn.RemoteAddr())
		switch _, called := l.server.called.Load(peer.Addr()); {
		case !called && !l.server.isAllowed(peer.Addr()):
			l.server.ignore(peer)
			conn.Close()
		case l.open.Load() >= maxConnections && !l.lobby.Evict():
			conn.Close()
		default:
			l.open.Add(1)
			l.lobby.Enter(conn)
			l.server.loops.Go(func() { l.greet(conn) })
		}
	}
}

func (l *streams) greet(socket net.Conn) {
	conn, path := socket, wire.Path{Transport: "TCP", From: addrOf(socket.RemoteAddr()), To: addrOf(socket.LocalAddr())}
	if l.tls != nil { // the handshake is part of the first read, and shares its deadline
		_ = socket.SetWriteDeadline(time.Now().Add(firstMessageWait)) // a failure shows in the handshake
		conn, path.Transport = tls.Server(socket, l.tls), "TLS"
	}
	c, spoke := l.server.newStream(conn, path, func() { l.open.Add(-1) }), false
	l.server.guard(func() { spoke = c.await(make([]byte, 2*lobby.NoiseRead)) == nil })
	if l.lobby.Leave(socket); spoke {
		select {
		case l.spoken <- c:
			return
		case <-l.server.closed.Done():
		}
	}
	_ = c.Close()
}
