package call

import (
	"fmt"
	"testing"
	"time"
)

func TestTheCloserOfTwoKindsOfFixWinsUntilTheCallerMoves(t *testing.T) {
	r := Record{Findings: Findings{LookUps: LookUps{Device: Found}}}
	for i, c := range []struct {
		second            int
		source            string
		lat, uncertaintyM float64
		wantM             float64
	}{
		{0, SourceALI, 38.9, 100, 100},
		{1, SourceDevice, 38.9, 5, 5},
		{30, SourceALI, 38.9, 80, 5},
		{120, SourceALI, 38.9, 70, 5},
		{121, SourceALI, 38.9, 0, 5},
		{150, SourceALI, 38.91, 60, 60},
		{151, SourceDevice, 38.91, 4, 4},
		{152, SourceDevice, 38.91, 500, 60},
		{153, SourceDevice, 47.6, 3, 60}, // no one travels so fast
	} {
		r.locate(Location{Describes: OfCaller, Source: c.source, Lat: c.lat, Lon: -104.7, UncertaintyM: c.uncertaintyM}, time.Unix(int64(c.second), 0))
		if r.Location.UncertaintyM != c.wantM {
			t.Errorf("after report %d the best is %+v", i, r.Location)
		}
	}
	r.locate(Location{Describes: OfCaller, Source: SourceDevice, Lat: 38.95, Lon: -104.7, UncertaintyM: 2, MeasuredAt: time.Unix(1, 0)}, time.Unix(160, 0))
	if r.Location.UncertaintyM != 60 || len(r.Warnings) != 1 {
		t.Errorf("after a fix that was measured long before: %+v %q", r.Location, r.Warnings)
	}
}

func TestNeitherABillingAddressNorAFixFarFromTheTowerPlacesTheCaller(t *testing.T) {
	r := Record{Findings: Findings{LookUps: LookUps{Device: Awaited}}}
	if r.Tell(SourceCarrier, Location{Address: Address{Street: "ELM ST"}}); r.Location.Describes != "" || len(r.Locations) != 1 {
		t.Errorf("%+v", r)
	}
	r.locate(Location{Describes: OfTower, Lat: 38.9, Lon: -104.7}, time.Time{})
	r.Take(Finding{Of: OfDevice, Fix: &Location{Describes: OfCaller, Source: SourceDevice, Lat: 47.6, Lon: -122.3}})
	if _, placed := r.Fix(); placed || len(r.Warnings) != 1 {
		t.Errorf("%+v", r)
	}
}

func TestFindingsAreForOneNumber(t *testing.T) {
	r := Record{Findings: Findings{LookUps: LookUps{Number: "3035550175", Device: Awaited}}}
	fix := Finding{Number: "3035550175", Of: OfDevice, Fix: &Location{Describes: OfCaller, Source: SourceDevice, Lat: 38.9, Lon: -104.7}}
	failure := Finding{Number: "3035550175", Of: OfDevice, Failure: "no answer"}
	for i, c := range []struct {
		Finding
		want string
	}{
		{Finding{Number: "3035550111", Of: OfDevice, Fix: fix.Fix}, "false pending 0 0"},
		{Finding{Number: "3035550175", Of: OfProfile, Profile: &Profile{}}, "false pending 0 0"},
		{failure, "true failed 0 1"},
		{failure, "false failed 0 1"},
		{fix, "true found 1 0"},
		{fix, "false found 1 0"},
		{Finding{Number: "3035550175", Of: OfDevice}, "false found 1 0"},
		{failure, "true found 1 1"},
	} {
		changed := r.Take(c.Finding)
		if got := fmt.Sprintln(changed, r.LookUps.Device, len(r.Locations), len(r.Warnings)); got != c.want+"\n" {
			t.Errorf("step %d: %s, want %s", i, got, c.want)
		}
	}
	if r.ForgetFindings(); len(r.Locations)+len(r.Warnings) > 0 || r.Location.Describes != "" {
		t.Errorf("another's fix is kept: %+v", r)
	}
}
