package atlas

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spillway/internal/call"
)

// grid is a point so many kilometres east and north of a corner.
func grid(east, north float64) call.Point {
	return call.Point{Lat: larkspur.Lat + north*1000/metresADegree, Lon: moved(larkspur, 0, east*1000).Lon}
}

func ringText(points ...call.Point) string {
	var positions []string
	for _, p := range points {
		positions = append(positions, fmt.Sprintf("[%v,%v]", p.Lon, p.Lat))
	}
	return "[" + strings.Join(positions, ",") + "]"
}

func squareRing(west, south, east, north float64) string {
	return ringText(grid(west, south), grid(east, south), grid(east, north), grid(west, north), grid(west, south))
}

func polygon(name string, rings ...string) string {
	return geoFeature(`"DsplayName":"`+name+`"`, "Polygon", "["+strings.Join(rings, ",")+"]")
}

func square(name string, west, south, east, north float64) string {
	return polygon(name, squareRing(west, south, east, north))
}

func TestTerritory(t *testing.T) {
	a := load(t, Settings{Jurisdiction: []string{"WEST", "east", "Island"}, Boundaries: files(t, collection(
		square("State", -20, -20, 40, 40),
		polygon("West", squareRing(0, 0, 10, 10), squareRing(1, 1, 3, 3)),
		square("Base", 1, 1, 3, 3),
		square("East", 10.0003, 2, 20, 8), // shares a part of one edge, with a sliver between
		square("East", 18, 4, 24, 6),
		geoFeature(`"name":"Island"`, "MultiPolygon", "[["+squareRing(30, 0, 31, 1)+"],["+squareRing(30, 5, 31, 6)+"]]"),
	))})
	for _, test := range []struct {
		east, north float64
		want        Territory
	}{
		{5, 9, Territory{"West", true, 1000}},
		{2, 2.5, Territory{"Base", false, 500}},
		{9.99, 5, Territory{"West", true, 3000}},
		{9.9, 9, Territory{"West", true, 100}},
		{19.9, 5, Territory{"East", true, 1005}},
		{30.5, 5.8, Territory{"Island", true, 200}},
		{30.5, 3, Territory{"State", false, 2000}},
		{5, -21, Territory{"", false, 21_000}},
	} {
		got, ok := a.Territory(grid(test.east, test.north))
		if !ok || got.Name != test.want.Name || got.Ours != test.want.Ours || math.Abs(got.EdgeM-test.want.EdgeM) > 1 {
			t.Errorf("%v: got %+v", test, got)
		}
	}
}

func TestJurisdiction(t *testing.T) {
	two := files(t, collection(square("West", 0, 0, 1, 1), square("East", 1, 0, 2, 1)))
	for want, s := range map[string]Settings{
		`jurisdiction is left out, so no transfer would ever be advised: list the site's own among "East", "West"`: {Boundaries: two},
		`jurisdiction names "Wets", which no boundary is called: choose among "East", "West"`:                      {Boundaries: two, Jurisdiction: []string{"Wets"}},
		`jurisdiction is set, but there are no boundaries: name their file under boundaries`:                       {Jurisdiction: []string{"West"}},
	} {
		if _, err := Load(s); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, text := range []string{
		collection(square("West", 0, 0, 1, 1), square("WEST", 1, 0, 2, 1)),
		`{"type":"Polygon","coordinates":[` + ringText(grid(0, 0), grid(2, 0), grid(0, 2)) + `]}`,
		`{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[` + squareRing(0, 0, 1, 1) + `]}]}`,
		"name;WKT\nWest;MULTIPOLYGON (((-105 38, -104 38, -104 39, -105 39, -105 38)))\n",
	} {
		if got, _ := load(t, Settings{Boundaries: files(t, text)}).Territory(grid(0.5, 0.5)); !got.Ours {
			t.Errorf("%s: %+v", text, got)
		}
	}
}

func TestCongested(t *testing.T) {
	a := load(t, Settings{Congested: files(t, square("", 5, 5, 6, 6), fmt.Sprintf("name,lat,lon,radius (m)\nStadium,%v,%v,250\n", larkspur.Lat, larkspur.Lon))})
	for p, want := range map[call.Point]string{grid(0.249, 0): "Stadium", grid(0.251, 0): "", grid(5.5, 5.5): "congested area"} {
		if got, ok := a.Congested(p); got != want || ok != (want != "") {
			t.Errorf("%v: got %q, %v", p, got, ok)
		}
	}
}

// coast is a ragged closed ring, about 20 km in radius.
func coast(vertices int) (points []call.Point, ring orb.Ring) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range vertices + 1 {
		angle := 2 * math.Pi * float64(i) / float64(vertices)
		radius := 20 + 3*math.Sin(17*angle) + r.Float64()/20
		if points = append(points, grid(radius*math.Cos(angle), radius*math.Sin(angle))); i == vertices {
			points[i] = points[0]
		}
		ring = append(ring, orb.Point{points[i].Lon, points[i].Lat})
	}
	return points, ring
}

