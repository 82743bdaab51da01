package pidf

import (
	"math"
	"math/rand/v2"
	"testing"

	"spillway/internal/call"
)

// The brute force shares nothing with the code under test: it walks on the ellipsoid by its radii of
// curvature, and finds a centroid by counting cells.

func metresADegree(lat float64) (east, north float64) {
	const a, e2 = 6378137, 0.00669438
	w := 1 - e2*math.Pow(math.Sin(lat*math.Pi/180), 2)
	return a / math.Sqrt(w) * math.Cos(lat*math.Pi/180) * math.Pi / 180, a * (1 - e2) / math.Pow(w, 1.5) * math.Pi / 180
}

func walk(from call.Point, east, north float64) call.Point {
	distance, heading := math.Hypot(east, north), math.Atan2(east, north)
	const steps = 500
	for range steps {
		perLon, perLat := metresADegree(from.Lat)
		turn := distance / steps * math.Sin(heading) / perLon
		from.Lat += distance / steps * math.Cos(heading) / perLat
		from.Lon = math.Remainder(from.Lon+turn, 360)
		heading += turn * math.Pi / 180 * math.Sin(from.Lat*math.Pi/180)
	}
	return from
}

func apart(a, b call.Point) float64 {
	perLon, perLat := metresADegree((a.Lat + b.Lat) / 2)
	return math.Hypot(math.Remainder(a.Lon-b.Lon, 360)*perLon, (a.Lat-b.Lat)*perLat)
}

// checkCircle compares a circle with the cells that are inside a shape and the points of its edge.
func checkCircle(t *testing.T, origin call.Point, size float64, inside func(x, y float64) bool, edge [][2]float64, got call.Point, radius float64) {
	t.Helper()
	var east, north, cells, furthest float64
	for x := -size; x <= size; x += size / 300 {
		for y := -size; y <= size; y += size / 300 {
			if inside(x, y) {
				east, north, cells = east+x, north+y, cells+1
			}
		}
	}
	if want := walk(origin, east/cells, north/cells); !(apart(got, want) < size/200) {
		t.Errorf("%.0f m about %v: the centroid is %v, want %v", size, origin, got, want)
	}
	for _, p := range edge {
		furthest = max(furthest, apart(got, walk(origin, p[0], p[1])))
	}
	if slack := size/10_000 + 0.02; !(radius > furthest-slack && radius < furthest+slack+0.1) {
		t.Errorf("%.0f m about %v: the radius is %v, want %v", size, origin, radius, furthest)
	}
}

var origins = []call.Point{{Lat: 44.5, Lon: -93.25}, {Lat: -33, Lon: 151}, {Lat: 51.9, Lon: 179.9999}, {Lat: -16, Lon: -180}, {Lat: 71, Lon: -156}}

func TestArcBandAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 11))
	for i := range 25 {
		origin, outer := origins[i%len(origins)], 50+random.Float64()*20_000
		inner, start, opening := outer*random.Float64()*0.9, random.Float64()*360, 10+random.Float64()*350
		var edge [][2]float64
		for step := range 51 {
			east, north := math.Sincos((start + opening*float64(step)/50) * math.Pi / 180)
			edge = append(edge, [2]float64{inner * east, inner * north}, [2]float64{outer * east, outer * north})
		}
		inside := func(x, y float64) bool {
			return math.Hypot(x, y) >= inner && math.Hypot(x, y) <= outer && math.Mod(math.Atan2(x, y)*180/math.Pi-start+720, 360) <= opening
		}
		got, radius := encloseArcBand(&call.Shape{
			Points: []call.Point{origin}, InnerRadiusM: inner, OuterRadiusM: outer, StartDeg: start, OpeningDeg: opening,
		})
		checkCircle(t, origin, outer, inside, edge, got, radius)
	}
}

func TestPolygonAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 11))
	for i := range 25 {
		origin, size, count := origins[i%len(origins)], 20+random.Float64()*20_000, 3+random.IntN(12)
		var edge [][2]float64
		var points []call.Point
		for corner := range count { // a star, clockwise or not
			east, north := math.Sincos(float64(i%2*2-1) * 2 * math.Pi * (float64(corner) + random.Float64()/3) / float64(count))
			reach := size * (0.2 + 0.8*random.Float64())
			edge, points = append(edge, [2]float64{reach * east, reach * north}), append(points, walk(origin, reach*east, reach*north))
		}
		inside := func(x, y float64) (in bool) {
			for j, a := range edge {
				if b := edge[(j+1)%count]; (a[1] > y) != (b[1] > y) && x < a[0]+(y-a[1])*(b[0]-a[0])/(b[1]-a[1]) {
					in = !in
				}
			}
			return in
		}
		got, radius := enclosePolygon(points)
		checkCircle(t, origin, size, inside, edge, got, radius)
	}
}

func TestPolygonsOfNoArea(t *testing.T) {
	for list, reach := range map[string]float64{
		"44.5 -93.25 44.5 -93.25 44.5 -93.25 44.5 -93.25":                  0,
		"44.49 -93.25 44.5 -93.25 44.51 -93.25 44.49 -93.25":               1111,
		"44.49 -93.26 44.51 -93.24 44.49 -93.24 44.51 -93.26 44.49 -93.26": 1366,
	} {
		l := read(presenceOf(polygonOf(list))).Locations[0]
		if !(apart(call.Point{Lat: l.Lat, Lon: l.Lon}, atCentre[0]) < 1 && math.Abs(l.UncertaintyM-reach) < 2) {
			t.Errorf("%s gives %+v", list, l)
		}
	}
}
