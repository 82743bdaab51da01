package load

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"
)

// run is a plan at work.
type run struct {
	Plan
	trunk   *trunk
	pump    *pump
	desks   *desks
	scripts [scripts]*script
	links   chan link
	closers []func()

	calls, spills, texts ledger
}

// outcome is what became of one call, spill or text session.
type outcome struct {
	number string
	text   string        // that its transcript must have
	waited time.Duration // for its answer, its refusal or its ACK
	audio  Audio
	err    error
}

// ledger is the outcomes of one batch.
type ledger struct {
	mu        sync.Mutex
	outcomes  []outcome
	now, most int // that are up
}

func (l *ledger) up() (down func()) {
	count := func(change int) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.now += change
		l.most = max(l.most, l.now)
	}
	count(1)
	return func() { count(-1) }
}

// fill begins each of a batch at its time, however the earlier ones are faring, as callers do.
func (l *ledger) fill(ctx context.Context, b Batch, one func(context.Context, int) outcome) {
	var running sync.WaitGroup
	defer running.Wait()
	for n, began := 0, time.Now(); n < b.Count && sleep(ctx, b.due(n)-time.Since(began)); n++ {
		running.Go(func() {
			o := one(ctx, n)
			l.mu.Lock()
			defer l.mu.Unlock()
			l.outcomes = append(l.outcomes, o)
		})
	}
}

// sleep reports whether the run goes on.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// cause leaves out the ports, so that failures of one kind are counted together.
func cause(err error) error {
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	return err
}

// Run carries out a plan that has been checked. An error means that there is no verdict.
func Run(ctx context.Context, p Plan) (*Report, error) {
	r := &run{Plan: p}
	earlier, err := r.newestRecord(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.open(); err != nil {
		r.close()
		return nil, err
	}
	var batches sync.WaitGroup
	batches.Go(func() { r.calls.fill(ctx, p.Calls, r.call) })
	batches.Go(func() { r.spills.fill(ctx, p.Spills, r.spill) })
	batches.Go(func() { r.texts.fill(ctx, p.Texts, r.text) })
	batches.Wait()

	report := &Report{Calls: r.calls.tally(), Spills: r.spills.tally(), Texts: r.texts.tally(), allowRefusals: p.AllowRefusals}
	if r.desks != nil {
		report.Desks = new(r.desks.close())
	}
	if r.close(); ctx.Err() != nil {
		return nil, errors.New("the run was stopped and its calls hung up, so there is no verdict")
	}
	if r.pump != nil {
		report.Late = r.pump.late
	}
	report.Records, report.unread = r.checkRecords(ctx, earlier)
	return report, nil
}

func (r *run) open() (err error) {
	if r.Spills.Count > 0 {
		err = r.openLinks()
	}
	if err != nil || r.Calls.Count == 0 {
		return err
	}
	say, reply := typing, newScript("", nil, r.Hold)
	if r.Sound == "speech" {
		say, reply = speech, speech(scripts, r.Hold)
	}
	for i := range min(scripts, r.Calls.Count) {
		r.scripts[i] = say(i, r.Hold)
	}
	if r.trunk, err = dialTrunk(r.SIP); err != nil {
		return fmt.Errorf("--sip: %w: name one of the server's sip.listen", err)
	}
	r.closers = append(r.closers, r.trunk.close)
	if r.pump, err = newPump(r.trunk.local.Addr()); err != nil {
		return err
	}
	if r.closers = append(r.closers, r.pump.close); !r.Desks.IsValid() {
		return nil
	}
	if r.desks, err = newDesks(r.Desks, r.SIP.Addr.Addr(), r.pump, reply); err != nil {
		return fmt.Errorf("--desks: %w: choose an address of this machine and a free port", err)
	}
	return nil
}

func (r *run) close() {
	for _, closer := range slices.Backward(r.closers) {
		closer()
	}
}
