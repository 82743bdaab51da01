package load

import (
	"context"
	"fmt"
	"time"

	"spillway/internal/sim"
)

// links is how many connections share the spills. Each waits for one ACK before its next frame.
const links = 4

// link is one connection of the call-handling equipment, with a position that no centre is likely to have.
type link struct {
	*sim.CPE
	position string
}

func (r *run) openLinks() error {
	r.links = make(chan link, links)
	for i := range links {
		cpe, err := sim.DialCPE(r.ALI)
		if err != nil {
			return fmt.Errorf("--ali: %w: name a tcp-listen link of a server that is running", err)
		}
		r.closers = append(r.closers, func() { cpe.Close() })
		r.links <- link{cpe, fmt.Sprint(91 + i)}
	}
	return nil
}

// spill shows a call and erases it. Its wait counts from when it was due, so a link that falls behind shows.
func (r *run) spill(ctx context.Context, n int) outcome {
	o, began := outcome{number: number(maxCalls + n)}, time.Now()
	select {
	case l := <-r.links:
		defer func() { r.links <- l }()
		spill := sim.House(o.number)
		spill.Name = "LOAD TEST"
		err := l.Show(l.position, spill)
		if o.waited = time.Since(began); err == nil {
			err = l.Erase(l.position)
		}
		if err != nil {
			o.err = fmt.Errorf("no ACK (the link needs ack: true): %w", cause(err))
		}
	case <-time.After(answerWait):
		o.err = fmt.Errorf("the links were %v behind", answerWait)
	case <-ctx.Done():
		o.err = ctx.Err()
	}
	return o
}
