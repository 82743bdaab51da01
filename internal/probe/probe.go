// Package probe listens to an unknown line, and finds its speed, parity, framing and layout. It
// never writes, so it is safe on a Y-cable beside a CAD in service.
package probe

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"spillway/drivers"
)

// rest comes between two speeds, since some USB adapters hang when they are reopened at once.
const rest = 500 * time.Millisecond

// Run listens until it has heard a spill or a CDR block, or the context ends. It starts at the
// given speed, and tells note of each step. It fails if it could not even settle the line's settings.
func Run(ctx context.Context, address drivers.Address, baud int, note func(string)) (Findings, error) {
	e := &ear{search: newSearch(baud, address.IsSerial()), note: note, began: time.Now()}
	var err error
	for again := true; again; {
		err = e.use(ctx, drivers.Port{Address: address, Baud: e.Baud, DataBits: 8})
		if again = e.step == retune; again {
			select {
			case <-time.After(rest):
			case <-ctx.Done():
				again = false
			}
		}
	}
	if e.step == listen {
		e.judge()
	}
	switch {
	case e.Settled:
		return e.Findings, nil
	case err != nil && ctx.Err() == nil:
		return e.Findings, err
	case e.Garbage == "":
		return e.Findings, errors.New("nothing was heard: check the cable (it may need a null modem), then make a test call or wait for a heartbeat")
	case len(e.Tried) > 0:
		return e.Findings, fmt.Errorf("no frame was heard at %v baud, and each speed takes a frame to try: listen for longer, or make test calls; of the last bytes, %s", e.Tried, e.Garbage)
	}
	return e.Findings, errors.New("no frame was heard: " + e.Garbage)
}

// ear is a port's handler.
type ear struct {
	note  func(string)
	began time.Time

	mu sync.Mutex // a listening port serves each of its connections at once
	*search
	step   step
	hangUp context.CancelFunc
}

// use listens at one speed.
func (e *ear) use(ctx context.Context, port drivers.Port) error {
	ctx, e.hangUp = context.WithCancel(ctx)
	defer e.hangUp()
	e.step = listen
	return port.Use(ctx, e)
}

func (e *ear) Opened(address string) {
	if e.tunable {
		address += fmt.Sprintf(" at %d baud", e.Baud)
	}
	e.note("Listening to " + address + ".")
}

func (e *ear) Failed(error) {}

func (e *ear) Serve(ctx context.Context, conn drivers.Conn) error { return e.listenTo(ctx, conn) }

// listenTo is given no way to write.
func (e *ear) listenTo(ctx context.Context, line io.Reader) error {
	for buf := make([]byte, 4096); ctx.Err() == nil; {
		n, err := line.Read(buf)
		if e.take(buf[:n]); err != nil {
			return err
		}
	}
	return nil
}

func (e *ear) take(p []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.step != listen {
		return
	}
	before := e.Findings
	switch e.step = e.hear(p, time.Since(e.began)); {
	case e.step == retune:
		e.note("That was garbage.")
		e.hangUp()
	case e.step == finish:
		e.hangUp()
	case e.Settled && !before.Settled:
		e.note("The line is readable. Waiting for a spill: make a test call, or press Ctrl-C for what is known.")
	case !e.tunable && e.Garbage != "" && before.Garbage == "":
		e.note("Bytes are coming, but no frame yet. If this lasts, check the serial server's speed.")
	}
}
