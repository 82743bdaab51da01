package call

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Observation is something about a call that no network reports, such as what can be heard on the line.
type Observation struct {
	Value string    `json:"value"`
	From  Role      `json:"from"` // the call taker or the system
	Name  string    `json:"name,omitempty"`
	At    time.Time `json:"at,omitzero"`
}

// The observations that mean something outside a procedure, and their values.
const (
	KeyLine           = "line"
	KeyCallback       = "callback"
	KeyText           = "text"
	KeyUnsafe         = "unsafe_to_call_back"
	KeyCallerAddress  = "caller_address"
	KeyCarrierAddress = "carrier_address"
	KeyProfileAddress = "profile_address"

	HungUp = "hung_up"
	Yes    = "yes"
	No     = "no"
	None   = "none" // of an address: it was asked for, and there is none
)

// Observed is what someone has noted about a call. An empty value withdraws what was noted before.
type Observed struct {
	ID     string
	From   Role
	Name   string
	Values map[string]string
}

func (o Observed) apply(t *Tracker) {
	e := t.byID[o.ID]
	for key, value := range o.Values {
		if e != nil && e.Observe(key, Observation{value, o.From, o.Name, t.now.Wall}) {
			t.revise(e)
		}
	}
}

// Observe notes or withdraws an observation, and reports whether that changed anything. A person's
// word wins: the system neither replaces nor withdraws it.
func (r *Record) Observe(key string, o Observation) bool {
	was := r.Observations[key]
	if was.From == RoleCallTaker && o.From != RoleCallTaker || was.Value == o.Value && (was.From == o.From || o.Value == "") {
		return false
	}
	changed := map[string]Observation{} // a copy of the record may share the old one
	maps.Copy(changed, r.Observations)
	if changed[key] = o; o.Value == "" {
		delete(changed, key)
	}
	r.Observations = changed
	return true
}

// IsUnsafeToCall reports whether ringing this caller might put them in danger: the call taker's word
// on this call or, without that, on a recent one.
func (r *Record) IsUnsafeToCall() bool {
	if own := r.Observations[KeyUnsafe].Value; own != "" {
		return own == Yes
	}
	return slices.ContainsFunc(r.History, func(e Earlier) bool { return e.Unsafe })
}

// Tell makes an address that a person gave the one location report of its source. An empty address
// withdraws that, since one that was misheard must not stay among the reports.
func (r *Record) Tell(source string, l Location) {
	l.Describes, l.Source, l.Inferred = OfCaller, source, source != SourceCaller // where someone lives is a guess at where they are
	was, known := r.Report(source)
	if known == (l.Address != Address{}) && (!known || l.repeats(was)) {
		return
	}
	r.dropReports(source)
	if l.Address != (Address{}) {
		r.locate(l, cmp.Or(l.At, r.UpdatedAt))
	}
}

// Report returns the latest location report of a source.
func (r *Record) Report(source string) (Location, bool) {
	for _, l := range slices.Backward(r.Locations) {
		if l.Source == source {
			return l, true
		}
	}
	return Location{}, false
}
