package adviser

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"spillway/internal/call"
	"spillway/internal/directory"
)

const (
	historyTimeout = 5 * time.Second
	// historyScan is how many of a number's records are read to find its history, since not all of them count.
	historyScan = 4 * maxEarlier
	// retryAfter is how soon a look-up that failed is made again, while its call is up or awaits a callback.
	retryAfter = 30 * time.Second
)

// Records is where the calls are kept.
type Records interface {
	// Before returns the latest calls with a callback number that began before a call, newest first.
	Before(ctx context.Context, id, number string, since time.Time, limit int) ([]call.Record, error)
	// Amend applies an event to a call, however old.
	Amend(id string, event call.Event) error
}

// Enquirer makes the look-ups that take time, each on a goroutine of its own. Observe, Tick and
// Relocate are for the one goroutine that owns the tracker.
type Enquirer struct {
	adviser  *Adviser
	records  Records
	services map[call.LookUp]func(context.Context, enquiry) (call.Finding, error)

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu    sync.Mutex
	out   map[enquiry]bool          // those that have yet to be answered
	again map[enquiry]time.Duration // when each is next due
}

// enquiry is one look-up for one call.
type enquiry struct {
	id, number string
	of         call.LookUp
	started    time.Time
}

// NewEnquirer returns one that has begun nothing.
func NewEnquirer(a *Adviser, records Records) (*Enquirer, error) {
	e := &Enquirer{
		adviser: a, records: records, out: map[enquiry]bool{}, again: map[enquiry]time.Duration{},
		services: map[call.LookUp]func(context.Context, enquiry) (call.Finding, error){},
	}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	if a.settings.History != nil {
		e.services[call.OfHistory] = e.history
	}
	if s := a.settings.Profiles; s != nil && s.File == "" {
		service, err := directory.NewProfileService(s.Service)
		if err != nil {
			return nil, err
		}
		e.services[call.OfProfile] = func(ctx context.Context, q enquiry) (f call.Finding, err error) {
			f.Profile, err = service.Find(ctx, q.number)
			return f, err
		}
	}
	if s := a.settings.Device; s != nil {
		locator, err := directory.NewLocator(*s)
		if err != nil {
			return nil, err
		}
		e.services[call.OfDevice] = func(ctx context.Context, q enquiry) (f call.Finding, err error) {
			f.Fix, err = locator.Locate(ctx, q.number)
			return f, err
		}
	}
	return e, nil
}

// Close abandons what is under way. Those look-ups stay pending.
func (e *Enquirer) Close() {
	e.mu.Lock()
	e.cancel()
	e.mu.Unlock()
	e.running.Wait()
}

// Observe follows a call, and begins the look-ups that it waits for.
func (e *Enquirer) Observe(change call.Change, now time.Duration) {
	r := change.Record
	if r.LookUps.Number == "" && !r.Outgoing {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if first, observed := outcomeOf(r); change.Revised && observed != nil {
		e.spawn(func() { _ = e.records.Amend(first, call.Observed{ID: first, From: call.RoleSystem, Values: observed}) }) // it may be gone
	}
	for of, outcome := range map[call.LookUp]call.Outcome{call.OfHistory: r.LookUps.History, call.OfProfile: r.LookUps.Profile, call.OfDevice: r.LookUps.Device} {
		q := enquiry{r.ID, r.LookUps.Number, of, r.StartedAt}
		if outcome == call.Awaited {
			e.ask(q)
		}
		var wait time.Duration
		if s := e.adviser.settings.Device; of == call.OfDevice && s != nil {
			wait = s.Every
		}
		if r.State == call.Ended {
			wait = 0
		}
		if outcome == call.Unavailable && (r.State != call.Ended || r.CallbackDue) {
			wait = cmp.Or(wait, retryAfter)
		}
		if _, planned := e.again[q]; outcome == "" || wait == 0 {
			delete(e.again, q)
		} else if !planned {
			e.again[q] = now + wait
		}
	}
}

// Tick repeats the look-ups that are due. Current returns a call that the tracker still follows.
func (e *Enquirer) Tick(now time.Duration, current func(id string) *call.Record) {
	var due []*call.Record
	e.mu.Lock()
	for q, at := range e.again {
		if at > now {
			continue
		}
		delete(e.again, q)
		if r := current(q.id); r != nil && r.LookUps.Number == q.number {
			e.ask(q)
			due = append(due, r)
		}
	}
	e.mu.Unlock()
	for _, r := range due {
		e.Observe(call.Change{Record: r}, now)
	}
}

// Relocate asks the device location service about a call now.
func (e *Enquirer) Relocate(r *call.Record) error {
	if r == nil || r.LookUps.Device == "" || e.services[call.OfDevice] == nil {
		return errors.New("no device location service is asked about it")
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ask(enquiry{r.ID, r.LookUps.Number, call.OfDevice, r.StartedAt})
	return nil
}

func (e *Enquirer) spawn(work func()) {
	if e.ctx.Err() == nil {
		e.running.Go(work)
	}
}

func (e *Enquirer) ask(q enquiry) {
	service := e.services[q.of]
	if service == nil || e.out[q] {
		return
	}
	e.out[q] = true
	e.spawn(func() {
		finding, err := e.consult(service, q)
		if finding.ID, finding.Number, finding.Of = q.id, q.number, q.of; err != nil {
			finding.Failure = err.Error()
		}
		if e.ctx.Err() == nil {
			_ = e.records.Amend(q.id, finding) // if the journal has lost the call, there is no one to tell
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		delete(e.out, q)
	})
}

// consult turns a panic into the failure of one look-up.
func (e *Enquirer) consult(service func(context.Context, enquiry) (call.Finding, error), q enquiry) (_ call.Finding, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("a fault in Spillway stopped it")
		}
	}()
	return service(e.ctx, q)
}

func (e *Enquirer) history(ctx context.Context, q enquiry) (call.Finding, error) {
	ctx, cancel := context.WithTimeout(ctx, historyTimeout)
	defer cancel()
	records, err := e.records.Before(ctx, q.id, q.number, e.adviser.earliest(q.started), historyScan)
	var before []call.Earlier
	for i := range records {
		if earlier, counts := e.adviser.summarise(&records[i]); counts {
			before = append(before, earlier)
		}
	}
	return call.Finding{History: e.adviser.recollect(before, q.started)}, err
}
