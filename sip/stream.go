package sip

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"spillway/internal/lobby"
	"spillway/sip/internal/wire"
)

const (
	// firstMessageWait is how long a new connection may say nothing.
	firstMessageWait = time.Minute
	writeTimeout     = 2 * time.Second
)

// stream is a TCP connection that reads as whole, repaired messages.
type stream struct {
	net.Conn
	server   *Server
	path     wire.Path
	release  func()
	splitter wire.Splitter
	split    [][]byte // admitted one at a time, so that a flood finds the earlier ones made into calls
	ready    []byte
	deadline time.Time // for the first message
	err      error
}

func (s *Server) newStream(conn net.Conn, path wire.Path, release func()) *stream {
	stop := context.AfterFunc(s.closed, func() { conn.Close() })
	return &stream{Conn: conn, server: s, path: path, deadline: time.Now().Add(firstMessageWait), release: sync.OnceFunc(func() { stop(); release() })}
}

func (c *stream) Read(p []byte) (int, error) {
	if err := c.await(p); err != nil {
		return 0, err
	}
	n := copy(p, c.ready)
	c.ready = c.ready[n:]
	return n, nil
}

// await returns once a message is ready.
func (c *stream) await(scratch []byte) error {
	reply := func(p []byte) { _, _ = c.Write(p) } // a failure shows in the next read
	for len(c.ready) == 0 {
		if c.ready = nil; len(c.split) > 0 {
			c.ready, c.deadline = c.server.admit(c.split[0], c.path, reply), time.Time{}
			c.split[0], c.split = nil, c.split[1:]
			continue
		}
		if c.err != nil {
			return c.err
		}
		c.split = c.next(scratch)
		if c.splitter.Pings > 0 {
			c.splitter.Pings = 0
			reply([]byte("\r\n"))
		}
	}
	return nil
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
		if len(messages) == 0 && c.splitter.Hunting() {
			lobby.Stall(n)
		}
		return messages
	}
	if secure, ok := c.Conn.(*tls.Conn); ok && !secure.ConnectionState().HandshakeComplete && !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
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
