package drivers

import (
	"errors"
	"os"
	"slices"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/windows"
)

func (p Port) openSerial() (closableConn, error) {
	port, err := serial.Open(p.Address.target, p.mode())
	if err != nil {
		return nil, p.explain(err)
	}
	if err := port.SetReadTimeout(pollInterval); err != nil {
		_ = port.Close()
		return nil, p.explain(err)
	}
	return &comPort{Port: port, baud: p.Baud, writing: make(chan struct{}, 1)}, nil
}

// comPort adds the write time-out that the serial library lacks.
type comPort struct {
	serial.Port
	baud    int
	writing chan struct{} // holds a token while a write is under way
}

func (c *comPort) Peer() string { return "" }

// Read takes a time-out for a quiet line, also where it is reported as an error, as it is by Wine.
func (c *comPort) Read(p []byte) (int, error) {
	n, err := c.Port.Read(p)
	if errors.Is(err, windows.ERROR_TIMEOUT) {
		return n, nil
	}
	return n, err
}

func (c *comPort) Write(p []byte) (int, error) {
	select {
	case c.writing <- struct{}{}:
	default:
		return 0, os.ErrDeadlineExceeded // the last write is still stuck
	}
	done := make(chan error, 1)
	go func(p []byte) {
		_, err := c.Port.Write(p)
		<-c.writing
		done <- err
	}(slices.Clone(p))

	select {
	case err := <-done:
		if err != nil {
			return 0, err
		}
		return len(p), nil
	case <-time.After(writeTimeout(len(p), c.baud)):
		_ = c.ResetOutputBuffer() // aborts the write
		return 0, os.ErrDeadlineExceeded
	}
}
