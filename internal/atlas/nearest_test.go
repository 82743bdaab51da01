package atlas

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"spillway/internal/call"
)

// scatters are the ways in which test points lie round a centre, in metres north and east.
var scatters = map[string]func(*rand.Rand) (northM, eastM float64){
	"even": func(r *rand.Rand) (float64, float64) { return r.Float64()*5e4 - 2.5e4, r.Float64()*5e4 - 2.5e4 },
	"round a lake": func(r *rand.Rand) (float64, float64) {
		north, east := math.Sincos(r.Float64() * 2 * math.Pi)
		radiusM := 10_000 + r.Float64()*5000
		return north * radiusM, east * radiusM
	},
	"tower blocks": func(r *rand.Rand) (float64, float64) { return float64(r.IntN(3) * 100), float64(r.IntN(3) * 100) },
	"one street":   func(r *rand.Rand) (float64, float64) { along := r.Float64() * 2e4; return along, along },
}

func scattered(r *rand.Rand, centre call.Point, scatter string, count int) []call.Point {
	points := make([]call.Point, count)
	for i := range points {
		northM, eastM := scatters[scatter](r)
		p := moved(centre, northM, eastM)
		points[i] = pack(call.Point{Lat: p.Lat, Lon: math.Remainder(p.Lon, 360)}).point()
	}
	return points
}

func atlasOf(tb testing.TB, points []call.Point) *Atlas {
	tb.Helper()
	var text strings.Builder
	text.WriteString("number,street,lat,lon\n")
	for i, p := range points {
		fmt.Fprintf(&text, "%d,Elm St,%.7f,%.7f\n", i+1, p.Lat, p.Lon)
	}
	return load(tb, Settings{Addresses: files(tb, text.String())})
}

func bruteForceM(points []call.Point, from call.Point) float64 {
	best := math.Inf(1)
	for _, p := range points {
		best = min(best, from.MetresTo(p))
	}
	return best
}

func TestNearestAgreesWithBruteForce(t *testing.T) {
	for scatter := range scatters {
		r := rand.New(rand.NewPCG(1, 2))
		for _, centre := range []call.Point{larkspur, {Lat: 71.3, Lon: -156.8}, {Lat: 51.5, Lon: 179.99}} {
			for _, count := range []int{1, 17, 33, 3000} {
				points := scattered(r, centre, scatter, count)
				a := atlasOf(t, points)
				for range 200 {
					spreadM := math.Pow(10, 1+4*r.Float64())
					from := moved(centre, r.NormFloat64()*spreadM, r.NormFloat64()*spreadM)
					from.Lon = math.Remainder(from.Lon, 360)
					wantM := bruteForceM(points, from)
					got, ok := a.Nearest(from)
					house, _ := strconv.Atoi(got.Address.HouseNumber)
					if ok != (wantM <= furthestM) || ok && (got.DistanceM != tenths(wantM) || from.MetresTo(points[house-1]) > wantM+1e-6) {
						t.Fatalf("%d points, %s, from %v: got %+v, %v; want %v m", count, scatter, from, got, ok, wantM)
					}
				}
			}
		}
	}
}

func TestNearestNamesNoUnitOfAStack(t *testing.T) {
	a := load(t, Settings{Addresses: files(t, "address,lat,lon\n1 Elm St Apt 1,38.9,-104.7\n1 Elm St Apt 2,38.9,-104.7\n1 Elm St Apt 3,38.91,-104.7\n")})
	for lat, want := range map[float64]string{38.9: "", 38.91: "Apt 3"} {
		if got, _ := a.Nearest(call.Point{Lat: lat, Lon: -104.7}); got.Address.Detail != want || got.Address.HouseNumber != "1" {
			t.Errorf("at %v: %+v", lat, got)
		}
	}
}

func TestPointsOffTheEarthFindNothing(t *testing.T) {
	a := town(t)
	for _, p := range []call.Point{{Lat: math.NaN()}, {Lat: larkspur.Lat + 360, Lon: larkspur.Lon}, {Lon: math.Inf(1)}} {
		_, isNear := a.Nearest(p)
		if _, hasTerritory := a.Territory(p); isNear || hasTerritory {
			t.Error(p, isNear, hasTerritory)
		}
	}
}

func BenchmarkNearest(b *testing.B) {
	for _, test := range []struct {
		name, scatter  string
		northM, spread float64
	}{
		{"amid", "even", 0, 10_000}, {"45 km off", "even", 70_000, 1000}, {"mid-lake", "round a lake", 0, 1},
		{"tower blocks", "tower blocks", 0, 200}, {"beside one street", "one street", 20_000, 1000},
	} {
		b.Run(test.name, func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 2))
			a := atlasOf(b, scattered(r, larkspur, test.scatter, million))
			for b.Loop() {
				if _, ok := a.Nearest(moved(larkspur, test.northM+r.Float64()*test.spread, r.Float64()*test.spread)); !ok {
					b.Fatal("none found")
				}
			}
		})
	}
	b.Run("brute force", func(b *testing.B) {
		points := scattered(rand.New(rand.NewPCG(1, 2)), larkspur, "even", million)
		for b.Loop() {
			bruteForceM(points, larkspur)
		}
	})
}
