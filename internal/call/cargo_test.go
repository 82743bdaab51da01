package call

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestLaterCrashReportBlanksNothing(t *testing.T) {
	first := &TelematicsData{Vehicle: Vehicle{Make: "Acme", VIN: "1"}, Crash: &Crash{Fire: new(true)}}
	airbag := &Crash{Summary: "1 airbag deployed", Airbags: []Airbag{{Deployed: new(true)}}}
	for want, later := range map[string]*TelematicsData{
		"Acme: FIRE; 1 airbag deployed": {Vehicle: Vehicle{Colour: "red"}, Crash: airbag},
		"Acme: ":                        {Crash: &Crash{Fire: new(false)}},
		": 1 airbag deployed":           {Vehicle: Vehicle{VIN: "2"}, Crash: airbag},
	} {
		merged := first.With(later)
		if got := merged.Vehicle.Make + ": " + merged.Crash.Summary; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhichOfTwoFixesIsBest(t *testing.T) {
	fix := func(source string, hour int) Location {
		return Location{Describes: OfCaller, Lat: 38, Source: source, MeasuredAt: time.Date(2026, 1, 1, hour, 0, 0, 0, time.UTC)}
	}
	for _, tc := range []struct {
		best, next Location
		want       bool
	}{
		{fix(SourceSIP, 7), fix(SourceFetched, 6), false},
		{fix(SourceSIP, 7), fix(SourceFetched, 8), true},
		{fix(SourceSIP, 7), fix(SourceVEDS, 7), false},
		{fix(SourceVEDS, 7), fix(SourceVEDS, 7), true},
		{fix(SourceVEDS, 7), fix(SourceSIP, 7), true},
	} {
		if got := tc.next.displaces(tc.best); got != tc.want {
			t.Errorf("%s of %v after %s: got %v", tc.next.Source, tc.next.MeasuredAt, tc.best.Source, got)
		}
	}
}

func listed(source string, lat float64, rebid, place int) Location {
	return Location{Describes: OfCaller, Lat: lat, Source: source, Listing: Listing{"1 INVITE", rebid, place}}
}

func TestFirstListedIsBestInAnyOrderOfArrival(t *testing.T) {
	cell, measuredLater := listed(SourceSIP, 2, 0, 0), listed(SourceFetched, 2, 0, 1)
	cell.Describes, measuredLater.MeasuredAt = OfTower, time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for name, pair := range map[string][2]Location{
		"two references":        {listed(SourceFetched, 1, 0, 0), measuredLater},
		"a value first":         {listed(SourceSIP, 1, 0, 0), listed(SourceFetched, 2, 0, 1)},
		"a reference first":     {listed(SourceFetched, 1, 0, 0), listed(SourceSIP, 2, 0, 1)},
		"a fix after a cell":    {listed(SourceFetched, 1, 0, 1), cell},
		"two answers to rebids": {listed(SourceFetched, 1, 1, 0), listed(SourceFetched, 2, 1, 1)},
	} {
		if better, worse := pair[0], pair[1]; !better.displaces(worse) || worse.displaces(better) {
			t.Errorf("%s: the order of arrival decides", name)
		}
	}
	if !listed(SourceFetched, 2, 1, 1).displaces(listed(SourceSIP, 1, 0, 0)) {
		t.Error("a rebid does not replace the INVITE's location")
	}
}

func TestAWarningIsWithdrawnOnlyByWhatMakesItGood(t *testing.T) {
	failure := func(reference, warning string) Carried {
		return Carried{Dialog: "a", Reference: reference, Warnings: []string{warning}}
	}
	answer := func(reference string, l Location, warnings ...string) Carried {
		return Carried{Dialog: "a", Reference: reference, Answered: true, Locations: []Location{l}, Warnings: warnings}
	}
	first, second, fresh, tower := listed(SourceFetched, 31, 0, 0), listed(SourceFetched, 32, 0, 1), listed(SourceFetched, 33, 1, 0), listed(SourceFetched, 34, 1, 0)
	tower.Describes = OfTower
	said := Carried{Dialog: "a", Warnings: []string{"odd"}}
	type steps = []any
	for name, tc := range map[string]struct {
		steps steps
		want  string
	}{
		"its own reference answers":   {steps{failure("x", "down"), answer("x", fresh)}, ""},
		"though not with the best":    {steps{answer("x", first), failure("y", "down"), answer("y", second)}, ""},
		"a block answers":             {steps{failure("x", "down"), answer("x", Location{})}, ""},
		"another answers":             {steps{failure("y", "down"), answer("x", first)}, "down"},
		"one of two that failed":      {steps{failure("x", "down"), failure("y", "down"), answer("x", fresh)}, "down"},
		"both that failed":            {steps{failure("x", "down"), failure("y", "down"), answer("x", fresh), answer("y", second)}, ""},
		"an odd location is replaced": {steps{answer("x", first, "odd"), answer("x", fresh)}, ""},
		"it is still the best":        {steps{answer("x", first, "odd"), answer("x", tower)}, "odd"},
		"its rebid fails":             {steps{answer("x", first, "odd"), failure("x", "down")}, "down odd"},
		"a message said so first":     {steps{said, answer("x", first, "odd"), answer("x", fresh)}, "odd"},
		"a message said so later":     {steps{answer("x", first, "odd"), said, answer("x", fresh)}, "odd"},
		"a fetch after an ALI doubt":  {steps{Doubt{"1", "no ALI"}, answer("x", first)}, "no ALI"},
		"a spill after both":          {steps{Doubt{"1", "no ALI"}, failure("x", "down"), phaseII("01", ann, pani1, 38)}, "down"},
		"a spill with a lesser place": {steps{Doubt{"1", "no ALI"}, answer("x", first), phaseI("01", ann, pani1)}, ""},
	} {
		warnings := newCentre().play(invite("a", ann, "")).play(tc.steps...).records[0].Warnings
		if got := strings.Join(slices.Sorted(slices.Values(warnings)), " "); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
}
