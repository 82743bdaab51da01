package sip

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"spillway/internal/call"
	"spillway/internal/eido"
	"spillway/internal/peer"
	"spillway/sip/internal/additional"
	"spillway/sip/internal/pidf"
	"spillway/sip/internal/veds"
	"spillway/sip/internal/xmltree"
)

// These tests read the XML in an EIDO back with the readers of a call's body, which only this package can reach.

const eidoHostileText = `A & "B" </x><!-- ]]>`

func eidoXML(t *testing.T, facts call.Facts) (locations, blocks []*xmltree.Node) {
	t.Helper()
	var document struct {
		LocationComponent, AdditionalDataComponent []struct{ LocationByValue, AdditionalDataByValue string }
	}
	line, _ := eido.Marshal(&call.Record{Facts: facts}, eido.Agency{})
	if err := json.Unmarshal(line, &document); err != nil {
		t.Fatal(err)
	}
	var roots []*xmltree.Node
	for _, c := range append(document.LocationComponent, document.AdditionalDataComponent...) {
		root, err := xmltree.Parse([]byte(c.LocationByValue + c.AdditionalDataByValue))
		if err != nil {
			t.Fatal(err)
		}
		roots = append(roots, root)
	}
	return roots[:len(document.LocationComponent)], roots[len(document.LocationComponent):]
}

// eidoLocation returns the best location that is read back, and the one after it.
func eidoLocation(t *testing.T, l call.Location) (best, other call.Location) {
	t.Helper()
	roots, _ := eidoXML(t, call.Facts{Location: l})
	read := pidf.Read(roots[0])
	if len(read.Problems) > 0 {
		t.Fatalf("%+v: %q", l, read.Problems)
	}
	return read.Locations[len(read.Locations)-1], read.Locations[0]
}

func TestEIDOLocationsReadBack(t *testing.T) {
	centre := []call.Point{{Lat: 38.9, Lon: -104.7}}
	corners := []call.Point{{Lat: 38.9, Lon: -104.7}, {Lat: 38.9, Lon: -104.69}, {Lat: 38.91, Lon: -104.7}}
	for _, want := range []call.Location{
		{Method: eidoHostileText, At: time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC), SpeedMPS: 20, HeadingDeg: 360, Address: call.Address{
			HouseNumber: "12 1/2", Street: "W LARKSPUR LN", Detail: eidoHostileText, Community: "ELM", County: "PINE", State: "CO", PostalCode: "80000", Country: "US", Landmark: "MILL",
		}},
		{AltitudeM: -3},
		{UncertaintyM: 12.5, ConfidencePct: 90},
		{UncertaintyM: 9, AltitudeM: 155, AltitudeErrorM: 9, Shape: &call.Shape{Type: "sphere", Points: centre, OuterRadiusM: 9}},
		{UncertaintyM: 9, Shape: &call.Shape{Type: "ellipse", Points: centre, SemiMajorM: 9, SemiMinorM: 4}},
		{UncertaintyM: 9, AltitudeM: 155, AltitudeErrorM: 3, Shape: &call.Shape{Type: "ellipsoid", Points: centre, SemiMajorM: 9, SemiMinorM: 4, OrientationDeg: 30}},
		{Shape: &call.Shape{Type: "arc_band", Points: centre, OuterRadiusM: 900, StartDeg: 20, OpeningDeg: 120}},
		{Shape: &call.Shape{Type: "polygon", Points: corners}},
		{AltitudeM: 155, AltitudeErrorM: 2, Shape: &call.Shape{Type: "prism", Points: corners, HeightM: 4}},
	} {
		want.Describes, want.Lat, want.Lon = call.OfCaller, 38.9, -104.7
		got, _ := eidoLocation(t, want)
		if want.Shape != nil && want.UncertaintyM == 0 { // the reader works out the circle round it
			want.Lat, want.Lon, want.UncertaintyM = got.Lat, got.Lon, got.UncertaintyM
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}

	best, other := eidoLocation(t, call.Location{Describes: call.OfTower, Lat: 38.9, Lon: -104.7, UncertaintyM: 12, AltitudeM: 155})
	if best.Describes != call.OfTower || best.UncertaintyM != 12 || other.AltitudeM != 155 || other.AltitudeErrorM != 0 {
		t.Errorf("a tower's circle with an altitude is %+v and %+v", best, other)
	}
}

