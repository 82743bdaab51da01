package pidf

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"spillway/internal/call"
)

func ring(content ...string) string {
	return element("gml:exterior", element("gml:LinearRing", content...))
}

func measure(name, code, value string) string {
	return "<gs:" + name + ` uom="urn:ogc:def:uom:EPSG::` + code + `">` + value + "</gs:" + name + ">"
}

func bandOf(inner, outer, start, opening string) string {
	return measure("innerRadius", "9001", inner) + measure("outerRadius", "9001", outer) +
		measure("startAngle", "9102", start) + measure("openingAngle", "9102", opening)
}

func circleOf(radius string) string { return shapeIn(wgs84In2D, "Circle", pos("44.5 -93.25"), radius) }
func polygonOf(list string) string {
	return shapeIn(wgs84In2D, "Polygon", ring(element("gml:posList", list)))
}

var (
	atCentre = []call.Point{{Lat: 44.5, Lon: -93.25}}
	axes     = measure("semiMajorAxis", "9001", "80") + measure("semiMinorAxis", "9001", "30")
)

// soundShapes are all at 44.5, -93.25.
var soundShapes = map[string]struct {
	shape string
	want  call.Location
}{
	"a point":            {shape: pointAt(" 44.5\n-93.25 ")},
	"a comma and space":  {shape: pointAt("44.5, -93.25")},
	"a comma":            {shape: pointAt("44.5,-93.25")},
	"degrees of arc":     {shape: element("gml:location", `<Point srsName="epsg:4326"><coordinates>44:30:00N 93:15:00W</coordinates></Point>`)},
	"a system by URL":    {shape: `<Point srsName="http://www.opengis.net/def/crs/EPSG/0/4326">` + pos("44.5 -93.25") + "</Point>"},
	"a point in 3D":      {shapeIn(wgs84In3D, "Point", pos("44.5 -93.25 -12.5")), call.Location{AltitudeM: -12.5}},
	"3D that is said 2D": {pointAt("44.5 -93.25 250"), call.Location{AltitudeM: 250}},
	"a circle":           {circleOf(measure("radius", "9001", "17.5")), call.Location{UncertaintyM: 17.5}},
	"in feet":            {circleOf(measure("radius", "9002", "1000")), call.Location{UncertaintyM: 304.8}},
	"in kilometres":      {circleOf(`<radius uom="km">2</radius>`), call.Location{UncertaintyM: 2000}},
	"in no unit":         {circleOf(element("radius", "9")), call.Location{UncertaintyM: 9}},
	"a sphere": {
		shapeIn(wgs84In3D, "Sphere", pos("44.5 -93.25 250"), measure("radius", "9001", "20")),
		call.Location{UncertaintyM: 20, AltitudeM: 250, AltitudeErrorM: 20, Shape: &call.Shape{Type: "sphere", Points: atCentre, OuterRadiusM: 20}},
	},
	"a sphere of no altitude": {
		shapeIn(wgs84In3D, "Sphere", pos("44.5 -93.25"), measure("radius", "9001", "20")),
		call.Location{UncertaintyM: 20, Shape: &call.Shape{Type: "sphere", Points: atCentre, OuterRadiusM: 20}},
	},
	"an ellipse in radians": {
		shapeIn(wgs84In2D, "Ellipse", pos("44.5 -93.25"), axes, measure("orientation", "9101", fmt.Sprint(math.Pi/2))),
		call.Location{UncertaintyM: 80, Shape: &call.Shape{Type: "ellipse", Points: atCentre, SemiMajorM: 80, SemiMinorM: 30, OrientationDeg: 90}},
	},
	"axes the wrong way round": {
		shapeIn(wgs84In2D, "Ellipse", pos("44.5 -93.25"), element("semiMajorAxis", "3"), element("semiMinorAxis", "8"), element("orientation", "-10")),
		call.Location{UncertaintyM: 8, Shape: &call.Shape{Type: "ellipse", Points: atCentre, SemiMajorM: 3, SemiMinorM: 8, OrientationDeg: 350}},
	},
	"an ellipsoid": {
		shapeIn(wgs84In3D, "Ellipsoid", pos("44.5 -93.25 250"), axes, measure("verticalAxis", "9001", "95"), measure("orientation", "9102", "12")),
		call.Location{UncertaintyM: 80, AltitudeM: 250, AltitudeErrorM: 95, Shape: &call.Shape{
			Type: "ellipsoid", Points: atCentre, SemiMajorM: 80, SemiMinorM: 30, OrientationDeg: 12,
		}},
	},
	"a whole ring": {
		shapeIn(wgs84In2D, "ArcBand", pos("44.5 -93.25"), bandOf("100", "500", "30", "360")),
		call.Location{UncertaintyM: 500, Shape: &call.Shape{
			Type: "arc_band", Points: atCentre, InnerRadiusM: 100, OuterRadiusM: 500, StartDeg: 30, OpeningDeg: 360,
		}},
	},
}

func TestSoundShapes(t *testing.T) {
	for name, tc := range soundShapes {
		t.Run(name, func(t *testing.T) {
			tc.want.Describes, tc.want.Lat, tc.want.Lon = call.OfCaller, 44.5, -93.25
			r := read(presenceOf(tc.shape))
			wantLocations(t, r, tc.want)
			wantProblem(t, r, "")
		})
	}
}

