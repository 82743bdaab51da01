package call

func (in *Invite) apply(t *Tracker) {
	facts := in.Facts
	for _, l := range in.Locations {
		if l.displaces(facts.Location) {
			facts.Location = l
		}
	}
	r := report{Facts: &facts}
	e := t.find(r)
	if e == nil {
		e = t.begin()
	}
	t.revise(e)
	e.State, e.Test, e.Parties = Ringing, in.Test, in.Parties
	e.memo.Dialog, t.byDialog[in.Dialog] = in.Dialog, e
	e.memo.ByPANI = e.hasSpill() && (in.Caller.Callback == "" || in.Caller.Callback != e.Caller.Callback)
	e.queueIn(nil)
	t.hear(e)

	e.unload(&in.Carried, t.now.Wall)
	if late := t.lateSpill(r); late != nil && !e.hasSpill() {
		t.absorb(e, late)
	}
	t.refile(e)
}

// lateSpill returns a spill with the INVITE's own number that went to a call just ended. When a
// caller hangs up and dials again at once, nothing tells whose it was, so both calls get it.
func (t *Tracker) lateSpill(r report) *Spill {
	for _, e := range t.open.latest(r.Caller.Callback) {
		if e.late != nil && e.late.Caller.Callback == r.Caller.Callback && e.late.hasOwnNumber() && !e.contradicts(r) {
			return e.late
		}
	}
	return nil
}

func (a Answer) apply(t *Tracker) {
	if e := t.byDialog[a.Dialog]; e != nil && e.State == Ringing {
		t.revise(e)
		e.State, e.AnsweredAt = Active, t.now.Wall
	}
}

func (h Hangup) apply(t *Tracker) {
	e := t.byDialog[h.Dialog]
	if e == nil || e.State == Ended {
		return
	}
	if h.Reason == Refused && e.memo.Shown { // a desk has the call all the same, or will when the network tries again
		t.revise(e)
		e.State, e.memo.Dialog = Active, ""
		delete(t.byDialog, h.Dialog)
		t.hear(e)
		return
	}
	t.end(e, h.Reason)
	e.Abandoned, e.queued = h.Abandoned, t.now.Elapsed
	e.queueIn(&t.lingering)
}

// amend changes the record of a dialog that is up.
func (t *Tracker) amend(d Dialog, change func(*Record)) {
	if e := t.byDialog[d]; e != nil && e.State != Ended {
		t.revise(e)
		change(&e.Record)
	}
}

func (typing Typing) apply(t *Tracker) {
	t.amend(typing.Dialog, func(r *Record) {
		r.TTY = true
		for _, m := range typing.Messages {
			r.transcribe(m)
		}
	})
}

func (s Sending) apply(t *Tracker) { t.amend(s.Dialog, func(r *Record) { r.transcribe(s.Message) }) }
func (s Silence) apply(t *Tracker) { t.amend(s.Dialog, func(r *Record) { r.Silent = s.Silent }) }
func (q Queried) apply(t *Tracker) { t.amend(q.Dialog, func(r *Record) { r.TTYQuery = q.TTYQuery }) }

// DialogOf returns a call's dialog, if that is up.
func (t *Tracker) DialogOf(id string) Dialog {
	if e := t.byID[id]; e != nil && e.State != Ended {
		return e.memo.Dialog
	}
	return ""
}

func (w Warning) apply(t *Tracker) {
	if e := t.byDialog[w.Dialog]; e != nil && e.warn(w.Text) {
		t.revise(e)
	}
}

func (r Recording) apply(t *Tracker) {
	e := t.begin()
	e.TTY = r.TTY
	for _, m := range r.Transcript {
		e.transcribe(m)
	}
	t.finish(e, EndOfCapture)
}
