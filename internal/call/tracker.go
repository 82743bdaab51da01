package call

import (
	"container/list"
	"slices"
	"time"
)

// Rules are the times by which the tracker tells calls apart.
type Rules struct {
	// PANIWindow is how long after a call's last report its pANI alone still identifies it.
	PANIWindow time.Duration `key:"pani_window" default:"2m" range:"1s-30m"`
	// IdleTimeout ends a call that gets no erase, unless its SIP dialog is up.
	IdleTimeout time.Duration `key:"idle_timeout" default:"30m" range:"1s-24h"`
	// CDRWait is how long after its end a call can be completed by its block of a call detail record.
	CDRWait time.Duration `key:"cdr_wait" default:"15m" range:"0s-24h"`
}

// straggle is how long a spill may trail the event that it belongs with: a resend its first copy,
// or the spill of a quick hang-up its BYE.
const straggle = 10 * time.Second

// Tracker folds events into records, one record a call. It is not safe for concurrent use.
type Tracker struct {
	rules Rules
	newID func() string
	now   Moment

	review Reviewer

	serial       int
	open, closed index
	byID         map[string]*entry
	byDialog     map[Dialog]*entry
	desks        desks
	idle         list.List // calls without a dialog, longest unheard first
	lingering    list.List // calls whose dialog has just ended, earliest first
	awaiting     list.List // closed calls, earliest first

	touched []*entry
	changes []Change
}

// Change is a call that an event has touched. It is valid until the tracker's next use.
type Change struct {
	Record  *Record
	Memo    *Memo
	Serial  int  // counts calls from 0 in order of start
	Revised bool // the record has a new revision; otherwise only the memo differs
	Final   bool // the tracker has forgotten the call
}

// NewTracker returns a tracker that names each new call by newID.
func NewTracker(rules Rules, newID func() string) *Tracker {
	return &Tracker{
		rules: rules, newID: newID,
		open: index{}, closed: index{}, byID: map[string]*entry{}, byDialog: map[Dialog]*entry{}, desks: desks{},
	}
}

// Apply lets time pass until now, then applies the event. It gives each call at most one revision.
func (t *Tracker) Apply(now Moment, event Event) []Change {
	t.now = Moment{Wall: now.Wall, Elapsed: max(now.Elapsed, t.now.Elapsed)}
	t.expire()
	event.apply(t)

	t.changes = t.changes[:0]
	for _, e := range t.touched {
		if e.revised {
			e.Revision++
			e.UpdatedAt = t.now.Wall
			e.complete(t.review)
		}
		t.changes = append(t.changes, Change{&e.Record, &e.memo, e.serial, e.revised, e.forgotten})
		e.touched, e.revised = false, false
	}
	t.touched = t.touched[:0]
	return t.changes
}

func (Tick) apply(*Tracker) {}

func (EndOfInput) apply(t *Tracker) {
	for t.idle.Len() > 0 {
		t.finish(front(&t.idle), EndOfCapture)
	}
	// A dialog that is still up stays as it is: the capture ended, and the call did not.
	for _, e := range t.byID {
		t.forget(e)
	}
	slices.SortFunc(t.touched, func(a, b *entry) int { return a.serial - b.serial })
}

func (t *Tracker) expire() {
	for e := front(&t.idle); e != nil && t.since(e.heard) >= t.rules.IdleTimeout; e = front(&t.idle) {
		t.finish(e, Idle)
		if !e.EndedAt.IsZero() { // a capture's clock moves in leaps
			e.EndedAt = e.EndedAt.Add(t.rules.IdleTimeout - t.since(e.heard))
		}
	}
	for e := front(&t.lingering); e != nil && t.since(e.queued) > straggle; e = front(&t.lingering) {
		t.close(e)
	}
	for e := front(&t.awaiting); e != nil && t.since(e.queued) > t.rules.CDRWait; e = front(&t.awaiting) {
		t.forget(e)
	}
}

func (t *Tracker) since(then time.Duration) time.Duration { return t.now.Elapsed - then }

func front(l *list.List) *entry {
	if l.Len() == 0 {
		return nil
	}
	return l.Front().Value.(*entry)
}

// begin starts a record.
func (t *Tracker) begin() *entry {
	e := t.adopt(Record{Schema: Schema, ID: t.newID(), State: Active, StartedAt: t.now.Wall, Facts: Facts{Kind: Unknown}})
	t.revise(e)
	return e
}

func (t *Tracker) adopt(r Record) *entry {
	e := &entry{Record: r, serial: t.serial}
	t.serial++
	t.byID[r.ID] = e
	return e
}

// touch notes that the call's memo has changed, and revise that its record has.
func (t *Tracker) touch(e *entry) {
	if !e.touched {
		e.touched = true
		t.touched = append(t.touched, e)
	}
}

func (t *Tracker) revise(e *entry) {
	t.touch(e)
	e.revised = true
}

// hear notes a report of the call, which puts off its idle time-out.
func (t *Tracker) hear(e *entry) {
	t.touch(e)
	e.heard, e.memo.HeardAt = t.now.Elapsed, t.now.Wall
	if e.memo.Dialog == "" {
		e.queueIn(&t.idle)
	}
}

func (t *Tracker) end(e *entry, reason EndReason) {
	t.revise(e)
	e.State, e.EndReason, e.EndedAt = Ended, reason, t.now.Wall
	e.dismiss(t.now.Wall)
}

// finish ends a call to which no more spills can belong.
func (t *Tracker) finish(e *entry, reason EndReason) {
	t.end(e, reason)
	t.close(e)
}

// close takes an ended call out of the reach of spills and INVITEs.
func (t *Tracker) close(e *entry) {
	if t.rules.CDRWait == 0 || e.CDR != "" {
		t.forget(e)
		return
	}
	t.desks.vacate(e)
	t.open.file(e, keys{})
	t.closed.file(e, e.keys())
	e.closed, e.queued = true, t.now.Elapsed
	e.queueIn(&t.awaiting)
}

func (t *Tracker) forget(e *entry) {
	t.touch(e)
	e.forgotten = true
	e.queueIn(nil)
	t.indexOf(e).file(e, keys{})
	t.desks.vacate(e)
	delete(t.byID, e.ID)
	if t.byDialog[e.memo.Dialog] == e {
		delete(t.byDialog, e.memo.Dialog)
	}
}

func (t *Tracker) indexOf(e *entry) index {
	if e.closed {
		return t.closed
	}
	return t.open
}

// refile brings the index and the links up to date with a call's numbers.
func (t *Tracker) refile(e *entry) {
	if t.indexOf(e).file(e, e.keys()); !e.closed {
		t.link(e)
	}
}
