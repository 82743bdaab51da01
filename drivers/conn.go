package drivers

import (
	"errors"
	"io"
	"os"
	"time"
)

// Conn is an open link. Neither of its calls blocks for long, so one goroutine can read, write,
// keep time and stop, and nothing can write to a port that has been closed.
type Conn interface {
	// Read returns 0 and no error when nothing has come for a fraction of a second.
	Read(p []byte) (int, error)
	// Write fails with [os.ErrDeadlineExceeded] when the far end is not taking bytes.
	Write(p []byte) (int, error)
	// Peer is the far end's network address, or empty for a serial line.
	Peer() string
}

type closableConn interface {
	Conn
	io.Closer
}

const (
	pollInterval = 100 * time.Millisecond
	writeGrace   = 100 * time.Millisecond
)

// writeTimeout allows for the time that n bytes take on the wire.
func writeTimeout(n, baud int) time.Duration {
	if baud == 0 {
		return writeGrace
	}
	const bitsPerByte = 12 // at most, with parity and two stop bits
	return writeGrace + time.Duration(n*bitsPerByte)*time.Second/time.Duration(baud)
}

type deadliner interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// timedConn makes a Conn of a socket or a tty.
type timedConn struct {
	deadliner
	peer string
	baud int
}

func (c *timedConn) Peer() string { return c.peer }

func (c *timedConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(pollInterval)); err != nil {
		return 0, err
	}
	n, err := c.deadliner.Read(p)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, nil
	case errors.Is(err, io.EOF):
		return n, errHungUp
	}
	return n, err
}

func (c *timedConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(writeTimeout(len(p), c.baud))); err != nil {
		return 0, err
	}
	return c.deadliner.Write(p)
}

var errHungUp = errors.New("the far end closed the link")
