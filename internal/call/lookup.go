package call

// Lookup is the ALI database's answer to a query that was made for one call.
type Lookup struct {
	ID string // of the call's record
	*Spill
}

func (l Lookup) apply(t *Tracker) {
	e := t.byID[l.ID]
	if e == nil {
		return
	}
	ours, theirs := e.Caller, l.Caller
	otherCallback := theirs.Callback != "" && ours.Callback != "" &&
		ours.Callback != theirs.Callback && ours.Callback != theirs.PANI && ours.Callback != theirs.MainNumber
	if otherCallback || ours.PANI != "" && theirs.PANI != "" && ours.PANI != theirs.PANI {
		Doubt{l.ID, "the ALI database answered with another caller's number, so its answer was not used"}.apply(t)
		return
	}

	if !e.hasOwnNumber() && e.Location.outruns(l.Location, t.since(e.heard)) {
		t.revise(e)
		e.warn("a rebid put the caller impossibly far from the last fix, so the pANI may have passed to another caller: confirm the location")
	}
	if !e.hasSpill() {
		e.memo.Link = l.Link
	}
	if e.State != Ended {
		t.hear(e)
	}
	if l.Raw != e.Raw || len(e.memo.Doubts) > len(l.Warnings) {
		t.revise(e)
		e.describe(l.Spill, t.now.Wall)
		t.refile(e)
	}
}

// Doubt is a warning about a call's ALI, which a later sound spill withdraws.
type Doubt struct {
	ID, Text string
}

func (d Doubt) apply(t *Tracker) {
	if e := t.byID[d.ID]; e != nil && e.doubt(d.Text) {
		t.revise(e)
	}
}
