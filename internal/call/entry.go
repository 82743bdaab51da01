package call

import (
	"cmp"
	"container/list"
	"fmt"
	"slices"
	"time"
)

// Limits of one record, each far above what a real call needs.
const (
	maxLocations = 1000 // a rebid every 15 s for four hours
	maxMessages  = 2000
	maxWarnings  = 50
	maxLinks     = 8
	maxDigits    = 64 // the latest are kept
)

// entry is a call that the tracker still follows.
type entry struct {
	Record
	memo Memo

	serial int
	heard  time.Duration // its last report
	queued time.Duration // when it began to linger, or was closed
	late   *Spill        // a spill that came after its dialog ended, and may be a redial's
	filed  keys
	queue  *list.List
	place  *list.Element

	closed                      bool // it has ended, and is kept only for its CDR block
	touched, revised, forgotten bool
}

// hasSpill reports whether ALI has described the call.
func (e *entry) hasSpill() bool { return e.memo.Link != "" }

// queueIn moves the entry to the back of a queue, or out of any.
func (e *entry) queueIn(queue *list.List) {
	if queue != nil && queue == e.queue {
		queue.MoveToBack(e.place)
		return
	}
	if e.queue != nil {
		e.queue.Remove(e.place)
	}
	if e.queue = queue; queue != nil {
		e.place = queue.PushBack(e)
	}
}

// learn takes in a report's facts. A report never blanks what is known, and one that is not
// trusted only fills gaps.
func (r *Record) learn(f *Facts, trusted bool) {
	take := func(known *string, reported string) {
		if reported != "" && (trusted || *known == "") {
			*known = reported
		}
	}
	// Other reports take a vehicle's call, or a text, for the ordinary call that carries it.
	isSettled := r.Kind == Telematics || r.Kind == Text
	if f.Kind == Telematics && r.Text == nil || f.Kind != "" && f.Kind != Unknown && !isSettled && (trusted || r.Kind == Unknown) {
		r.Kind = f.Kind
	}
	take(&r.CallID, f.CallID)
	take(&r.IncidentID, f.IncidentID)
	take(&r.Class, f.Class)
	take(&r.ESN, f.ESN)
	take(&r.Provider.ID, f.Provider.ID)
	take(&r.Provider.Name, f.Provider.Name)
	take(&r.Provider.Contact, f.Provider.Contact)
	take(&r.Provider.Type, f.Provider.Type)
	take(&r.PSAP, f.PSAP)
	take(&r.Comments, f.Comments)
	if len(f.Agencies) > 0 && (trusted || r.Agencies == nil) {
		r.Agencies = f.Agencies
	}
	if r.Tower == (Address{}) || trusted && f.Tower.Street != "" {
		r.Tower = cmp.Or(f.Tower, r.Tower)
	}

	c := &r.Caller
	take(&c.PANI, f.Caller.PANI)
	if c.Callback == c.PANI { // an INVITE's number has turned out to be the pANI
		c.Callback = ""
	}
	if f.Caller.Callback != c.PANI {
		take(&c.Callback, f.Caller.Callback)
	}
	take(&c.MainNumber, f.Caller.MainNumber)
	take(&c.Name, f.Caller.Name)
	c.CanCallBack = Dialable(c.Callback)
}

// locate adds a location report, and reports whether it is now the best.
func (r *Record) locate(l Location, at time.Time) bool {
	if l.Describes == "" {
		return r.Location.Describes == ""
	}
	l.At = at
	switch n := len(r.Locations); {
	case n > 0 && l.repeats(r.Locations[n-1]):
	case n == maxLocations:
		r.Locations = append(slices.Delete(r.Locations, 1, 2), l)
		r.warn(fmt.Sprintf("more than %d location reports: the first and the latest are kept", maxLocations))
	default:
		r.Locations = append(r.Locations, l)
	}
	if r.LookUps.Device == Found {
		r.reconcile()
		return r.Location.repeats(l)
	}
	if !l.displaces(r.Location) {
		return false
	}
	r.Location = l
	return true
}

// warn adds warnings, each once, and reports whether any was new.
func (r *Record) warn(warnings ...string) (added bool) {
	for _, w := range warnings {
		if len(r.Warnings) < maxWarnings && !slices.Contains(r.Warnings, w) {
			r.Warnings, added = append(r.Warnings, w), true
		}
	}
	return added
}

// transcribe adds, revises or withdraws a message.
func (r *Record) transcribe(m Message) {
	i := len(r.Transcript) - 1
	for i >= 0 && (r.Transcript[i].Turn != m.Turn || r.Transcript[i].From != m.From || r.Transcript[i].Via != m.Via) {
		i--
	}
	switch {
	case i >= 0 && m.Text == "":
		r.Transcript = slices.Delete(r.Transcript, i, i+1)
	case i >= 0:
		m.At = r.Transcript[i].At
		r.Transcript[i] = m
	case m.Text == "":
	case len(r.Transcript) == maxMessages:
		// The opening holds the address, and the end the present.
		r.Transcript = append(slices.Delete(r.Transcript, maxMessages/2, maxMessages/2+1), m)
		r.warn(fmt.Sprintf("more than %d messages: the first and the latest are kept", maxMessages))
	default:
		// A caller's first word is decoded a moment after it began, and we may have written since.
		i = len(r.Transcript)
		for i > 0 && !m.At.IsZero() && r.Transcript[i-1].From != m.From && r.Transcript[i-1].At.After(m.At) {
			i--
		}
		r.Transcript = slices.Insert(r.Transcript, i, m)
	}
}
