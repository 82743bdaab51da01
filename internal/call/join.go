package call

import (
	"slices"
	"time"
)

// This file decides which call a report belongs to. A wrong join hides a caller, and a missed one
// only shows a call twice, so every doubt ends in two records with a link between them.

// longestCall is also more than any provider's clock has been seen to be off.
const longestCall = 12 * time.Hour

// report is a spill or an INVITE, seen as evidence of a call's identity.
type report struct {
	*Facts
	spill  *Spill // nil for an INVITE
	isText bool   // an INVITE of a text session
}

// find returns the call that a report belongs to, or nil if there is none or it is not sure which.
func (t *Tracker) find(r report) *entry {
	var shown *entry
	if r.spill != nil {
		shown = t.desks.shown(r.spill.Link, r.Position)
		if shown != nil && shown.isResent(r.spill) && t.age(shown, r) <= straggle {
			return shown
		}
	}

	callback, pani := r.Caller.Callback, r.Caller.PANI
	if pani == "" && r.spill == nil {
		pani = callback // an INVITE does not say which of the two its number is
	}
	for _, rule := range [...]struct {
		key   string
		sure  bool // the key is one caller's alone
		holds func(*entry) bool
	}{
		{r.CallID, true, func(e *entry) bool { return e.CallID == r.CallID }},
		{callback, true, func(e *entry) bool { return t.joinsByCallback(e, r, e == shown) }},
		{pani, false, func(e *entry) bool { return e.sharesPANI(r, pani) && t.isWithinReach(e, r, e == shown) }},
	} {
		var room [4]*entry
		candidates := room[:0]
		for _, e := range t.open.latest(rule.key) {
			if rule.holds(e) && e.admits(r) {
				candidates = append(candidates, e)
			}
		}
		if len(candidates) > 0 {
			return t.choose(candidates, shown, rule.sure)
		}
	}
	return nil
}

// joinsByCallback reports whether a report is from a call's own number, while that call is current.
// A dialog whose BYE was lost stays up for good, and must not swallow its caller's later calls.
func (t *Tracker) joinsByCallback(e *entry, r report, sameDesk bool) bool {
	current := (sameDesk || t.since(e.heard) <= t.rules.IdleTimeout) && t.age(e, r) <= longestCall
	return e.Caller.Callback == r.Caller.Callback && r.hasOwnNumber() && e.hasOwnNumber() && current
}

// isWithinReach reports whether a report is near enough to a call, in time and place, for a pANI to join them.
func (t *Tracker) isWithinReach(e *entry, r report, sameDesk bool) bool {
	age := t.age(e, r)
	elsewhere := (!sameDesk || r.Kind == Telematics) && e.Location.outruns(r.Location, age)
	return age <= t.rules.PANIWindow && !elsewhere
}

// choose picks among calls that a report fits equally well.
func (t *Tracker) choose(candidates []*entry, shown *entry, sure bool) *entry {
	awaitsSpill := func(e *entry) bool { return !e.hasSpill() }
	justRang := func(e *entry) bool { return awaitsSpill(e) && t.since(e.heard) <= straggle }
	if !sure && slices.Contains(candidates, shown) && slices.ContainsFunc(candidates, justRang) {
		return nil // a rebid of one caller, or the first spill of the next at a queue position
	}
	for _, preferred := range [...]func(*entry) bool{
		func(e *entry) bool { return e.State != Ended },
		justRang,
		func(e *entry) bool { return e == shown }, // a rebid at the same desk
		awaitsSpill,
	} {
		if slices.ContainsFunc(candidates, preferred) {
			candidates = slices.DeleteFunc(candidates, func(e *entry) bool { return !preferred(e) })
		}
	}
	if len(candidates) > 1 {
		return nil
	}
	return candidates[0]
}

// hasOwnNumber reports whether the callback number belongs to this caller alone. A telematics call
// centre gives the same one for every vehicle.
func (f *Facts) hasOwnNumber() bool {
	return f.Kind != Telematics && Dialable(f.Caller.Callback)
}

// sharesPANI reports whether the call has this pANI, and no other callback than the report's.
func (e *entry) sharesPANI(r report, pani string) bool {
	ours, theirs := e.Caller.Callback, r.Caller.Callback
	if e.Caller.PANI == "" && !e.hasSpill() {
		return r.spill != nil && ours == pani
	}
	return e.Caller.PANI == pani && (ours == "" || theirs == "" || theirs == ours || theirs == pani)
}

