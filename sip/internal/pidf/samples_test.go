package pidf

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/words"
)

// summary words every value of a location but the reduction of a shape, which has its own tests.
func summary(l call.Location) string {
	parts := []string{l.Method}
	add := func(present bool, format string, values ...any) {
		if present {
			parts = append(parts, fmt.Sprintf(format, values...))
		}
	}
	s := cmp.Or(l.Shape, &call.Shape{})
	add(l.Describes != call.OfCaller || l.Inferred || l.Damaged, "doubtful")
	add(!l.At.IsZero(), "%s", l.At.Format(time.RFC3339))
	add(l.Lat != 0 && l.Shape == nil, "%.6f %.6f ±%g", l.Lat, l.Lon, l.UncertaintyM)
	add(l.Shape != nil, "%s %v %v", s.Type, s.Points, slices.DeleteFunc([]float64{
		s.SemiMajorM, s.SemiMinorM, s.OrientationDeg, s.InnerRadiusM, s.OuterRadiusM, s.StartDeg, s.OpeningDeg, s.HeightM,
	}, func(v float64) bool { return v == 0 }))
	add(l.AltitudeM != 0, "up %.6g ±%g", l.AltitudeM, l.AltitudeErrorM)
	add(l.ConfidencePct != 0, "%g%%", l.ConfidencePct)
	add(l.SpeedMPS+l.HeadingDeg != 0, "%g m/s %g°", l.SpeedMPS, l.HeadingDeg)
	a := l.Address
	add(a != call.Address{}, "%s", strings.Join([]string{a.HouseNumber, a.Street, a.Detail, a.Community, a.County, a.State, a.PostalCode, a.Country, a.Landmark}, "|"))
	return words.Join(" ", parts...)
}

const (
	in2003, in2007, in2015 = "2003-06-22T20:57:29Z ", "2007-06-22T20:57:29Z ", "802.11 2015-07-09T20:57:29Z "

	person  = "802.11 34.247493 -118.791885 ±50; "
	hexagon = "Wiremap " + in2007 + "polygon [{43.311 -73.422} {43.111 -73.322} {43.111 -73.222} {43.311 -73.122} {43.411 -73.222} {43.411 -73.322}] []"
)

