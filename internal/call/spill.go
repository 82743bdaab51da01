package call

import (
	"slices"
	"time"
)

func (s *Spill) apply(t *Tracker) {
	e := t.find(report{Facts: &s.Facts, spill: s})
	if e == nil {
		e = t.begin()
	}
	if e.State == Ended {
		e.late = s
	}
	t.absorb(e, s)
}

// absorb brings a call up to date with a spill.
func (t *Tracker) absorb(e *entry, s *Spill) {
	resent := e.hasSpill() && s.Raw == e.Raw && (s.Damaged || !e.memo.Damaged)
	t.hear(e)
	t.move(e, s)
	if !resent {
		t.revise(e)
		e.describe(s, t.now.Wall)
		t.refile(e)
	}
}

// describe takes in what a spill says. One that is damaged, inferred or not found displaces nothing
// that a sound one has said.
func (e *entry) describe(s *Spill, at time.Time) {
	sound := !s.Damaged && !s.Inferred && !s.NotFound
	trusted := sound || !e.memo.Sound
	e.learn(&s.Facts, trusted)
	if trusted {
		e.NotFound, e.Inferred = s.NotFound, s.Inferred
	}
	e.Raw = s.Raw
	e.memo.Sound, e.memo.Damaged, e.memo.Stamp = e.memo.Sound || sound, s.Damaged, s.Stamp

	l := s.Location
	if s.Damaged && e.Location.Describes == OfTower && l.Lat == e.Location.Lat && l.Lon == e.Location.Lon && l.Lat != 0 {
		l.Describes = OfTower // one wrong bit makes WPH1 into WPH2
	}
	if isBest := e.locate(l, at); sound && (isBest || e.Location.isCarried()) {
		e.withdrawDoubts()
	}
	for _, w := range s.Warnings {
		e.doubt(w)
	}
}

// withdrawDoubts follows a sound spill, after which what was wrong with earlier ones no longer bears on the record.
func (e *entry) withdrawDoubts() {
	e.Warnings = slices.DeleteFunc(e.Warnings, func(w string) bool { return slices.Contains(e.memo.Doubts, w) })
	e.memo.Doubts = nil
}

// doubt adds a warning that a better spill withdraws, and reports whether it is new.
func (e *entry) doubt(warning string) bool {
	added := e.warn(warning)
	if added {
		e.memo.Doubts = append(e.memo.Doubts, warning)
	}
	return added
}

// move shows the call at the spill's position.
func (t *Tracker) move(e *entry, s *Spill) {
	if e.hasDesk() {
		e.memo.Link = s.Link
		return
	}
	if s.Position == "" && e.Position != "" || s.Damaged && e.memo.Sound {
		return // the position was lost, or may be the very byte that is wrong
	}
	if s.Position != e.Position {
		t.revise(e)
	}
	t.desks.vacate(e)
	e.Position, e.memo.Link = s.Position, s.Link
	if displaced := t.desks.show(e); displaced != nil {
		t.touch(displaced)
	}
}

func (erase Erase) apply(t *Tracker) {
	switch e := t.desks.erased(erase); {
	case e == nil:
	case e.State == Ended:
		t.close(e)
	case e.memo.Dialog != "":
		t.desks.vacate(e)
		t.touch(e)
	default:
		t.finish(e, Erased)
	}
}
