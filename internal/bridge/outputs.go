package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"spillway/config"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/journal"
)

// stopGrace is how long outputs get to finish when they are stopped. What one still owes then stays in the journal.
const stopGrace = 3 * time.Second

// output is one way to CAD, at work.
type output struct {
	config.Output
	courier      *cad.Courier
	finish, done chan struct{}
	abandon      context.CancelFunc
	isGone       atomic.Bool // another may have its cursor
}

// Couriers returns those of the outputs.
func (d *Daemon) Couriers() (couriers []*cad.Courier) {
	for _, o := range d.running() {
		couriers = append(couriers, o.courier)
	}
	return couriers
}

func (d *Daemon) running() []*output {
	if all := d.outputs.Load(); all != nil {
		return *all
	}
	return nil
}

func (d *Daemon) startOutputs(c *config.Config) error {
	d.stops = append(d.stops, func() error { d.stopOutputs(d.running()); return nil })
	d.board.Show("outputs", func() any {
		all := []cad.Status{}
		for _, courier := range d.Couriers() {
			all = append(all, courier.Status())
		}
		return all
	})
	started, err := d.openOutputs(c.CAD, 0)
	d.outputs.Store(&started)
	return err
}

// openOutputs returns those that it opened before any failure. One that is new to the journal
// begins with this run's first revision, or after the one given if that is later.
func (d *Daemon) openOutputs(all []config.Output, after int64) (started []*output, err error) {
	for _, settings := range all {
		o := &output{Output: settings, finish: make(chan struct{}), done: make(chan struct{})}
		save := func(c journal.Cursor) {
			if !o.isGone.Load() {
				d.hub.post(arrival{task: func(call.Moment) { d.journal.AddCursor(o.Name, c) }})
			}
		}
		cursor, known := d.journal.Cursor(o.Name)
		if !known {
			cursor.Seq = max(cursor.Seq, after)
		}
		o.courier, err = cad.NewCourier(o.Kind(), cad.Route{
			Site: cad.Site{Name: o.Name, Log: d.log.With("output", o.Name)},
			Type: o.Type, Feed: d.journal, Cursor: cursor, Save: save, Alarm: d.board.Set,
		})
		if err != nil {
			return started, fmt.Errorf("cad %s: %w", o.Name, err)
		}
		if !known {
			save(cursor)
		}
		var ctx context.Context
		ctx, o.abandon = context.WithCancel(context.Background())
		go func() { defer close(o.done); o.courier.Run(ctx, o.finish) }()
		started = append(started, o)
	}
	return started, nil
}

// stopOutputs lets each deliver all that has arrived, and stores its place.
func (d *Daemon) stopOutputs(all []*output) {
	d.hub.Sync()
	var stopping sync.WaitGroup
	for _, o := range all {
		stopping.Go(func() {
			defer o.isGone.Store(true)
			defer o.abandon()
			close(o.finish)
			select {
			case <-o.done:
				return
			case <-time.After(stopGrace):
				d.log.Warn("an output is behind, and will catch up when it next runs", "output", o.Name)
				o.abandon()
			}
			select { // for its place to be saved, unless it hangs
			case <-o.done:
			case <-time.After(time.Second):
			}
		})
	}
	stopping.Wait()
	d.hub.Sync()
}

// replaceOutputs runs those that are wanted, and leaves alone each that runs and has not changed. If one cannot be opened, the old ones run again.
func (d *Daemon) replaceOutputs(wanted []config.Output, hasChanged func(name string) bool) error {
	kept := slices.DeleteFunc(slices.Clone(d.running()), func(o *output) bool { return hasChanged(o.Name) })
	isKept := func(name string) bool {
		return slices.ContainsFunc(kept, func(o *output) bool { return o.Name == name })
	}
	old := slices.DeleteFunc(slices.Clone(d.running()), func(o *output) bool { return !hasChanged(o.Name) })
	d.hub.Sync()
	owedUpTo := d.journal.Last()
	d.stopOutputs(old)

	started, err := d.openOutputs(slices.DeleteFunc(slices.Clone(wanted), func(o config.Output) bool { return isKept(o.Name) }), owedUpTo) // so one that is renamed misses nothing
	gone := old
	if err != nil {
		d.stopOutputs(started)
		var before []config.Output
		for _, o := range old {
			before = append(before, o.Output)
		}
		gone = started
		var again error
		started, again = d.openOutputs(before, owedUpTo)
		err = errors.Join(err, again)
	}
	kept = append(kept, started...)
	d.outputs.Store(&kept)

	var names []string
	for _, o := range kept {
		names = append(names, o.Name)
		d.board.Set("cad/"+o.Name+"/removed", nil)
	}
	d.hub.consult(func(call.Moment) {
		for _, o := range slices.DeleteFunc(gone, func(o *output) bool { return slices.Contains(names, o.Name) }) {
			d.board.ClearAll("cad/" + o.Name)
			if cursor, _ := d.journal.Cursor(o.Name); cursor.Seq >= owedUpTo { // what came while it was being removed is not owed to it
				cursor.Seq = d.journal.Last()
				d.journal.AddCursor(o.Name, cursor)
			}
		}
		d.retire(names)
	})
	return err
}

// retireOutputs deals with the outputs that the journal knows and the configuration does not.
func (d *Daemon) retireOutputs(c *config.Config) error {
	var names []string
	for _, output := range c.CAD {
		names = append(names, output.Name)
	}
	d.retire(names)
	return nil
}

func (d *Daemon) retire(inUse []string) {
	for name, owed := range d.journal.Retire(inUse) {
		d.board.Set("cad/"+name+"/removed", fmt.Errorf("%d revisions are owed to %s, which is no longer in the configuration: "+
			"run with an output of that name until it has caught up (of type jsonl, if its CAD is gone), then remove it", owed, name))
	}
}