var samples = map[string]string{
	"DeviceAndPerson.xml":                 person + in2015 + "311|Stonebrook Street||Simi Valley||CA|93065|US|",
	"DeviceCircleDynamic1.xml":            "gps 2009-06-22T20:57:29Z 42.546300 -73.251200 ±100 12 m/s 0°",
	"DeviceCircleLocation.xml":            "802.11 41.760537 -88.261914 ±50",
	"DeviceCircleWithConfidence.xml":      "802.11 41.760537 -88.261914 ±50 95%",
	"DeviceCivicLocation.xml":             in2015 + "2106|E NEW YORK ST||AURORA|KANE|IL||US|",
	"DeviceDynamicOnly1.xml":              "problem",
	"DevicePointLocation.xml":             "802.11 41.772035 -88.473291 ±0",
	"PersonDeviceCivicCircleLocation.xml": "802.11 34.268544 -118.666519 ±50; " + in2015 + "1657|Kay Ave||Simi Valley||CA|93063|US|",
	"PidfLoProvidedByByReference.xml": person + in2015 + "311|Main Street||Any City||CA|91234|US|; " +
		"ServiceInfo https://example.com/ref1; ProviderInfo https://example.com/ref2; Comment https://example.com/ref3; " +
		"ServiceInfo https://example.com/ref4; DeviceInfo https://example.com/ref5",
	"PidfLoProvidedByByValue.xml":            person + in2015 + "311|Main Street||Any City||CA|91234|US|; Comment; DeviceInfo; ProviderInfo; ServiceInfo; SubscriberInfo",
	"RFC5491TupleArcBandLocation.xml":        "TA-NMR " + in2007 + "arc_band [{-43.5723 153.2176}] [3594 4148 20 20]",
	"RFC5491TupleCircleLocation.xml":         "OTDOA 42.546300 -73.251200 ±850.24",
	"RFC5491TupleCivicLocation.xml":          in2003 + "123|Broadway|Suite 75|New York||New York|10027-0401|US|",
	"RFC5491TupleEllipseLocation.xml":        "Device-Assisted_A-GPS " + in2007 + "ellipse [{42.5463 -73.2512}] [1275 670 43.2]",
	"RFC5491TupleEllipsoidLocation.xml":      "Hybrid_A-GPS " + in2007 + "ellipsoid [{42.5463 -73.2512}] [7.7156 3.31 90] up 26.3 ±28.7",
	"RFC5491TuplePointLocation.xml":          in2003 + "37.775000 -122.419444 ±0",
	"RFC5491TuplePolygonCompactLocation.xml": hexagon,
	"RFC5491TuplePolygonLocation.xml":        hexagon,
	"RFC5491TuplePrismLocation.xml": "Wiremap " + in2007 +
		"prism [{42.556844 -73.248157} {42.656844 -73.248157} {42.656844 -73.348157} {42.556844 -73.348157}] [2.4] up 37.8 ±1.2",
	"RFC5491TupleSphereLocation.xml":   "Device-Based_A-GPS sphere [{42.5463 -73.2512}] [850.24] up 26.3 ±850.24",
	"RFC6848CivicExtendedExample1.xml": in2003 + "|Deckport Cross|bridge 21451338|Monkokehampton||Devon||UK|",
	"RFC6848Figure7Example.xml":        in2003 + "|I5|Milepost 248, Pole 22-109-689||Sacramento|CA||US|",
	"RFC6848Figure8Example.xml":        in2003 + "A223|Boulevard Colorado|||Sacramento|CA||US|",
	"RFC6848Section3.4Example.xml":     in2003 + "||lamp 2471, pylon AQ-374-4(c), airport LAX, terminal Tom Bradley, concourse G, gate 36B|||CA||US|",

	"Default_location":                 "-63.184695 -56.641465 ±0", // only its file's name says that it is a default
	"HTTP_200_OK_LOCATION":             "802.11 -76.112215 33.381778 ±0",
	"Location_request":                 "problem",
	"Location_request_for_locationURI": "problem",
	"Location_request_with_device_URI": "problem",
	"Location_response":                "2050-05-15T12:30:00Z 40.716683 -73.990698 ±0",

	"InviteAllAdditionalDataByValue1.sip": person + in2015 + "311|Stonebrook Street||Simi Valley||CA|93065|US|",
}

var (
	documentStart = regexp.MustCompile(`<(presence|locationResponse|held:locationRequest)`)
)

func TestPublicSamples(t *testing.T) {
	for _, folder := range []string{"pidf-lo", "held", "sip-invite"} {
		folder = peer.Shared(t, "public/"+folder)
		files, err := os.ReadDir(folder)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range files {
			content, err := os.ReadFile(filepath.Join(folder, file.Name()))
			if err != nil {
				t.Fatal(err)
			}
			start := documentStart.FindIndex(content)
			if start == nil {
				t.Fatalf("%s holds no document", file.Name())
			}
			r := read(string(content[start[0]:]))
			var got []string
			for _, l := range r.Locations {
				got = append(got, summary(l))
			}
			for _, block := range r.Blocks {
				got = append(got, strings.TrimPrefix(block.Name, "EmergencyCallData."))
			}
			for _, p := range r.Pointers {
				got = append(got, strings.TrimPrefix(p.Purpose, "EmergencyCallData.")+" "+p.URL)
			}
			got = append(got, slices.Repeat([]string{"problem"}, len(r.Problems))...)
			if got, want := strings.Join(got, "; "), samples[file.Name()]; got != want {
				t.Errorf("%s: %q\n got %s\nwant %s", file.Name(), r.Problems, got, want)
			}
		}
	}
}