func TestRings(t *testing.T) {
	const flat, raised = "44 -93 44 -92.9 44.1 -92.9 44 -93", "44 -93 200 44 -92.9 200 44.1 -92.9 200 44 -93 200"
	each, height := pos("44 -93")+pos("44 -92.9")+pos("44.1 -92.9"), measure("height", "9001", "6")
	base := func(content string) string { return element("gs:base", element("gml:Polygon", ring(content))) }
	for name, tc := range map[string]struct {
		shape, kind                     string
		altitude, altitudeError, height float64
	}{
		"a list":             {polygonOf(flat), "polygon", 0, 0, 0},
		"each corner":        {shapeIn(wgs84In2D, "Polygon", ring(each, pos("44 -93"))), "polygon", 0, 0, 0},
		"each, left open":    {shapeIn(wgs84In2D, "Polygon", ring(each)), "polygon", 0, 0, 0},
		"a list in 3D":       {shapeIn(wgs84In3D, "Polygon", ring(element("posList", raised))), "polygon", 200, 0, 0},
		"a stated dimension": {shapeIn(wgs84In2D, "Polygon", ring(`<posList srsDimension="3">`+raised+"</posList>")), "polygon", 200, 0, 0},
		"a prism":            {shapeIn(wgs84In3D, "Prism", base(element("posList", raised)), height), "prism", 203, 3, 6},
		"a prism on nothing": {shapeIn(wgs84In3D, "Prism", base(each), height), "prism", 0, 0, 6},
	} {
		t.Run(name, func(t *testing.T) {
			points := []call.Point{{Lat: 44, Lon: -93}, {Lat: 44, Lon: -92.9}, {Lat: 44.1, Lon: -92.9}}
			middle, radius := enclosePolygon(points)
			wantLocations(t, read(presenceOf(tc.shape)), call.Location{
				Describes: call.OfCaller, Lat: middle.Lat, Lon: middle.Lon, UncertaintyM: radius, AltitudeM: tc.altitude,
				AltitudeErrorM: tc.altitudeError, Shape: &call.Shape{Type: tc.kind, Points: points, HeightM: tc.height},
			})
		})
	}
}

var badShapes = map[string]struct{ shape, problem string }{
	"longitude first":      {pointAt("-93.25 44.5"), "out of range"},
	"past 180":             {pointAt("44.5 266.75"), "out of range"},
	"in orbit":             {pointAt("44.5 -93.25 1e6"), "out of range"},
	"NaN":                  {pointAt("NaN -93.25"), "not a number"},
	"infinite":             {pointAt("44.5 -Inf"), "not a number"},
	"overflowing":          {pointAt("44.5 -93.25 1e999"), "not a number"},
	"hexadecimal":          {pointAt("0x1p4 -93.25"), "not a number"},
	"decimal commas":       {pointAt("44,5 -93"), "not a number"},
	"hemispheres swapped":  {pointAt("43:15:00W 44:30:00N"), "not a number"},
	"61 minutes":           {pointAt("44:61:00N 93:15:00W"), "not a number"},
	"nowhere":              {pointAt("0.0 -0"), "0, 0"},
	"one value":            {pointAt("44.5"), "has 1"},
	"no position":          {shapeIn(wgs84In2D, "Ellipsoid"), "has 0"},
	"another system":       {shapeIn("3857", "Point", pos("44.5 -93.25")), "unknown reference system"},
	"another one inside":   {shapeIn(wgs84In2D, "Point", `<pos srsName="urn:ogc:def:crs:OGC:1.3:CRS84">-73 44</pos>`), "unknown reference system"},
	"another shape":        {shapeIn(wgs84In2D, "LineString", pos("44.5 -93.25")), "unknown shape"},
	"a negative radius":    {circleOf(element("radius", "-1")), "out of range"},
	"a radius of NaN":      {circleOf(element("radius", "NaN")), "not a number"},
	"a vast radius":        {circleOf(element("radius", "2e6")), "out of range"},
	"no radius":            {circleOf(""), "no radius"},
	"a radius in degrees":  {circleOf(measure("radius", "9102", "1")), "unknown unit"},
	"a band inside out":    {shapeIn(wgs84In2D, "ArcBand", pos("44 -93"), bandOf("9", "5", "0", "90")), "outer radius"},
	"a band of no opening": {shapeIn(wgs84In2D, "ArcBand", pos("44 -93"), bandOf("5", "9", "0", "0")), "opening angle"},
	"a band of two turns":  {shapeIn(wgs84In2D, "ArcBand", pos("44 -93"), bandOf("5", "9", "0", "720")), "out of range"},
	"two corners":          {polygonOf("44 -93 45 -93 44 -93"), "has 2"},
	"too many corners":     {polygonOf(strings.Repeat("44 -93 ", maxCorners+2)), "to 200 corners"},
	"a bad corner":         {polygonOf("44 -93 0 0 45 -92 44 -93"), "0, 0"},
	"a value missing":      {polygonOf("44 -73 45 -73 45 44 -73"), "do not divide"},
	"3D read as 2D":        {polygonOf("44 -73 9 45 -73 9 45 -72 9 44 -73 9"), "where it began"},
	"a sign lost":          {polygonOf("44 -93 45 93 45 -92 44 -93"), "1000 km"},
	"round about 0, 0":     {polygonOf("1 1 1 -1 -1 -1 -1 1 1 1"), "0, 0"},
	"a sunken prism":       {shapeIn(wgs84In3D, "Prism", ring(pos("1 2 3"), pos("1 3 3"), pos("2 3 3")), element("height", "-3")), "out of range"},
}

func TestBadShapes(t *testing.T) {
	for name, tc := range badShapes {
		t.Run(name, func(t *testing.T) {
			r := read(presenceOf(tc.shape))
			wantLocations(t, r)
			wantProblem(t, r, tc.problem)
		})
	}
}
