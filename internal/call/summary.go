package call

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"
)

// Summary is a block of a call detail record: one whole call, told after its end. It completes the
// record that the call's spills began, or else is a record of its own.
type Summary struct {
	Facts           // from the block's head, which knows less than its spills do
	Spills []*Spill // oldest first

	Started, Answered, Ended time.Time
	Abandoned, Outgoing, TTY bool
	Dialled                  string
	Transfers                []Transfer
	Transcript               []Message
	Text                     string
	Warnings                 []string
}

const (
	// clocksAgree is how recent a block's end must look for its clock to be taken as ours.
	clocksAgree = 10 * time.Minute
	// clockSlack is how far two such clocks may still be apart.
	clockSlack = 30 * time.Second
	// sameCaller is how far apart two reports of one caller's one call may seem where times are uncertain.
	sameCaller = time.Hour
)

func (s *Summary) apply(t *Tracker) {
	e := t.summarised(s)
	if e == nil {
		e = t.begin()
	}
	t.revise(e)
	e.takeSections(s.Spills)
	e.learn(&s.Facts, false)
	if e.Position == "" {
		t.desks.vacate(e)
		e.Position = s.Position
	}
	e.Outgoing, e.Dialled, e.CDR = s.Outgoing, s.Dialled, s.Text
	if len(s.Transfers) > 0 { // the equipment may know nothing of one that Spillway made
		e.Transfers = s.Transfers
	}
	e.Abandoned, e.TTY = e.Abandoned || s.Abandoned, e.TTY || s.TTY
	if e.Transcript == nil {
		for _, m := range s.Transcript {
			e.transcribe(m)
		}
	}
	e.warn(s.Warnings...)
	if e.memo.Dialog != "" && e.State != Ended {
		return
	}

	if e.State != Ended || e.EndReason == Idle {
		t.end(e, Summarised)
	}
	if e.memo.Dialog == "" && !s.Started.IsZero() { // spills know only when a desk was shown the call
		e.StartedAt, e.AnsweredAt, e.EndedAt = s.Started.UTC(), s.Answered.UTC(), s.Ended.UTC()
	}
	t.refile(e)
	t.forget(e)
}

// takeSections adds the spills of a block that the record has not seen. Those before one that it
// has seen are only history.
func (e *entry) takeSections(spills []*Spill) {
	seen := func(s *Spill) bool {
		whole := s.Location // a block may be cut in its copy of a spill that came whole
		whole.Damaged = false
		return sameText(s.Raw, e.Raw) || slices.ContainsFunc(e.Locations, s.Location.repeats) || slices.ContainsFunc(e.Locations, whole.repeats)
	}
	fresh := len(spills)
	for fresh > 0 && !seen(spills[fresh-1]) {
		fresh--
	}
	for _, s := range slices.Backward(spills[:fresh]) {
		if s.Location.Describes != "" && !seen(s) && len(e.Locations) < maxLocations {
			e.Locations = slices.Insert(e.Locations, 0, s.Location)
		}
	}
	for _, s := range spills[fresh:] {
		e.describe(s, time.Time{})
	}
}

func sameText(a, b string) bool {
	return a != "" && slices.Equal(strings.Fields(a), strings.Fields(b))
}

// summarised returns the call that a block tells of, if the tracker has it.
func (t *Tracker) summarised(s *Summary) (best *entry) {
	if len(s.Spills) == 0 && (s.Outgoing || s.Kind == Admin) {
		return nil // a call back to a 9-1-1 caller is another call
	}
	r := s.identity()
	keys := []string{r.Caller.PANI}
	if r.hasOwnNumber() || r.Caller.PANI == "" {
		keys = append(keys, r.Caller.Callback)
	}

	var nearest time.Duration
	for _, key := range keys {
		for _, e := range slices.Concat(t.closed[key], t.open[key]) {
			if apart, possible := t.apart(e, s, r.spill); possible && t.tellsOf(s, r, e, apart) && (best == nil || apart < nearest) {
				best, nearest = e, apart
			}
		}
	}
	return best
}

// identity is the block's last spill, with the numbers that only its head has.
func (s *Summary) identity() report {
	spill := Spill{Facts: s.Facts}
	if len(s.Spills) > 0 {
		spill = *s.Spills[len(s.Spills)-1]
		spill.Caller.Callback = cmp.Or(spill.Caller.Callback, s.Caller.Callback)
		spill.Caller.PANI = cmp.Or(spill.Caller.PANI, s.Caller.PANI)
	}
	return report{Facts: &spill.Facts, spill: &spill}
}

// tellsOf reports whether a block may be a call's, given how far apart in time they seem.
func (t *Tracker) tellsOf(s *Summary, r report, e *entry, apart time.Duration) bool {
	ours, theirs := e.Caller.Callback, r.Caller.Callback
	switch {
	case e.CDR != "" || e.contradicts(r) || ours != "" && theirs != "" && ours != theirs:
		return false
	case slices.ContainsFunc(s.Spills, func(section *Spill) bool { return sameText(section.Raw, e.Raw) }):
		return true
	case r.hasOwnNumber() && ours == theirs:
		return apart <= sameCaller
	}
	// A block holds every spill of its call, so it would have any callback that the record has.
	return (ours == theirs || ours == "") && e.sharesPANI(r, r.Caller.PANI) && apart <= t.rules.PANIWindow && !e.Location.outruns(r.Location, s.Ended.Sub(s.Started))
}

// apart is how far outside the block's span of time a call began, and whether the block can be that call's at all.
func (t *Tracker) apart(e *entry, s *Summary, last *Spill) (apart time.Duration, possible bool) {
	if e.StartedAt.IsZero() || t.now.Wall.IsZero() {
		return apartByStamps(e, s, last)
	}
	ended := t.now.Wall // a block is printed as its call ends
	if t.now.Wall.Sub(s.Ended).Abs() <= clocksAgree {
		ended = s.Ended
	}
	// A call that began after the block's end is a redial, and a live one must not be ended by mistake.
	late, slack := e.StartedAt.Sub(ended), clockSlack
	if e.State != Ended {
		slack = time.Second // a block's times have no fractions
	}
	return max(ended.Add(-s.Ended.Sub(s.Started)).Sub(e.StartedAt), late, 0), late <= slack
}

// apartByStamps is apart for a capture with no times. It compares the stamp of the call's last spill
// with the block's clock, where that is shown to be the stamps' too, or else with the block's own spill.
func apartByStamps(e *entry, s *Summary, last *Spill) (apart time.Duration, possible bool) {
	half := s.Ended.Sub(s.Started) / 2
	outside := func(stamp time.Time) time.Duration {
		if stamp.IsZero() || s.Started.IsZero() {
			return math.MaxInt64
		}
		middle := s.Started.Add(half)
		year := middle.Year()
		if stamp.Year() == 0 {
			year = 0
		}
		local := time.Date(year, middle.Month(), middle.Day(), middle.Hour(), middle.Minute(), middle.Second(), 0, time.UTC)
		return max(stampsApart(stamp, local)-half, 0)
	}
	const stampSlack = 2 * time.Minute
	if apart = outside(e.memo.Stamp); apart <= stampSlack || outside(last.Stamp) <= stampSlack && !e.memo.Stamp.IsZero() || len(s.Spills) == 0 {
		return apart, apart <= stampSlack
	}
	// A wireline spill is the same for years, so only the desk can show that an abandoned call was ever on show.
	shown := !s.Abandoned || e.Kind != Wireline || deskNumber(s.Position) == deskNumber(e.Position)
	return max(stampsApart(last.Stamp, e.memo.Stamp)-2*half, 0), shown
}
