package call

import (
	"fmt"
	"testing"
	"time"
)

func TestSummary(t *testing.T) {
	// block is a minute's call that ended so many seconds after the test began.
	block := func(ended int, spills ...*Spill) *Summary {
		end := newCentre().now.Wall.Add(time.Duration(ended) * time.Second)
		return &Summary{Facts: Facts{Position: "09"}, Spills: spills, Started: end.Add(-time.Minute), Ended: end, Text: "block"}
	}
	outgoing := block(60)
	outgoing.Kind, outgoing.Caller.Callback = Admin, ann
	headed := block(0, phaseI("", "", pani1))
	headed.Caller.Callback = bob
	type steps = []any
	for name, tc := range map[string]struct {
		steps steps
		want  string
	}{
		"alone":                 {steps{block(0, phaseI("", ann, pani1), phaseII("", ann, pani1, 38))}, "ended ann/p1 @09 caller38"},
		"twice is two calls":    {steps{block(0, home("", ann, "12")), block(0, home("", ann, "12"))}, "ended ann/ @09 12; ended ann/ @09 12"},
		"after the erase":       {steps{home("01", ann, "12"), time.Minute, erase("01"), block(60, home("", ann, "12"))}, "ended ann/ @01 12"},
		"with no erase":         {steps{phaseI("517", ann, pani1), time.Minute, block(60, phaseII("", ann, pani1, 38))}, "ended ann/p1 @517 caller38"},
		"its clock is far off":  {steps{phaseI("01", "", pani1), time.Minute, block(-99999, phaseII("", "", pani1, 38))}, "ended /p1 @01 caller38"},
		"it has only the first": {steps{phaseII("01", ann, pani1, 38), phaseII("01", ann, pani1, 39), block(0, phaseII("", ann, pani1, 38))}, "ended ann/p1 @01 caller39"},
		"a pANI's next caller":  {steps{phaseI("01", ann, pani1), block(0, phaseI("", bob, pani1))}, "active ann/p1 @01 tower30; ended bob/p1 @09 tower30"},
		"a pANI, much later": {steps{phaseI("01", "", pani1), erase("01"), 10 * time.Minute, block(600, phaseII("", "", pani1, 38))},
			"ended /p1 @01 tower30; ended /p1 @09 caller38"},
		"a redial stays open": {steps{home("01", ann, "12"), time.Minute, erase("01"), 5 * time.Second, home("02", ann, "12"), block(60, home("", ann, "12"))},
			"ended ann/ @01 12; active ann/ @02 12"},
		"a redial stays open, though the first call had no spill": {steps{2 * time.Minute, home("02", ann, "12"), block(60, home("", ann, "12"))},
			"active ann/ @02 12 ~2; ended ann/ @09 12 ~1"},
		"a quick redial stays open": {steps{20 * time.Second, phaseII("05", ann, pani1, 38), block(0, phaseII("", ann, pani1, 38))},
			"active ann/p1 @05 caller38 ~2; ended ann/p1 @09 caller38 ~1"},
		"a block that knows only the pANI": {steps{phaseII("05", ann, pani1, 38), block(0, phaseI("", "", pani1))},
			"active ann/p1 @05 caller38 ~2; ended /p1 @09 tower30 ~1"},
		"its head names another caller":        {steps{phaseII("05", ann, pani1, 38), headed}, "active ann/p1 @05 caller38; ended bob/p1 @09 tower30"},
		"an ordinary call from the same phone": {steps{home("01", ann, "12"), erase("01"), outgoing}, "ended ann/ @01 12; ended ann/ @09"},
		"its dialog is still up":               {steps{invite("a", ann, ""), block(0, home("", ann, "12"))}, "ringing ann/ @09 12 sip"},
	} {
		if got := newCentre().play(tc.steps...).summary(); got != tc.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, tc.want)
		}
	}

	s := block(60, phaseI("", ann, pani1), phaseII("", ann, pani1, 38), phaseII("", ann, pani1, 39))
	s.Abandoned, s.Transcript = true, []Message{{Text: "HELP"}}
	r := newCentre().play(20*time.Second, phaseII("01", ann, pani1, 38), erase("01"), 40*time.Second, s).records[0]
	got := fmt.Sprint(r.Locations[0].Lat, r.Locations[1].Lat, r.Locations[2].Lat, r.Location.Lat, r.Abandoned, " ", r.EndReason, " ", r.Transcript[0].Text, " ", r.EndedAt.Sub(r.StartedAt))
	if want := "30 38 39 39 true erased HELP 1m0s"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestACutCopyOfASpillAddsNothing(t *testing.T) {
	cut := phaseII("", ann, pani1, 38)
	cut.Raw, cut.Damaged, cut.Location.Damaged, cut.Warnings = "cut", true, true, []string{"cut off"}
	r := newCentre().play(phaseII("01", ann, pani1, 38), &Summary{Spills: []*Spill{cut}, Text: "block"}).records[0]
	if r.CDR == "" || len(r.Locations) != 1 || r.Raw == cut.Raw || len(r.Warnings) > 0 {
		t.Errorf("got %+v", r)
	}
}

func TestSummaryInACaptureWithNoTimes(t *testing.T) {
	at := func(day, hour, minute int) time.Time { return time.Date(2026, 3, day, hour, minute, 0, 0, time.UTC) }
	stamped := func(stamp time.Time, s *Spill) *Spill { s.Stamp = stamp; return s }
	block := func(start time.Time, abandoned bool, spills ...*Spill) *Summary {
		facts := Facts{Position: "02", Caller: Caller{Callback: ann}}
		return &Summary{Facts: facts, Spills: spills, Started: start, Ended: start.Add(time.Minute), Abandoned: abandoned, Text: "block"}
	}
	mobile := func(stamp time.Time, lat float64) *Spill { return stamped(stamp, phaseII("05", ann, pani1, lat)) }
	house := stamped(at(9, 10, 0).AddDate(-7, 0, 0), home("05", ann, "12"))
	for name, tc := range map[string]struct {
		spill *Spill
		block *Summary
		want  int
	}{
		"no ALI, at the time":    {mobile(at(9, 10, 0), 38), block(at(9, 10, 0), true), 1},
		"no ALI, days later":     {mobile(at(9, 10, 0), 38), block(at(20, 10, 0), true), 2},
		"a provider's clock off": {mobile(at(9, 5, 0), 38), block(at(9, 10, 0), false, mobile(at(9, 5, 1), 38.01)), 1},
		"an earlier call":        {mobile(at(9, 10, 25), 38), block(at(9, 10, 20), false, mobile(at(9, 10, 20), 38.01)), 2},
		"a house":                {house, block(at(9, 10, 0), false, house), 1},
		"a house, never shown":   {house, block(at(9, 10, 0), true, house), 2},
	} {
		c := newCentre()
		c.now.Wall = time.Time{}
		if got := len(c.play(tc.spill, erase("05"), tc.block).records); got != tc.want {
			t.Errorf("%s: %d calls, want %d", name, got, tc.want)
		}
	}
}

func TestABlockWithoutTransfersKeepsThoseThatSIPRecorded(t *testing.T) {
	c := newCentre().play(invite("a", ann, ""), Passed{"a", "North"})
	var last Record
	for _, change := range c.Apply(c.now, &Summary{Spills: []*Spill{home("", ann, "12")}, Started: c.now.Wall, Ended: c.now.Wall, Text: "block"}) {
		last = *change.Record
	}
	if last.CDR != "block" || len(last.Transfers) != 1 {
		t.Errorf("%+v", last)
	}
}
