package bridge

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/procedure"
)

// loadPatience is how long the start waits for the site's files. Calls must not wait for a large map.
const loadPatience = time.Second

// startLookUps begins to read the site's files. One that cannot be used is an alarm, not an error.
func (d *Daemon) startLookUps(*config.Config) error {
	d.stops = append(d.stops, func() error { d.hub.enquirer.Close(); return nil })
	var loading sync.WaitGroup
	first := d.adviser.Load()
	for _, source := range first.Sources() {
		loading.Go(func() {
			notes, err := source.Load()
			if d.adviser.Load() != first {
				return // a reload has overtaken it
			}
			if d.hub.Report(call.Reconsider{}); err != nil {
				d.board.Set(source.Name, fmt.Errorf("%w; until then this look-up counts as unknown", err))
				return
			}
			d.log.Info("loaded", "what", source.Name)
			for _, note := range notes {
				d.log.Warn(note)
			}
		})
	}
	loaded := make(chan struct{})
	go func() { loading.Wait(); close(loaded) }()
	select {
	case <-loaded:
	case <-time.After(loadPatience):
	}
	return nil
}

// Procedure returns the site's.
func (d *Daemon) Procedure() *procedure.Procedure { return d.adviser.Load().Procedure }

// Atlas returns the site's map.
func (d *Daemon) Atlas() *atlas.Atlas { return d.adviser.Load().Atlas() }

// Observe notes a call taker's observations of any call, however old.
func (d *Daemon) Observe(id, by string, values map[string]string) error {
	err := d.Amend(id, call.Observed{ID: id, From: call.RoleCallTaker, Name: by, Values: values})
	if unsafe, given := values[call.KeyUnsafe]; given && err == nil {
		return d.passOn(id, unsafe)
	}
	return err
}

// passOn tells the caller's other unfinished calls whether a call back is unsafe. Later ones find it in their history.
func (d *Daemon) passOn(id, unsafe string) error {
	r, err := d.recordOf(id)
	if err != nil || !r.Caller.CanCallBack {
		return err
	}
	for _, other := range d.recent(r.Caller.Callback) {
		if other.ID != id && (other.State != call.Ended || other.CallbackDue) {
			err = errors.Join(err, d.Amend(other.ID, call.Observed{ID: other.ID, From: call.RoleSystem, Values: map[string]string{call.KeyUnsafe: unsafe}}))
		}
	}
	return err
}

// recent returns a number's calls for which "unsafe to call back" holds. A journal in trouble must not stop a call back, so it may give none.
func (d *Daemon) recent(number string) []call.Record {
	const most = 100
	records, _ := d.Before(context.Background(), "", number, time.Now().Add(-adviser.UnsafeFor), most)
	return records
}

// Amend applies an event to a call. One that the tracker has forgotten is brought back from the journal for it.
func (d *Daemon) Amend(id string, event call.Event) error {
	followed := false
	d.hub.consult(func(now call.Moment) {
		if followed = d.hub.tracker.Record(id) != nil; followed {
			d.hub.apply(now, event)
		}
	})
	if followed {
		return nil
	}
	d.recalling.Lock() // or two would make the same revision
	defer d.recalling.Unlock()
	r, err := d.recordOf(id)
	if err == nil && r.State != call.Ended {
		err = errors.New("the call is yet to be restored from the journal: try again")
	}
	if err == nil {
		d.hub.store(arrival{events: events{call.Recall{Record: r, Event: event}}})
	}
	return err
}

// recordOf returns a call's latest revision. The journal has it even while calls are flowing from memory.
func (d *Daemon) recordOf(id string) (r call.Record, err error) {
	d.hub.Sync()
	latest, found, err := d.journal.Call(context.Background(), id)
	if err != nil || !found {
		return r, cmp.Or(err, errors.New("there is no such call"))
	}
	err = json.Unmarshal(latest.JSON, &r)
	return r, err
}

// Before implements [adviser.Records].
func (d *Daemon) Before(ctx context.Context, id, number string, since time.Time, limit int) ([]call.Record, error) {
	d.hub.Sync()
	found, err := d.journal.Calls(ctx, journal.Filter{Callback: number, Before: id, Since: since, Limit: limit})
	records := make([]call.Record, len(found))
	for i, latest := range found {
		err = cmp.Or(err, json.Unmarshal(latest.JSON, &records[i]))
	}
	return records, err
}

// checkSafe refuses to ring a caller of whom a call taker's latest word, on this call or a recent one, is that it is unsafe.
func (d *Daemon) checkSafe(r *call.Record, number string) error {
	word := r.Observations[call.KeyUnsafe]
	for _, other := range d.recent(number) {
		if said := other.Observations[call.KeyUnsafe]; said.At.After(word.At) {
			word = said
		}
	}
	if word.Value == call.Yes {
		return errors.New(`a call back is marked as unsafe for this caller: to make it all the same, add "confirm": true`)
	}
	return nil
}
