package veds

import (
	"encoding/json"
	"encoding/xml"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// el writes an element. A name with slashes is a path of elements, each inside the last.
func el(path string, content ...string) string {
	name, rest, nested := strings.Cut(path, "/")
	inner := strings.Join(content, "")
	if nested {
		inner = el(rest, inner)
	}
	return "<" + name + ">" + inner + "</" + name + ">"
}

func document(content ...string) string  { return el("AutomatedCrashNotification", content...) }
func inVehicle(content ...string) string { return el("CrashVehicle", content...) }
func pulse(content ...string) string     { return el("VehicleCrashPulse", content...) }
func clock(hour string) string           { return el("CrashPulsePrincipalDirectionOfForceValue", hour) }
func turns(n string) string              { return el("CrashPulseRolloverQuarterTurnsValue", n) }

func velocity(value, unit string) string {
	return el("CrashPulseChangeInVelocityMeasure", el("MeasurePointValue", value), el("MeasureUnitText", unit))
}

func airbag(category, deployed string) string {
	return el("Airbag", el("AirbagCategoryCode", category), el("AirbagDeployedIndicator", deployed))
}

func seat(position, occupied, fastened, monitored string) string {
	return el("VehicleSeat", el("VehicleSeatLocationCategoryCode", position), el("VehicleSeatOccupiedIndicator", occupied),
		el("VehicleSeatbeltFastenedIndicator", fastened), el("VehicleSeatbeltMonitoredIndicator", monitored))
}

func phone(number string) string {
	return el("ContactTelephoneNumber/FullTelephoneNumber/TelephoneNumberFullID", number)
}

func point(lat, lon string, more ...string) string {
	return el("LocationTwoDimensionalGeographicCoordinate",
		el("LatitudeDegreeValue", lat), el("LongitudeDegreeValue", lon), strings.Join(more, ""))
}

// read takes what a broken document yields, as a call does.
func read(document string) Report {
	root, _ := xmltree.Parse([]byte(document))
	return Read(root)
}

func check[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func checkProblem(t *testing.T, want string, got []string) {
	t.Helper()
	if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.Contains(got[0], want)) {
		t.Errorf("problems = %q, want %q", got, want)
	}
}

var fullReport = document(
	el("ContactActivity", phone("800-555-0100")),
	el("ContactInformation", phone("312-555-0177")),
	el("Crash",
		inVehicle(
			el("ConveyanceColorPrimaryText", "Green"), el("ItemMakeName", "\n Larkspur \n"), el("ItemModelName", "Tern"),
			el("ItemModelYearDate", "2024"), el("VehicleIdentification/IdentificationID", "TESTVN00000000042"),
			el("ConveyanceRegistrationPlateIdentification", el("IdentificationID", "TEST42"), el("IdentificationJurisdictionText", "IL")),
			el("VehiclePropulsionStorageCode", "DIESEL"), el("VehiclePropulsionStorageCode", "ELECTRIC"), phone("+1 312 555 0142"),
			pulse(el("ActivityIdentification/IdentificationID", "1"), velocity("-40", "MPH"), clock("3"), turns("2")),
			airbag("SIDE", "true"), seat("1", "true", "false", "true")),
		el("ActivityIdentification/IdentificationID", "NW-7731"), el("ActivityDate/DateTime", "2026-03-04T05:06:07-06:00"),
		el("FuelLeakingIndicator", "true"), el("MultipleImpactsIndicator", "true"), el("SevereInjuryIndicator", "true"),
		el("VehicleFireIndicator", "true"), el("VehicleFinalRestOrientationCategoryCode", "Roof")),
	el("Location", point("41.5", "-88.25")),
	el("NotificationDestinationOrganization/OrganizationName", "Elm County Sheriff"),
	el("NotificationDeviceTypeCode", "AIRBAG"),
	el("NotificationOriginatingOrganization/OrganizationName", "Northwind Assist"),
)

func TestFullReport(t *testing.T) {
	check(t, Report{
		Location: call.Location{Describes: call.OfCaller, Lat: 41.5, Lon: -88.25},
		Data: call.TelematicsData{
			Provider: "Northwind Assist", CaseNumber: "NW-7731", Trigger: "automatic", TriggeredBy: "airbag",
			VehicleNumber: "3125550142", ContactNumber: "8005550100",
			Vehicle: call.Vehicle{
				Make: "Larkspur", Model: "Tern", Year: "2024", VIN: "TESTVN00000000042",
				Colour: "Green", Plate: "TEST42", PlateState: "IL", Fuel: "diesel/electric",
			},
			Crash: &call.Crash{
				Summary: "FIRE; severe injury likely; fuel leaking; rollover; on its roof; right impact (3 o'clock), " +
					"delta-V 64 km/h (40 mph); multiple impacts; 1 airbag deployed; at least 1 occupant, 1 unbelted",
				At:              time.Date(2026, 3, 4, 11, 6, 7, 0, time.UTC),
				Impact:          call.Impact{DeltaVKPH: new(64.4), DirectionClock: 3, QuarterTurns: new(2)},
				MultipleImpacts: new(true), Rollover: new(true), FinalOrientation: "roof",
				Fire: new(true), FuelLeaking: new(true), SevereInjuryLikely: new(true),
				Airbags: []call.Airbag{{Type: "side", Deployed: new(true)}},
				Seats:   []call.Seat{{Position: "1", Occupied: new(true), Belted: new(false)}},
			},
		},
	}, read(fullReport))
}

// The crash is compared as JSON, where what is left out matters as much as what is there.
func TestCrash(t *testing.T) {
	for _, c := range []struct{ name, crash, want, summary, problem string }{
		{"nothing measured", inVehicle(el("ItemMakeName", "Larkspur"), pulse(), el("Airbag"), el("VehicleSeat")), `null`, "", ""},
		{"a no is kept", el("VehicleFireIndicator", "false"), `{"fire":false}`, "", ""},
		{"a digit for a boolean", el("FuelLeakingIndicator", "1"), `{"fuel_leaking":true}`, "fuel leaking", ""},
		{"an empty boolean", el("VehicleFireIndicator"), `null`, "", ""},
		{"a word for a boolean", el("VehicleFireIndicator", "unknown"), `null`, "", "VehicleFireIndicator"},
		{"km/h", inVehicle(pulse(velocity("-48.3", "kph"))), `{"delta_v_kph":48.3}`, "delta-V 48 km/h (30 mph)", ""},
		{"no change in velocity", inVehicle(pulse(velocity("0", "MPH"))), `{"delta_v_kph":0}`, "delta-V 0 km/h (0 mph)", ""},
		{"an unknown unit", inVehicle(pulse(velocity("20", "knots"), clock("6"))), `{"direction_oclock":6}`, "rear impact (6 o'clock)", `"knots"`},
		{"no unit", inVehicle(pulse(velocity("20", ""))), `null`, "", "unknown unit"},
		{"not a number", inVehicle(pulse(velocity("NaN", "KPH"))), `null`, "", "delta-V"},
		{"beyond any vehicle", inVehicle(pulse(velocity("999", "KPH"))), `null`, "", "delta-V"},
		{"degrees for a direction", inVehicle(pulse(clock("270"))), `null`, "", "direction of force"},
		{
			"the hardest impact leads", inVehicle(pulse(velocity("30", "KPH"), clock("12")), pulse(velocity("-25", "MPH"), clock("9"))),
			`{"delta_v_kph":40.2,"direction_oclock":9,"impacts":[{"delta_v_kph":30,"direction_oclock":12},` +
				`{"delta_v_kph":40.2,"direction_oclock":9}],"multiple_impacts":true}`,
			"left impact (9 o'clock), delta-V 40 km/h (25 mph); multiple impacts", "",
		},
		{"no turns", inVehicle(pulse(turns("0"))), `{"rollover_quarter_turns":0}`, "", ""},
		{
			"turns against the indicator", inVehicle(pulse(turns("4")), el("VehicleRolloverIndicator", "false")),
			`{"rollover_quarter_turns":4,"rollover":true}`, "rollover", "denies a rollover",
		},
		{"due north", el("ConveyanceHeadingMeasure/MeasurePointValue", "0"), `{"heading_deg":0}`, "", ""},
		{"a time without a zone", el("ActivityDate/DateTime", "2026-03-04T05:06:07"), `null`, "", "time of the crash"},
		{
			"airbags", inVehicle(airbag("FRONT", "true"), airbag("SIDE", "false"), airbag("KNEE", "")),
			`{"airbags":[{"type":"front","deployed":true},{"type":"side","deployed":false},{"type":"knee"}]}`, "1 airbag deployed", "",
		},
		{
			"an empty seat and a buckle without a sensor", inVehicle(seat("1", "true", "false", "false"), seat("3", "false", "false", "true")),
			`{"seats":[{"position":"1","occupied":true},{"position":"3","occupied":false,"belted":false}]}`, "at least 1 occupant", "",
		},
		{"passengers", el("DrivingIncidentPassengerQuantityText", "3"), `{"passengers":3}`, "at least 3 occupants", ""},
		{"a second vehicle", inVehicle() + inVehicle(airbag("FRONT", "true")), `null`, "", "several vehicles"},
	} {
		t.Run(c.name, func(t *testing.T) {
			report := read(document(el("Crash", c.crash)))
			summary := ""
			if crash := report.Data.Crash; crash != nil {
				summary, crash.Summary = crash.Summary, ""
			}
			got, err := json.Marshal(report.Data.Crash)
			if err != nil {
				t.Fatal(err)
			}
			check(t, c.want, string(got))
			check(t, c.summary, summary)
			checkProblem(t, c.problem, report.Problems)
		})
	}
}

func TestWhatIsNotGuessed(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		want    call.TelematicsData
	}{
		"an impact's id is no case number": {el("Crash", inVehicle(pulse(el("ActivityIdentification/IdentificationID", "1")))), call.TelematicsData{}},
		"a relative is not the vehicle":    {el("ContactInformation", phone("312-555-0177")), call.TelematicsData{}},
		"nor is the contact":               {el("ContactActivity", phone("800-555-0100")), call.TelematicsData{ContactNumber: "8005550100"}},
		"a button is no crash":             {el("NotificationDeviceTypeCode", "SOS"), call.TelematicsData{Trigger: "manual", TriggeredBy: "sos"}},
		"an unknown device is no trigger":  {el("NotificationDeviceTypeCode", "OTHER"), call.TelematicsData{TriggeredBy: "other"}},
	} {
		t.Run(name, func(t *testing.T) { check(t, Report{Data: c.want}, read(document(c.content))) })
	}
}

