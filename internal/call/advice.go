package call

import "slices"

// Advice is what the site's procedure says to do about a call, on what is known so far.
type Advice struct {
	Status     AdviceStatus      `json:"status"`
	TypeCode   string            `json:"type_code,omitempty"` // none when no incident is needed
	Fields     map[string]string `json:"fields,omitempty"`
	Steps      []string          `json:"steps,omitempty"`
	Procedure  string            `json:"procedure,omitempty"`
	Rule       string            `json:"rule,omitempty"`
	Location   Location          `json:"location,omitzero"`  // the one to use
	FindOut    []string          `json:"find_out,omitempty"` // the observations that could change it
	TransferTo string            `json:"transfer_to,omitempty"`
}

// AdviceStatus is whether advice may yet change.
type AdviceStatus string

// The statuses.
const (
	Decided   AdviceStatus = "decided"
	Undecided AdviceStatus = "pending"
)

// Reviewer has the last word on each revision: it adds what follows from the rest of the record.
// It must not wait for anything. It returns warnings.
type Reviewer func(*Record) []string

// ReviewBy sets the tracker's reviewer.
func (t *Tracker) ReviewBy(review Reviewer) { t.review = review }

// complete works out what follows from the rest of a record.
func (r *Record) complete(review Reviewer) {
	if review != nil {
		r.warn(review(r)...)
	}
	wasLost := r.Abandoned || r.EndReason == Interrupted || r.EndReason == Shutdown || r.Observations[KeyLine].Value == HungUp
	text := r.Observations[KeyText].Value
	wasTried := r.Observations[KeyCallback].Value != "" || text == "all_well" || text == "emergency"
	r.CallbackDue = wasLost && !wasTried && r.Caller.CanCallBack && !r.Outgoing && !r.Test && r.Kind != Admin
	r.Unsafe = r.IsUnsafeToCall()
}

// Reconsider says that the site's data has been loaded, or cannot be, so calls that wait for it are reviewed again.
type Reconsider struct {
	Unfinished bool // so is each that is up or awaits its callback, since the site's rules have changed
}

func (r Reconsider) apply(t *Tracker) {
	for _, e := range t.byID {
		l := e.LookUps
		if slices.Contains([]Outcome{l.Map, l.Profile, l.History, l.Device}, Awaited) || r.Unfinished && (e.State != Ended || e.CallbackDue) {
			t.revise(e)
		}
	}
}

// Recall applies an event to an ended call that the tracker has forgotten, as the journal has it.
// The result of a callback can come long after the hang-up.
type Recall struct {
	Record Record
	Event  Event
}

func (r Recall) apply(t *Tracker) {
	if t.byID[r.Record.ID] != nil || r.Record.State != Ended {
		r.Event.apply(t)
		return
	}
	e := t.adopt(r.Record)
	r.Event.apply(t)
	t.forget(e)
}
