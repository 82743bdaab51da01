// Package send is the call-handling equipment's end of a link to a CAD, and plays captures into it.
package send

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"spillway/drivers"
	"spillway/internal/capture"
)

// steadyPace is the time from frame to frame of a capture that has no times.
const steadyPace = time.Second

// Sender is the equipment's end of a link.
type Sender struct {
	Port    drivers.Port
	Speed   float64       // 2 is twice the capture's pace; 0 leaves out every pause
	Wait    time.Duration // for each answer; 0 if the CAD gives none
	Resends int           // of a frame, after a NAK or a silence

	Opened func(address string)
	Report func(Attempt)
}

// Run plays the capture over one connection. It fails unless every whole frame was acknowledged.
func (s Sender) Run(ctx context.Context, f *capture.File) (Totals, error) {
	portCtx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	h := &handler{sender: s, file: f, hangUp: hangUp}
	err := s.Port.Use(portCtx, h)
	if h.served.Load() {
		err = h.err
	}
	switch t := h.totals; {
	case ctx.Err() != nil:
		err = errors.New("stopped before the end of the capture")
	case err != nil:
	case t.Failed > 0 && t.Acknowledged+t.NAKs == 0:
		err = errors.New("the CAD never answered: check the cable and the speed, or use --no-ack if it is not meant to")
	case t.Failed > 0:
		err = fmt.Errorf("%d of %d frames were not acknowledged: see the CAD's log for why", t.Failed, t.Frames)
	}
	return h.totals, err
}

// handler gives the capture to a port's first connection.
type handler struct {
	sender Sender
	file   *capture.File
	hangUp context.CancelFunc

	served atomic.Bool
	totals Totals
	err    error
}

func (h *handler) Opened(address string) { h.sender.Opened(address) }
func (h *handler) Failed(error)          {}

func (h *handler) Serve(ctx context.Context, conn drivers.Conn) error {
	if h.served.Swap(true) {
		return nil
	}
	defer h.hangUp()
	h.totals, h.err = h.sender.play(ctx, conn, h.file)
	return h.err
}

func (s Sender) play(ctx context.Context, conn drivers.Conn, f *capture.File) (Totals, error) {
	ctx, stop := context.WithCancel(ctx)
	pl := &player{Sender: s, line: NewLine(s.Port, conn), habits: f.Habits}
	var listening sync.WaitGroup
	listening.Go(func() { _ = pl.line.Listen(ctx) })
	defer listening.Wait()
	defer stop()
	err := pl.play(ctx, f)
	if errors.Is(err, errStalled) {
		err = fmt.Errorf("%w, or lower --speed", err)
	}
	return pl.totals, err
}