func TestLocation(t *testing.T) {
	two := `<Crash id="c"/><Location id="home">` + point("40", "-80") + `</Location><Location id="site">` + point("41", "-88") + `</Location>`
	tie := el("ActivityLocationAssociation", `<ActivityReference ref="c"/><LocationReference ref="site"/>`)
	for _, c := range []struct {
		name, content string
		lat, lon      float64
		problem       string
	}{
		{"minutes and seconds", el("Location", point("41", "-88", el("LatitudeMinuteValue", "30"), el("LongitudeSecondValue", "36"))), 41.5, -88.01, ""},
		{"bad minutes", el("Location", point("41", "-88", el("LatitudeMinuteValue", "75"))), 0, 0, "latitude"},
		{"out of range", el("Location", point("141", "-88")), 0, 0, "latitude"},
		{"half a point", el("Location", point("41", "")), 0, 0, ""},
		{"no fix", el("Location", point("0", "0")), 0, 0, ""},
		{"words alone", el("Location/LocationDescriptionText", "by the mill"), 0, 0, ""},
		{"another datum", el("Location", point("41", "-88", el("GeographicDatumCode", "NAS-C"))), 41, -88, "datum"},
		{"the one tied to the crash", two + tie, 41, -88, ""},
		{"two and no tie", two, 0, 0, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			report := read(document(c.content))
			got := report.Location
			if math.Hypot(got.Lat-c.lat, got.Lon-c.lon) > 1e-9 || (c.lat == 0) != (got == call.Location{}) {
				t.Errorf("location = %+v, want %v, %v", got, c.lat, c.lon)
			}
			if isGuess := c.problem == "datum"; got.Inferred != isGuess {
				t.Errorf("inferred = %v, want %v", got.Inferred, isGuess)
			}
			checkProblem(t, c.problem, report.Problems)
		})
	}
}

