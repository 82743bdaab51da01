package call

import (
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
	e.Outgoing, e.Dialled, e.Transfers, e.CDR = s.Outgoing, s.Dialled, s.Transfers, s.Text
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
		return sameText(s.Raw, e.Raw) || slices.ContainsFunc(e.Locations, s.Location.repeats)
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
	r := report{Facts: &s.Facts, spill: &Spill{}}
	if len(s.Spills) > 0 {
		last := s.Spills[len(s.Spills)-1]
		r = report{&last.Facts, last}
	} else if s.Outgoing || s.Kind == Admin {
		return nil // a call back to a 9-1-1 caller is another call
	}

	var nearest time.Duration
	for _, key := range []string{r.Caller.Callback, r.Caller.PANI} {
		for _, e := range slices.Concat(t.closed[key], t.open[key]) {
			apart, possible := t.apart(e, s, r.spill)
			switch {
			case !possible || e.CDR != "" || e.contradicts(r):
				continue
			case slices.ContainsFunc(s.Spills, func(section *Spill) bool { return sameText(section.Raw, e.Raw) }):
			case r.hasOwnNumber() && e.Caller.Callback == r.Caller.Callback && apart <= sameCaller:
			case key == r.Caller.PANI && e.sharesPANI(r, key) && apart <= t.rules.PANIWindow:
			default:
				continue
			}
			if best == nil || apart < nearest {
				best, nearest = e, apart
			}
		}
	}
	return best
}

// apart is how far outside the block's span of time a call began. It is not possible that the block
// tells of a call that began after its end, as a redial does.
func (t *Tracker) apart(e *entry, s *Summary, last *Spill) (apart time.Duration, possible bool) {
	length := s.Ended.Sub(s.Started)
	if e.StartedAt.IsZero() || t.now.Wall.IsZero() {
		return max(stampsApart(last.Stamp, e.memo.Stamp)-length, 0), true
	}
	ended := t.now.Wall // a block is printed as its call ends
	if t.now.Wall.Sub(s.Ended).Abs() <= clocksAgree {
		ended = s.Ended
	}
	late := e.StartedAt.Sub(ended)
	return max(ended.Add(-length).Sub(e.StartedAt), late, 0), late <= clockSlack
}