func TestTerritoryAgreesWithBruteForce(t *testing.T) {
	points, ring := coast(5000)
	a := load(t, Settings{Boundaries: files(t, polygon("Coast", ringText(points...)))})
	r := rand.New(rand.NewPCG(5, 6))
	for i := range 500 {
		p := grid(r.Float64()*60-30, r.Float64()*60-30)
		if i%2 == 0 {
			p.Lat = points[r.IntN(len(points))].Lat // the line east then passes through a vertex
		}
		const halfAnEdgeM = 50
		got, _ := a.Territory(p)
		inside, vertexM := planar.RingContains(ring, orb.Point{p.Lon, p.Lat}), bruteForceM(points, p)
		if got.Ours != inside || got.EdgeM > vertexM*1.0001+0.1 || got.EdgeM < vertexM-halfAnEdgeM {
			t.Fatalf("%v: got %+v; inside is %v, with a vertex at %v m", p, got, inside, vertexM)
		}
	}
}

func TestAround(t *testing.T) {
	s := town(t).Around(larkspur, 100)
	if len(s.Addresses) != 7 || s.Addresses[0].Label != "12 West Larkspur Lane" {
		t.Errorf("addresses: %v", s.Addresses)
	}
	if len(s.Roads) == 0 || s.Roads[0].Name != "West Larkspur Lane" || math.Abs(larkspur.MetresTo(s.Roads[0].Points[0])-202) > 1 {
		t.Errorf("roads: %v", s.Roads)
	}
	if len(s.Areas) != 1 || s.Areas[0].Kind != "own" || len(s.Areas[0].Rings[0]) != 5 {
		t.Errorf("areas: %v", s.Areas)
	}
	var kinds []string
	for _, area := range town(t).Around(larkspur, 10_000).Areas {
		kinds = append(kinds, area.Kind)
	}
	if !slices.Equal(kinds, []string{"own", "congested", "other"}) {
		t.Error(kinds)
	}
}

func TestAroundIsBounded(t *testing.T) {
	points, _ := coast(50_000)
	roads, addresses := make([]string, 4000), "name,lat,lon\n"
	for i := range roads {
		roads[i] = geoFeature(`"name":"Elm St"`, "LineString", ringText(grid(float64(i)/200, -1), grid(float64(i)/200, 1)))
	}
	for _, p := range points[:1000] {
		addresses += fmt.Sprintf("Hut,%v,%v\n", p.Lat, p.Lon)
	}
	a := load(t, Settings{Addresses: files(t, addresses), Roads: files(t, collection(roads...)), Boundaries: files(t, polygon("Coast", ringText(points...)))})
	s := a.Around(larkspur, math.Inf(1))
	text, err := json.Marshal(s)
	vertices := strings.Count(string(text), `"lat"`) - len(s.Addresses)
	if err != nil || len(s.Addresses) != 400 || len(s.Areas) != 1 || vertices < 6000 || vertices > 10_000 {
		t.Errorf("%d addresses, %d areas, %d vertices, %v", len(s.Addresses), len(s.Areas), vertices, err)
	}
}

func BenchmarkTerritory(b *testing.B) {
	points, ring := coast(50_000)
	a := load(b, Settings{Boundaries: files(b, polygon("Coast", ringText(points...)))})
	r := rand.New(rand.NewPCG(5, 6))
	b.Run("indexed", func(b *testing.B) {
		for b.Loop() {
			a.Territory(grid(r.Float64()*60-30, r.Float64()*60-30))
		}
	})
	b.Run("brute force", func(b *testing.B) {
		for b.Loop() {
			p := grid(r.Float64()*60-30, r.Float64()*60-30)
			planar.RingContains(ring, orb.Point{p.Lon, p.Lat})
			bruteForceM(points, p)
		}
	})
}
