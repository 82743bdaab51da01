package cad

import (
	"context"
	"time"

	"spillway/internal/journal"
)

const (
	// settleInterval is how often a busy output's place is saved. After a crash it is sent again
	// what it got since.
	settleInterval = 250 * time.Millisecond
	firstRetry     = 100 * time.Millisecond
	slowestRetry   = 5 * time.Second
)

// Feed is the sequence of all revisions.
type Feed interface {
	After(ctx context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error)
}

// Courier carries every revision to one output, in order and at least once. It has no queue of its
// own: an output that is slow or down falls behind in the journal, and delays nothing else.
type Courier struct {
	Feed    Feed
	Output  Output
	Cursor  int64           // the last revision delivered
	Settled func(seq int64) // the output has everything up to seq for good
	Trouble func(err error) // the output has failed or, with nil, works
}

// Run delivers until the context ends, or until finish is closed and all is delivered or the output fails.
func (c Courier) Run(ctx context.Context, finish <-chan struct{}) {
	defer c.Output.Close() //nolint:errcheck // what was not settled is sent again after the restart
	for wait := firstRetry; ; wait = min(2*wait, slowestRetry) {
		from := c.Cursor
		err := c.deliver(ctx, finish)
		if err == nil || ctx.Err() != nil {
			return
		}
		c.Trouble(err)
		if c.Cursor > from {
			wait = firstRetry
		}
		select {
		case <-time.After(wait):
		case <-finish:
			_ = c.deliver(ctx, finish) // one last try
			return
		case <-ctx.Done():
			return
		}
	}
}

// deliver works until the first failure, and leaves the cursor at what is known to be safe.
func (c *Courier) deliver(ctx context.Context, finish <-chan struct{}) error {
	if err := c.Output.Send(ctx, nil); err != nil {
		return err
	}
	sent, finishing := c.Cursor, false
	var due <-chan time.Time
	settle := func() error {
		if due = nil; sent == c.Cursor {
			return nil
		}
		err := c.Output.Settle()
		if err == nil {
			c.Cursor = sent
			c.Settled(sent)
		}
		return err
	}

	for {
		revisions, more, err := c.Feed.After(ctx, sent)
		if err == nil && len(revisions) > 0 {
			err = c.Output.Send(ctx, revisions)
		}
		if err != nil {
			_ = settle()
			return err
		}
		c.Trouble(nil)
		if len(revisions) > 0 {
			sent, more = revisions[len(revisions)-1].Seq, always
			if due == nil {
				due = time.After(settleInterval)
			}
		} else if finishing {
			return settle()
		}

		select {
		case <-more:
		case <-due:
			if err := settle(); err != nil {
				return err
			}
		case <-finish:
			finishing = true
		case <-ctx.Done():
			return settle()
		}
	}
}

// always is a channel that never makes its reader wait.
var always = func() <-chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()