// admits reports whether nothing rules out that the report is about this call.
func (e *entry) admits(r report) bool {
	switch {
	case e.Outgoing:
		return false // ALI is about a call that came in
	case r.spill == nil:
		return e.memo.Dialog == "" && !e.contradicts(r) // each dialog is a call of its own
	case e.State == Ended && e.hasSpill():
		return false // this may as well be the caller's next call
	}
	return !e.contradicts(r)
}

func (e *entry) contradicts(r report) bool {
	if (e.Text != nil || r.isText) && e.Kind != r.Kind {
		return true // one phone can text while it is on a call
	}
	if ours, theirs := e.Caller.PANI, r.Caller.PANI; ours != "" && theirs != "" && ours != theirs {
		return true
	}
	if r.spill == nil || !e.hasSpill() || e.Kind == Unknown || r.Kind == Unknown {
		return false
	}
	if (e.Kind == Wireline) != (r.Kind == Wireline) {
		return true
	}
	// One number serves many buildings behind a PBX.
	fixed := e.Kind == r.Kind && (e.Kind == Wireline || e.Kind == VoIP)
	known := e.spilledLocation()
	return fixed && known.Address.contradicts(r.Location.Address, (known.Damaged || r.spill.Damaged) && r.Position == e.Position)
}

// spilledLocation is the best that ALI gave. One address is written differently in a SIP call.
func (e *entry) spilledLocation() (best Location) {
	for _, l := range e.Locations {
		if l.Source == SourceALI && l.worth() >= best.worth() {
			best = l
		}
	}
	return best
}

// isResent reports whether the spill is the call's last one again, or the whole of one that was cut.
func (e *entry) isResent(s *Spill) bool {
	return s.Raw == e.Raw || e.memo.Damaged && len(s.Raw) > len(e.Raw) && s.Raw[:len(e.Raw)] == e.Raw
}

// age is how long ago the call was last reported. A capture without times has only the stamps in
// its spills to go by. They can be hours off, but two spills of one call are off alike.
func (t *Tracker) age(e *entry, r report) time.Duration {
	age := t.since(e.heard)
	if !t.now.Wall.IsZero() || r.spill == nil {
		return age
	}
	return max(age, stampsApart(r.spill.Stamp, e.memo.Stamp))
}

func stampsApart(a, b time.Time) time.Duration {
	if a.IsZero() || b.IsZero() {
		return 0
	}
	apart := a.Sub(b).Abs()
	if a.Year() == 0 && b.Year() == 0 { // year 0 has 366 days, and stamps without a year wrap round
		apart = min(apart, 366*24*time.Hour-apart)
	}
	return apart
}

// link ties a call to the others that may be the same call or the same caller.
func (t *Tracker) link(e *entry) {
	for _, key := range e.filed {
		for _, other := range slices.Backward(t.linkable(key)) {
			if len(e.Linked) == maxLinks {
				return
			}
			reason := e.resembles(other)
			if other == e || reason == "" || slices.ContainsFunc(e.Linked, func(l Link) bool { return l.ID == other.ID }) {
				continue
			}
			e.Linked = append(e.Linked, Link{other.ID, reason})
			if reason == SamePANI && other.memo.ByPANI && e.hasSpill() {
				const doubt = "the SIP call was matched by a pANI that two callers have had, so it may be the linked record's: confirm who is on the line"
				e.warn(doubt)
				other.warn(doubt)
				t.revise(other)
			}
			if len(other.Linked) < maxLinks {
				other.Linked = append(other.Linked, Link{e.ID, reason})
				t.revise(other)
			}
		}
	}
}

// linkable returns the open calls with a key, after those that a crash cut off and whose desks may not know it.
func (t *Tracker) linkable(key string) []*entry {
	calls := t.open.latest(key)
	for _, e := range t.closed.latest(key) {
		if e.EndReason == Interrupted {
			calls = slices.Concat([]*entry{e}, calls)
		}
	}
	return calls
}

// resembles gives the reason to link two calls, if there is one.
func (e *entry) resembles(other *entry) LinkReason {
	a, b := e.Caller, other.Caller
	switch {
	case e.CallID != "" && e.CallID == other.CallID:
		return SameCallID
	case a.Callback != "" && a.Callback == b.Callback:
		// Many callers share some numbers. Those only suggest that a dialog and a spill go together.
		if e.hasOwnNumber() && other.hasOwnNumber() || e.hasSpill() != other.hasSpill() || a.PANI != "" && a.PANI == b.PANI {
			return SameCallback
		}
	case a.PANI != "" && a.PANI == b.PANI && (a.Callback == "" || b.Callback == "" || other.memo.ByPANI),
		a.PANI != "" && a.PANI == b.Callback, b.PANI != "" && b.PANI == a.Callback:
		return SamePANI
	}
	return ""
}
