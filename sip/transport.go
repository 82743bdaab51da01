package sip

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"regexp"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/secure"
	"spillway/sip/internal/wire"
)

// This file wraps the sockets that sipgo reads, so that it sees only repaired messages, and no
// error that would end its loops.

const (
	// maxConnections bounds the TCP connections of one listener. A network uses a few.
	maxConnections = 2048
	// firstMessageWait is how long a new connection may say nothing.
	firstMessageWait = time.Minute
	writeTimeout     = 2 * time.Second
	errorPause       = 50 * time.Millisecond
	maxDatagram      = 65535
)

// tuneSipgo lifts its limits of 1,300 bytes out and 32 kB in, which real INVITEs pass, and silences
// its log, which quotes whole messages with their callers' locations.
var tuneSipgo = sync.OnceFunc(func() {
	sipgo.UDPMTUSize = maxDatagram
	sipgo.TransportBufferReadSize = maxDatagram
	sipgo.SetDefaultLogger(slog.New(slog.DiscardHandler))
})

// admit journals a message and returns it repaired, or nil if it is not SIP or not wanted. A peer
// that may not call is heard only within the calls that we have made to it.
func (s *Server) admit(raw []byte, path wire.Path) []byte {
	if !s.isAllowed(path.From.Addr()) && !bytes.Contains(raw, []byte(s.mark)) {
		s.ignore(path.From)
		return nil
	}
	repaired := wire.Repair(raw, path)
	if repaired != nil && !isProbe(repaired) { // probes come every few seconds for ever
		s.guard(func() { s.out.Raw(path.Transport, path.From.String(), s.keepable(raw, repaired)) })
	}
	return repaired
}

// isProbe reports whether a message is an OPTIONS, or the response to one.
func isProbe(repaired []byte) bool {
	head, _, _ := bytes.Cut(repaired, []byte("\r\n\r\n"))
	return probeSeq.Match(head)
}

var probeSeq = regexp.MustCompile(`(?i)\ncseq: \d+ OPTIONS\r`)

// keepable returns a copy of as much of a message as the centre has agreed to keep, and no SRTP key.
func (s *Server) keepable(raw, repaired []byte) []byte {
	if !s.rules.Telematics.AcceptCrashData && !bytes.HasSuffix(repaired, []byte("Content-Length: 0\r\n\r\n")) {
		if message, err := wire.NewParser().ParseSIP(repaired); err == nil {
			raw = withoutCrashData(raw, message)
		}
	}
	return secure.Mask(raw)
}

func addrOf(a net.Addr) netip.AddrPort {
	addr := a.(interface{ AddrPort() netip.AddrPort }).AddrPort()
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}

type datagrams struct {
	net.PacketConn
	server  *Server
	reading func()
}

func (d datagrams) ReadFrom(p []byte) (int, net.Addr, error) {
	for d.reading(); ; {
		n, from, err := d.PacketConn.ReadFrom(p)
		if errors.Is(err, net.ErrClosed) {
			return 0, nil, err
		}
		if err != nil { // Windows reports an ICMP error for an earlier send this way
			time.Sleep(time.Millisecond)
			continue
		}
		repaired := d.server.admit(p[:n], wire.Path{Transport: "UDP", From: addrOf(from), To: addrOf(d.LocalAddr())})
		if repaired != nil {
			return copy(p, wire.Fit(repaired, len(p))), from, nil
		}
	}
}

type streams struct {
	net.Listener
	server *Server
	slots  chan struct{}
	tls    *tls.Config // nil for plain TCP
}

func (l streams) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		if err != nil { // out of descriptors, most likely
			time.Sleep(errorPause)
			continue
		}
		peer := addrOf(conn.RemoteAddr())
		if _, called := l.server.called.Load(peer.Addr()); !called && !l.server.isAllowed(peer.Addr()) {
			l.server.ignore(peer)
			conn.Close()
			continue
		}
		select {
		case l.slots <- struct{}{}:
			return l.wrap(conn), nil
		default:
			conn.Close()
		}
	}
}

// stream is a TCP connection that reads as whole, repaired messages.
type stream struct {
	net.Conn
	server   *Server
	path     wire.Path
	release  func()
	splitter wire.Splitter
	ready    []byte
	deadline time.Time // for the first message
	err      error
}

func (l streams) wrap(conn net.Conn) *stream {
	path := wire.Path{Transport: "TCP", From: addrOf(conn.RemoteAddr()), To: addrOf(conn.LocalAddr())}
	if l.tls != nil { // the handshake is part of the first read, and shares its deadline
		_ = conn.SetWriteDeadline(time.Now().Add(firstMessageWait)) // a failure shows in the handshake
		conn, path.Transport = tls.Server(conn, l.tls), "TLS"
	}
	return l.server.newStream(conn, path, func() { <-l.slots })
}

func (s *Server) newStream(conn net.Conn, path wire.Path, release func()) *stream {
	stop := context.AfterFunc(s.closed, func() { conn.Close() })
	return &stream{Conn: conn, server: s, path: path, deadline: time.Now().Add(firstMessageWait), release: sync.OnceFunc(func() { stop(); release() })}
}

func (c *stream) Read(p []byte) (int, error) {
	for len(c.ready) == 0 {
		if c.err != nil {
			return 0, c.err
		}
		c.ready = nil
		for _, raw := range c.next(p) {
			c.ready, c.deadline = append(c.ready, c.server.admit(raw, c.path)...), time.Time{}
		}
		if c.splitter.Pings > 0 {
			c.splitter.Pings = 0
			_, _ = c.Write([]byte("\r\n")) // a failure shows in the next read
		}
	}
	n := copy(p, c.ready)
	c.ready = c.ready[n:]
	return n, nil
}

// next reads once, with buf as its scratch space.
func (c *stream) next(buf []byte) [][]byte {
	deadline, waiting := c.deadline, c.splitter.Waiting()
	if waiting {
		deadline = time.Now().Add(wire.Stall)
	}
	_ = c.SetReadDeadline(deadline) // a failure shows in the read
	n, err := c.Conn.Read(buf)
	messages := c.splitter.Append(nil, buf[:n])
	if err == nil {
		return messages
	}
	if secure, ok := c.Conn.(*tls.Conn); ok && !secure.ConnectionState().HandshakeComplete && !errors.Is(err, io.EOF) {
		c.server.warnSparingly(&c.server.handshakes, "a TLS handshake failed", "peer", c.path.From.Addr().String(), "error", err)
	}
	if !waiting || !errors.Is(err, os.ErrDeadlineExceeded) {
		c.err = err
	}
	return c.splitter.Flush(messages)
}

func (c *stream) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(writeTimeout)) // a failure shows in the write
	n, err := c.Conn.Write(p)
	if err != nil { // half a message spoils all that would follow it
		c.Conn.Close()
	}
	return n, err
}

func (c *stream) Close() error {
	c.release()
	return c.Conn.Close()
}
