package cad

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"spillway/internal/journal"
)

const (
	// settleInterval is how often a busy output's place is saved. After a crash it is sent again
	// what it got since.
	settleInterval = 250 * time.Millisecond
	firstRetry     = 100 * time.Millisecond
	slowestRetry   = 5 * time.Second
	idleCheck      = time.Second
	// stalled is longer than any output's own time-out, and shows a pipe or a disk that hangs.
	stalled = 15 * time.Second
)

// Feed is the sequence of all revisions. [journal.Journal] says what each method does.
type Feed interface {
	Last() int64
	Live() []journal.Revision
	After(ctx context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error)
	Between(ctx context.Context, id string, after, upTo int64) ([]journal.Revision, error)
}

// Route is what a courier works between.
type Route struct {
	Site
	Type   string
	Feed   Feed
	Cursor journal.Cursor
	Save   func(journal.Cursor)
	Alarm  func(subject string, err error) // nil clears it
}

// Courier carries every revision to one output, at least once and in order within each call. It has no
// queue of its own: an output that is slow or down falls behind in the journal, and delays nothing else.
type Courier struct {
	route  Route
	output Output
	round  *round
	saved  journal.Cursor
	resend chan struct{}

	mu       sync.Mutex // only the courier's goroutine, or its output's during Send, changes what this guards
	ledger   *ledger
	wanted   map[string]bool // to be sent again
	oldest   journal.Revision
	receipts int
	status   Status
}

// NewCourier opens an output.
func NewCourier(kind Kind, route Route) (c *Courier, err error) {
	c = &Courier{route: route, saved: route.Cursor, ledger: ledgerAt(route.Cursor), resend: make(chan struct{}, 1), wanted: map[string]bool{}}
	c.round = newRound(route.Feed, c.ledger)
	route.Memory, route.Live = c.ledger.Memory, route.Feed.Live
	c.output, err = kind.Open(route.Site)
	return c, err
}

// Run delivers until the context ends, or until finish is closed and all is delivered or the output fails.
func (c *Courier) Run(ctx context.Context, finish <-chan struct{}) {
	defer c.output.Close() //nolint:errcheck // what was not settled is sent again after the restart
	c.announce()
	for backOff := firstRetry; ; backOff = min(2*backOff, slowestRetry) {
		before := c.receipts
		err := c.deliver(ctx, finish)
		if err == nil || ctx.Err() != nil {
			return
		}
		if c.trouble(err); c.receipts > before {
			backOff = firstRetry
		}
		delay, _ := errors.AsType[Delay](err)
		select {
		case <-time.After(cmp.Or(delay.After, backOff)):
		case <-finish:
			if delay.After <= slowestRetry {
				_ = c.deliver(ctx, finish) // one last try
			}
			return
		case <-ctx.Done():
			return
		}
	}
}

// deliver works until the first failure, and leaves the ledger at what is known to be safe.
func (c *Courier) deliver(ctx context.Context, finish <-chan struct{}) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.route.Log.Error("panic in an output", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = errors.New("a fault in Spillway stopped it")
		}
	}()
	r, settled := c.round, time.Now()
	r.begin(c.ledger)
	for finishing, unsettled := false, false; ; {
		before, cursor := c.receipts, c.ledger.cursor
		sent, err := c.step(ctx, r)
		unsettled = unsettled || c.receipts > before || c.ledger.cursor > cursor
		isIdle := sent == 0 && c.ledger.cursor == cursor
		if stops := err != nil || ctx.Err() != nil || isIdle && finishing; stops || time.Since(settled) >= settleInterval {
			if err = cmp.Or(err, c.settle()); stops || err != nil {
				return err
			}
			settled, unsettled = time.Now(), false
		}
		if !isIdle {
			continue
		}
		wait := idleCheck
		if unsettled {
			wait = settleInterval - time.Since(settled)
		}
		select {
		case <-r.more:
		case <-c.resend:
		case <-time.After(wait):
		case <-finish:
			finishing = true
		case <-ctx.Done():
		}
	}
}

// step sends one batch, which may be empty, and returns its size.
func (c *Courier) step(ctx context.Context, r *round) (int, error) {
	r.gather(ctx, c.ledger)
	c.update(r, nil)
	batch, resent := r.plan(ctx, c.ledger)

	var overflow error
	watchdog := time.AfterFunc(stalled, func() { c.trouble(fmt.Errorf("it has taken nothing for %v", stalled)) })
	defer watchdog.Stop()
	err := c.output.Send(ctx, batch, func(r journal.Revision, refusal error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if overflow != nil || !c.ledger.enter(r, refusal) {
			overflow = cmp.Or(overflow, fmt.Errorf("%d calls are set aside already, and this one waits: %w", maxSetAside, refusal))
			return
		}
		c.round.took(r.CallID)
		if c.receipts++; refusal == nil {
			c.status.LastDeliveryAt = time.Now().UTC()
		} else {
			c.status.LastError, c.status.LastErrorAt = refusal.Error(), time.Now().UTC()
		}
	})
	c.update(r, resent)
	if err = cmp.Or(err, overflow); err == nil && r.unread != nil && ctx.Err() == nil {
		c.trouble(fmt.Errorf("its backlog cannot be read: %w", r.unread))
	} else if err == nil {
		c.trouble(nil)
	}
	return len(batch) + len(resent), err
}

// update brings the ledger up to date with the round, and with what has been asked for again.
func (c *Courier) update(r *round, resent []string) {
	defer c.announce()
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, id := range resent {
		delete(c.ledger.Refused, id)
	}
	for id := range c.wanted {
		if aside := c.ledger.Refused[id]; aside != nil {
			aside.Again = true
		}
	}
	clear(c.wanted)
	if r.advance(c.ledger); len(r.window) > 0 {
		c.oldest = r.window[0]
	}
}

func (c *Courier) settle() error {
	memory, err := c.output.Settle()
	c.mu.Lock()
	if c.ledger.Memory = memory; err != nil {
		c.ledger = ledgerAt(c.saved)
		c.round = newRound(c.route.Feed, c.ledger)
	}
	now := c.ledger.save()
	c.mu.Unlock()
	if now.Seq != c.saved.Seq || !bytes.Equal(now.State, c.saved.State) {
		c.saved = now
		c.route.Save(now)
	}
	return err
}
