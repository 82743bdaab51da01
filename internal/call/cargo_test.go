package call

import (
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
