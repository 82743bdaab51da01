package nats

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"spillway/internal/cad"
	"spillway/internal/journal"
)

const (
	callsAtOnce = 64
	// sendTimeout holds even while the library, which dials and writes under a lock, heeds no context.
	sendTimeout = 10 * time.Second
)

type broker interface {
	// prepare returns why nothing can be published, or nil.
	prepare(context.Context) error
	publish(context.Context, journal.Revision) (refusal, err error)
	close()
}

// publisher has many calls in flight, and one revision of each. A revision is published only once
// the one before it is stored, so any copy of that one which is still on its way is dropped as a duplicate.
type publisher struct {
	broker broker
}

type outcome struct {
	revision journal.Revision
	refusal  error
}

func (p *publisher) Send(ctx context.Context, revisions []journal.Revision, receipt cad.Receipt) error {
	ctx, cancel := context.WithTimeoutCause(ctx, sendTimeout, fmt.Errorf("no server has answered for %v", sendTimeout))
	defer cancel()
	var err error
	outcomes := make(chan outcome, len(revisions)) // so that work which is given up on can end
	go func(calls [][]journal.Revision) {
		defer close(outcomes)
		if err = p.broker.prepare(ctx); err == nil {
			err = p.publish(ctx, calls, outcomes)
		}
	}(cad.ByCall(revisions))
	for {
		select {
		case o, more := <-outcomes:
			if !more {
				return err
			}
			receipt(o.revision, o.refusal)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// publish begins nothing new after a failure, or once its patience is spent.
func (p *publisher) publish(ctx context.Context, calls [][]journal.Revision, outcomes chan<- outcome) error {
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(callsAtOnce)
	began := time.Now()
	for i, call := range calls {
		group.Go(func() error {
			for j, r := range call {
				if isFirst := i+j == 0; !isFirst && (failed.Load() || time.Since(began) >= cad.Patience) {
					break
				}
				refusal, err := p.broker.publish(ctx, r)
				if err != nil {
					failed.Store(true)
					return err
				}
				outcomes <- outcome{r, refusal}
			}
			return nil
		})
	}
	return group.Wait()
}

// Settle has nothing to do: a receipt is the stream's own word.
func (p *publisher) Settle() ([]byte, error) { return nil, nil }

func (p *publisher) Close() error {
	p.broker.close()
	return nil
}