func TestEIDOPublicLocationsReadBack(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(peer.Shared(t, "public/pidf-lo"), "*.xml"))
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		root, _ := xmltree.Parse(text)
		for _, want := range pidf.Read(root).Locations {
			got, other := eidoLocation(t, want)
			got.AltitudeM, got.Inferred = other.AltitudeM, want.Inferred
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9), cmpopts.EquateApproxTime(time.Millisecond)); diff != "" {
				t.Errorf("%s: %s", filepath.Base(path), diff)
			}
		}
	}
}

func TestEIDOBlocksReadBack(t *testing.T) {
	carrier := call.Provider{ID: "ACME", Name: eidoHostileText, Contact: "3035550100", Type: "Telecom Provider"}
	want := call.Facts{
		Kind: call.Wireless, Caller: call.Caller{Name: "Ada Quill"}, Comments: eidoHostileText,
		Provider: carrier, Providers: []call.Provider{carrier, {Name: "Mast Co", Contact: "sip:noc@mast.example", Type: "Access Network Provider"}},
		Service: &call.Service{Environment: "Residence", Types: []string{"wireless", "temp"}, Mobility: "Mobile"},
		Device:  &call.Device{Class: "smart-phone", Manufacturer: "Acme", Model: "One", IDs: []call.DeviceID{{Type: eidoHostileText, Value: "1"}}},
		Subscribers: []call.Subscriber{{
			Name: "Ada Quill", Organisation: "Mill", Phones: []string{"3035550101"}, Emails: []string{"ada@mill.example"}, Languages: []string{"es"},
			Addresses: []call.Address{{Street: "1 Elm St", State: "CO"}}, Private: true,
		}},
	}
	_, blocks := eidoXML(t, want)
	got, problems := additional.Read(blocks)
	if diff := cmp.Diff(want, got); diff != "" || problems != nil {
		t.Error(diff, problems)
	}
}

func TestEIDOCrashReadsBack(t *testing.T) {
	hardest := call.Impact{DeltaVKPH: new(51.8), DirectionClock: 12, QuarterTurns: new(2)}
	want := call.TelematicsData{
		Provider: eidoHostileText, CaseNumber: "CR1", Trigger: "automatic", TriggeredBy: "airbag", VehicleNumber: "3035550177", ContactNumber: "3035550178",
		Vehicle: call.Vehicle{Make: "Saab", Model: "9-5", Year: "2015", VIN: "VIN0", Colour: "Red/White", Plate: "ABC", PlateState: "CO", Fuel: "gas/electric"},
		Crash: &call.Crash{
			At: time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC), Impact: hardest, Impacts: []call.Impact{{DirectionClock: 3}, hardest},
			MultipleImpacts: new(true), Rollover: new(true), FinalOrientation: "roof", HeadingDeg: new(0.0), Fire: new(false), SevereInjuryLikely: new(true),
			Airbags: []call.Airbag{{Type: "front", Deployed: new(true)}}, Seats: []call.Seat{{Position: "1", Occupied: new(true), Belted: new(false)}}, Passengers: new(0),
		},
	}
	want.Crash.Summary = want.Crash.Describe()
	_, blocks := eidoXML(t, call.Facts{Telematics: &want})
	got := veds.Read(blocks[0])
	if diff := cmp.Diff(want, got.Data); diff != "" || got.Problems != nil {
		t.Error(diff, got.Problems)
	}
}