func TestDocumentCutShortGivesNoWrongValue(t *testing.T) {
	whole := read(fullReport)
	for n := range len(fullReport) {
		got := read(fullReport[:n])
		if got.Location != (call.Location{}) {
			check(t, whole.Location, got.Location)
		}
		if got.Data.CaseNumber != "" {
			check(t, whole.Data.CaseNumber, got.Data.CaseNumber)
		}
		if crash := got.Data.Crash; crash != nil && crash.DeltaVKPH != nil {
			check(t, whole.Data.Crash.DeltaVKPH, crash.DeltaVKPH)
		}
	}
}

func TestLimits(t *testing.T) {
	report := read(document(el("Crash", inVehicle(
		el("ItemMakeName", strings.Repeat("é", 500)),
		strings.Repeat(airbag("FRONT", "true")+seat("1", "true", "", "")+pulse(clock("12")), 100),
	))))
	crash := report.Data.Crash
	check(t, []int{maxAirbags, maxSeats, maxImpacts, 3}, []int{len(crash.Airbags), len(crash.Seats), len(crash.Impacts), len(report.Problems)})
	check(t, strings.Repeat("é", maxText), report.Data.Vehicle.Make)
}

func TestIs(t *testing.T) {
	for document, want := range map[string]bool{
		`<AutomatedCrashNotification xmlns="http://www.veds.org/acn/1.0"/>`:     true,
		`<v:AutomatedCrashNotification xmlns:v="http://www.veds.org/acn/3.1"/>`: true,
		`<presence/>`: false,
		``:            false,
	} {
		root, _ := xmltree.Parse([]byte(document))
		if Is(root) != want || (Read(root).Problems == nil) != want {
			t.Errorf("%q: Is = %t, problems %q", document, Is(root), Read(root).Problems)
		}
	}
}

func TestAck(t *testing.T) {
	type ack struct {
		Ref      string `xml:"ref,attr"`
		Received string `xml:"received,attr"`
	}
	for _, want := range []ack{{"crash1@example.com", "true"}, {`a"<b>&'@example.com`, "false"}} {
		var control struct {
			XMLName xml.Name `xml:"urn:ietf:params:xml:ns:EmergencyCallData:control EmergencyCallData.Control"`
			Acks    []ack    `xml:"ack"`
		}
		if err := xml.Unmarshal(Ack(want.Ref, want.Received == "true"), &control); err != nil {
			t.Fatal(err)
		}
		check(t, []ack{want}, control.Acks)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(fullReport)
	f.Add(document(el("Crash", el("ActivityDate/DateTime", "9999-12-31T23:59:59-10:00"), inVehicle(pulse(velocity("Inf", "MPH"))))))
	f.Fuzz(func(t *testing.T, document string) {
		report := read(document)
		if _, err := json.Marshal(report); err != nil {
			t.Fatal(err)
		}
		if crash := report.Data.Crash; crash != nil && strings.ContainsAny(crash.Summary, "\r\n") {
			t.Errorf("the summary %q is not one line", crash.Summary)
		}
	})
}
