package veds

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/peer"
)

func TestPublicSamples(t *testing.T) {
	mustang := Report{
		Location: call.Location{
			Describes: call.OfCaller, Lat: 37.09024, Lon: -95.712891,
			Address: call.Address{Detail: "Enighed and FR3900; Near Blue Silo"},
		},
		Data: call.TelematicsData{
			Provider: "OnStar", CaseNumber: "CR2346", Trigger: "automatic", TriggeredBy: "airbag", ContactNumber: "8885551212",
			Vehicle: call.Vehicle{
				Make: "Ford", Model: "Mustang", Year: "2018", VIN: "1HGS43423552234",
				Colour: "Red/Black", Plate: "ABC123", PlateState: "Kansas", Fuel: "gasoline/electric",
			},
			Crash: &call.Crash{
				Summary: "severe injury likely; rollover; on its roof; left impact (9 o'clock), delta-V 32 km/h (20 mph); " +
					"2 airbags deployed; at least 2 occupants",
				At:              time.Date(2018, 1, 4, 2, 29, 0, 0, time.UTC),
				Impact:          call.Impact{DeltaVKPH: new(32.2), DirectionClock: 9, QuarterTurns: new(3)},
				MultipleImpacts: new(false), Rollover: new(true), FinalOrientation: "roof", HeadingDeg: new(90.0),
				Fire: new(false), FuelLeaking: new(false), SevereInjuryLikely: new(true), Passengers: new(2),
				Airbags: []call.Airbag{{Type: "curtain", Deployed: new(true)}, {Type: "curtain", Deployed: new(true)}},
				Seats: []call.Seat{
					{Position: "9", Occupied: new(true), Belted: new(true)},
					{Position: "2", Occupied: new(true), Belted: new(true)},
				},
			},
		},
	}
	saab := Report{Data: call.TelematicsData{
		Vehicle: call.Vehicle{Make: "Saab", Model: "9-5", Year: "2015"},
		Crash: &call.Crash{
			Summary: "severe injury likely; fuel leaking; rollover; on its driver's side; front impact (12 o'clock), " +
				"delta-V 161 km/h (100 mph); 1 airbag deployed; at least 1 occupant",
			Impact:          call.Impact{DeltaVKPH: new(160.9), DirectionClock: 12, QuarterTurns: new(1)},
			MultipleImpacts: new(false), Rollover: new(true), FinalOrientation: "driver",
			Fire: new(false), FuelLeaking: new(true), SevereInjuryLikely: new(true),
			Airbags: []call.Airbag{{Type: "front", Deployed: new(true)}},
			Seats:   []call.Seat{{Position: "1", Occupied: new(true), Belted: new(true)}},
		},
	}}
	want := map[string]Report{"VEDS_20180824.xml": mustang, "VEDS_20180824MultPhoneEmail.xml": mustang, "VEDS_Example_RFC_8148.xml": saab}

	paths, err := filepath.Glob(filepath.Join(peer.Shared(t, "public/veds"), "*.xml"))
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]Report{}
	for _, path := range paths {
		document, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		got[filepath.Base(path)] = read(string(document))
	}
	check(t, want, got)
}
