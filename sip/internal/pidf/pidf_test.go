package pidf

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

func read(document string) Reading {
	root, _ := xmltree.Parse([]byte(document)) // a broken one is read as far as it goes
	return Read(root)
}

func element(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">"
}

func geoprivOf(info string, after ...string) string {
	return element("gp:geopriv", element("gp:location-info", info), strings.Join(after, ""))
}

func presenceOf(info string, after ...string) string {
	return element("presence", element("dm:device", geoprivOf(info, after...)))
}

func shapeIn(code, name string, content ...string) string {
	return "<gs:" + name + ` srsName="urn:ogc:def:crs:EPSG::` + code + `">` + strings.Join(content, "") + "</gs:" + name + ">"
}

func pos(values string) string     { return element("gml:pos", values) }
func pointAt(values string) string { return shapeIn(wgs84In2D, "Point", pos(values)) }
func method(name string) string    { return element("gp:method", name) }

// wantProblem checks for exactly one problem with these words, or for none.
func wantProblem(t *testing.T, r Reading, words string) {
	t.Helper()
	if words == "" && len(r.Problems) > 0 || words != "" && (len(r.Problems) != 1 || !strings.Contains(r.Problems[0], words)) {
		t.Errorf("the problems are %q, want %q", r.Problems, words)
	}
}

func wantLocations(t *testing.T, r Reading, want ...call.Location) {
	t.Helper()
	if !reflect.DeepEqual(r.Locations, want) {
		got, _ := json.Marshal(r.Locations)
		wanted, _ := json.Marshal(want)
		t.Errorf("\n got %s\nwant %s", got, wanted)
	}
}

func TestPrecedence(t *testing.T) {
	holder := func(name, lat string, after ...string) string {
		return element(name, geoprivOf(pointAt(lat+" -90"), after...))
	}
	for name, tc := range map[string]struct {
		holders string
		want    []float64
		problem string
	}{
		"device, tuple, person": {holder("person", "1") + holder("device", "2") + holder("tuple", "3"), []float64{1, 3, 2}, ""},
		"the first device":      {holder("device", "1") + holder("device", "2"), []float64{2, 1}, ""},
		"held by nothing":       {holder("person", "1") + geoprivOf(pointAt("2 -90")), []float64{2, 1}, ""},
		"a default is least":    {holder("device", "1", method("Default")) + holder("person", "2"), []float64{1, 2}, "default"},
		"a bad device":          {holder("device", "91") + holder("person", "2"), []float64{2}, "out of range"},
		"the best of too many": {
			strings.Repeat(holder("tuple", "1"), 20) + holder("device", "2"), []float64{1, 1, 1, 1, 1, 1, 1, 2}, "over 8",
		},
		"none": {element("tuple"), nil, "no position or address"},
	} {
		t.Run(name, func(t *testing.T) {
			r := read(element("presence", tc.holders))
			var got []float64
			for _, l := range r.Locations {
				got = append(got, l.Lat)
			}
			if !slices.Equal(got, tc.want) {
				t.Errorf("the latitudes are %v, want %v", got, tc.want)
			}
			wantProblem(t, r, tc.problem)
		})
	}
}

func TestGeopriv(t *testing.T) {
	here, elm := pointAt("44.5 -93.25"), element("ca:civicAddress", element("RD", "ELM"))
	stamped := func(at string) string {
		return element("presence", element("tuple", element("status", geoprivOf(here)), element("timestamp", at)))
	}
	cutAt := func(text string) string {
		before, _, _ := strings.Cut(presenceOf(here, method("Cell")), text)
		return before
	}
	type loc = call.Location
	for name, tc := range map[string]struct {
		document string
		change   func(*loc)
		problem  string
	}{
		"a method":           {presenceOf(here, method(" A-GPS ")), func(l *loc) { l.Method = "A-GPS" }, ""},
		"a cell":             {presenceOf(here, method("CELL")), func(l *loc) { l.Method, l.Describes = "CELL", call.OfTower }, ""},
		"a default":          {presenceOf(here, method("Default")), func(l *loc) { l.Method, l.Inferred = "Default", true }, "not where the caller is"},
		"for routing":        {presenceOf(here, method("Routing")), func(l *loc) { l.Method, l.Inferred = "Routing", true }, "not where the caller is"},
		"cut in its method":  {cutAt("ell"), func(l *loc) { l.Inferred, l.Damaged = true, true }, "before its method"},
		"cut after it":       {cutAt("</gp:geopriv"), func(l *loc) { l.Method, l.Describes = "Cell", call.OfTower }, ""},
		"shape and address":  {presenceOf(elm + here), func(l *loc) { l.Address.Street = "ELM" }, ""},
		"a bad shape only":   {presenceOf(pointAt("0 0") + elm), func(l *loc) { l.Lat, l.Lon, l.Address.Street = 0, 0, "ELM" }, "0, 0"},
		"no system named":    {presenceOf(element("Point", pos("44.5 -93.25"))), func(l *loc) { l.Inferred = true }, "no reference system"},
		"a relative one":     {presenceOf(element("relative-location", element("reference", elm, pointAt("1 2"))) + here), nil, ""},
		"confidence":         {presenceOf(here + element("confidence", "67.5")), func(l *loc) { l.ConfidencePct = 67.5 }, ""},
		"unknown confidence": {presenceOf(here + element("confidence", "unknown")), nil, ""},
		"bad confidence":     {presenceOf(here + element("confidence", "140")), nil, "not a percentage"},
		"moving":             {presenceOf(here + "<Dynamic><speed>24</speed><heading>-82 5</heading></Dynamic>"), func(l *loc) { l.SpeedMPS, l.HeadingDeg = 24, 278 }, ""},
		"heading north":      {presenceOf(here + "<Dynamic><heading>0</heading></Dynamic>"), func(l *loc) { l.HeadingDeg = 360 }, ""},
		"a bad speed":        {presenceOf(here + "<Dynamic><speed>-3</speed></Dynamic>"), nil, "speed"},
		"a time":             {stamped("2026-03-01T01:02:03-06:00"), func(l *loc) { l.At = time.Date(2026, 3, 1, 7, 2, 3, 0, time.UTC) }, ""},
		"a time of no zone":  {stamped("2026-03-01T01:02:03"), nil, "timestamp"},
		"a time past JSON's": {stamped("9999-12-31T23:00:00-06:00"), nil, "timestamp"},
		"a time not set":     {stamped("0001-01-01T00:00:00"), nil, ""},
	} {
		t.Run(name, func(t *testing.T) {
			want := loc{Describes: call.OfCaller, Lat: 44.5, Lon: -93.25}
			if tc.change != nil {
				tc.change(&want)
			}
			r := read(tc.document)
			wantLocations(t, r, want)
			wantProblem(t, r, tc.problem)
		})
	}
}

