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
