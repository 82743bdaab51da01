package call

func (in *Invite) apply(t *Tracker) {
	facts := in.Facts
	facts.Location = in.Best()
	r := report{Facts: &facts, isText: in.IsText}
	e := t.find(r)
	if e == nil {
		e = t.begin()
	}
	t.revise(e)
	e.State, e.Test, e.Parties = Ringing, in.Test, in.Parties
	e.memo.Dialog, t.byDialog[in.Dialog] = in.Dialog, e
	e.memo.ByPANI = e.hasSpill() && (in.Caller.Callback == "" || in.Caller.Callback != e.Caller.Callback)
	e.queueIn(nil)
	if t.hear(e); in.IsText {
		e.Kind, e.Text = Text, &TextSession{}
	}

	e.unload(&in.Carried, t.now.Wall)
	if late := t.lateSpill(r); late != nil && !e.hasSpill() {
		t.absorb(e, late)
	}
	t.refile(e)
}

// Best returns the best of its locations.
func (in *Invite) Best() (best Location) {
	for _, l := range in.Locations {
		if l.displaces(best) {
			best = l
		}
	}
	return best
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

func (o Outgoing) apply(t *Tracker) {
	e := t.begin()
	e.State, e.Outgoing, e.Dialled = Ringing, true, o.Number
	e.learn(&Facts{CallID: o.CallID, IncidentID: o.IncidentID, Caller: Caller{Callback: o.Number}}, true)
	if e.memo.Dialog, t.byDialog[o.Dialog] = o.Dialog, e; o.IsText {
		e.Kind, e.Text = Text, &TextSession{}
	}
	t.hear(e)
	if o.After != "" {
		e.Linked = []Link{{o.After, CallBack}}
	}
	if first := t.byID[o.After]; first != nil && len(first.Linked) < maxLinks {
		first.Linked = append(first.Linked, Link{e.ID, CallBack})
		t.revise(first)
	}
	t.refile(e)
}

func (h Hangup) apply(t *Tracker) {
	e := t.byDialog[h.Dialog]
	if e == nil || e.State == Ended {
		return
	}
	if h.Reason == Refused && e.memo.Shown { // a desk has the call all the same, or will when the network tries again
		t.revise(e)
		e.State, e.memo.Dialog = Active, ""
		e.dismiss(t.now.Wall)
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
		if r.TTY = r.TTY || len(typing.Messages) == 0; typing.IsText {
			r.Kind = Text
		}
		for _, m := range typing.Messages {
			r.TTY = r.TTY || m.Via == TTY
			r.transcribe(m)
		}
	})
}

func (s Sending) apply(t *Tracker) { t.amend(s.Dialog, func(r *Record) { r.transcribe(s.Message) }) }
func (s Silence) apply(t *Tracker) { t.amend(s.Dialog, func(r *Record) { r.Silent = s.Silent }) }
func (q Queried) apply(t *Tracker) { t.amend(q.Dialog, func(r *Record) { r.TTYQuery = q.TTYQuery }) }

func (p Taping) apply(t *Tracker) { t.amend(p.Dialog, func(r *Record) { r.Recording = p.File }) }

func (p Passed) apply(t *Tracker) {
	t.amend(p.Dialog, func(r *Record) { r.Transfers = append(r.Transfers, Transfer{t.now.Wall, p.To}) })
}

func (p Pressed) apply(t *Tracker) {
	t.amend(p.Dialog, func(r *Record) { r.Digits = r.Digits[max(len(r.Digits)-maxDigits+1, 0):] + string(p.Digit) })
}

func (c CaseNumber) apply(t *Tracker) {
	if e := t.byID[c.ID]; e != nil {
		t.revise(e)
		e.Kind, e.Telematics = Telematics, e.Telematics.With(&TelematicsData{CaseNumber: c.Text})
	}
}

// Record returns a call that the tracker still follows, or nil. It is valid until the tracker's next use.
func (t *Tracker) Record(id string) *Record {
	if e := t.byID[id]; e != nil {
		return &e.Record
	}
	return nil
}

// IDOf returns the id of a dialog's record.
func (t *Tracker) IDOf(d Dialog) string {
	if e := t.byDialog[d]; e != nil {
		return e.ID
	}
	return ""
}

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