func TestNoCutChangesAPlace(t *testing.T) {
	for _, info := range []string{
		shapeIn(wgs84In2D, "Circle", pos("44.51 -93.25"), element("radius", "125")),
		shapeIn(wgs84In2D, "Polygon", ring(pos("44 -93"), pos("44 -92.9"), pos("44.1 -92.9"), pos("44.1 -93"), pos("44 -93"))),
		element("civicAddress", element("HNO", "12"), element("RD", "ELM"), element("POD", "NW")),
	} {
		document := presenceOf(info, method("Cell"))
		want := read(document).Locations[0]
		for end := range document {
			for _, l := range read(document[:end]).Locations {
				if l.Lat != want.Lat || l.Lon != want.Lon || l.UncertaintyM != want.UncertaintyM || l.Address != want.Address ||
					l.Describes == call.OfCaller && !l.Inferred {
					t.Errorf("%s gives %+v", document[:end], l)
				}
			}
		}
	}
}

func TestBlocks(t *testing.T) {
	for count, want := range map[int]int{2: 2, 50: maxBlocks} {
		blocks := strings.Repeat(element("c:EmergencyCallData.Comment", element("Comment", "Dog")), count)
		r := read(presenceOf(pointAt("0 0"), element("provided-by", element("EmergencyCallDataValue", blocks))))
		if len(r.Blocks) != want || r.Blocks[0].Find("Comment").Text() != "Dog" {
			t.Errorf("%d blocks beside a bad location give %d", count, len(r.Blocks))
		}
	}
}

func TestHELD(t *testing.T) {
	uris := func(uris ...string) string {
		return element("locationUriSet", element("locationURI", strings.Join(uris, "</locationURI><locationURI>")))
	}
	const web, sip = "https://lis.example/a?b", "sips:a@lis.example"
	for name, tc := range map[string]struct {
		document  string
		locations int
		problem   string
	}{
		"by value":     {element("locationResponse", presenceOf(pointAt("1 2"))), 1, ""},
		"by reference": {element("locationResponse", uris(sip, web)), 0, "only a further reference"},
		"both":         {element("locationResponse", uris(web), presenceOf(pointAt("1 2"))), 1, ""},
		"empty":        {"<locationResponse/>", 0, "no position or address"},
		"an error": {
			`<error code="timeout"><message xml:lang="fr">Trop tard</message><message xml:lang="en">Too late</message></error>`,
			0, `"timeout": "Too late"`,
		},
		"a bare error": {"<error/>", 0, "unspecified"},
		"a web page":   {"<html/>", 0, `"html"`},
		"nothing":      {"", 0, ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := read(tc.document)
			if len(r.Locations) != tc.locations {
				t.Errorf("got %+v", r)
			}
			wantProblem(t, r, tc.problem)
		})
	}
}

func TestHELDRequest(t *testing.T) {
	root, err := xmltree.Parse(HELDRequest())
	if err != nil || !root.Is("locationRequest") || root.Attr("responseTime") != "emergencyDispatch" || root.Find("locationType").Text() != "any" {
		t.Errorf("%s: %v", HELDRequest(), err)
	}
}

func FuzzRead(f *testing.F) {
	for _, tc := range soundShapes {
		f.Add(presenceOf(tc.shape+element("confidence", "90"), method("GPS"), element("timestamp", "2026-03-01T01:02:03Z")))
	}
	for _, tc := range badShapes {
		f.Add(presenceOf(tc.shape))
	}
	f.Add(presenceOf(shapeIn(wgs84In2D, "ArcBand", pos("44 -93"), bandOf("10", "900", "300", "120"))))
	f.Add(presenceOf(shapeIn(wgs84In3D, "Prism", ring(element("posList", "1 2 3 1 3 3 2 3 3 1 2 3")), element("height", "3"))))
	f.Add(presenceOf(civicOf("HNO=1|HNS=A|RD=ELM|FLR=2|gate=4")))
	f.Add(element("locationResponse", element("locationUriSet", element("locationURI", "https://lis.example/a"))))
	f.Fuzz(func(t *testing.T, document string) {
		r := read(document)
		if _, err := json.Marshal(r); err != nil {
			t.Fatal(err)
		}
		for _, l := range r.Locations {
			if math.Abs(l.Lat) > 90 || math.Abs(l.Lon) > 180 || l.UncertaintyM < 0 || l.AltitudeErrorM < 0 || l.Describes == "" ||
				l.Lat == 0 && l.Lon == 0 && l.Address == (call.Address{}) {
				t.Errorf("got %+v", l)
			}
		}
	})
}
