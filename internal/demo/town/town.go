// Package town is an invented town for the demo: its streets and houses, and the map files of them.
package town

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Point is so many metres east and north of the town's middle, on a plan whose streets are straight.
type Point struct{ X, Y float64 }

// Degrees bends the plan, so that streets curve and still meet, and puts it on the earth.
func (p Point) Degrees() (lat, lon float64) {
	const middleLat, middleLon, degreeM = 38.93, -104.72, 111_195
	x := p.X + 70*math.Sin(p.Y/370) + 0.12*p.Y + 25*math.Sin((p.X+p.Y)/260)
	y := p.Y + 60*math.Sin(p.X/310+1) - 0.08*p.X + 20*math.Sin((p.X-p.Y)/230)
	round := func(deg float64) float64 { return math.Round(deg*1e6) / 1e6 }
	return round(middleLat + y/degreeM), round(middleLon + x/degreeM/math.Cos(middleLat*math.Pi/180))
}

// Street runs straight on the plan.
type Street struct {
	Name     string
	From, To Point
}

const (
	// stepM parts a street's vertices. Every crossing is at a multiple of it, and so has a vertex of both streets.
	stepM = 50
	// countyLineY parts Sample County from North County.
	countyLineY = 1100
)

// Highway leads north, out of the county.
var Highway = Street{"County Line Hwy", Point{200, -1200}, Point{200, 2200}}

// Avenues are the long streets within the county.
var Avenues = []Street{
	{"Main St", Point{-1200, 0}, Point{1200, 0}},
	{"Juniper Ave", Point{-1000, 400}, Point{1000, 400}},
	{"Quarry Rd", Point{-900, -900}, Point{900, 900}},
	{"Cottonwood Dr", Point{-400, 1000}, Point{-400, -1000}},
	{"Prairie Ave", Point{1000, -600}, Point{-1000, -600}},
}

var streets = slices.Concat(Avenues, []Street{
	Highway,
	{"Ridge Rd", Point{-800, 1000}, Point{600, 1000}},
	{"Columbine St", Point{-1000, 800}, Point{200, 800}},
	{"Larkspur Ln", Point{-800, 600}, Point{400, 600}},
	{"Elm St", Point{-1000, 200}, Point{0, 200}},
	{"Mill St", Point{-1000, -200}, Point{200, -200}},
	{"Willow Way", Point{-200, -400}, Point{1000, -400}},
	{"Sage St", Point{-600, -800}, Point{800, -800}},
	{"Depot Rd", Point{-400, -1000}, Point{600, -1000}},
	{"Signal Hill Rd", Point{-1000, -600}, Point{-1000, 800}},
	{"Pinon St", Point{-800, -600}, Point{-800, 1000}},
	{"Birch St", Point{-600, -200}, Point{-600, 800}},
	{"Chapel St", Point{-200, 0}, Point{-200, 1000}},
	{"School St", Point{0, -1000}, Point{0, -200}},
	{"Orchard St", Point{0, 200}, Point{0, 800}},
	{"Heron Dr", Point{400, -1000}, Point{400, -400}},
	{"Canal St", Point{600, -1000}, Point{600, 1000}},
	{"Meadow Ln", Point{800, -800}, Point{800, 400}},
	{"Creek Rd", Point{1000, -600}, Point{1000, 400}},
	{"Aspen Ct", Point{600, 200}, Point{750, 200}},
	{"Wren Ct", Point{-600, -600}, Point{-600, -400}},
	{"Lupine Ct", Point{400, 1000}, Point{400, 800}},
	{"Antelope Trl", Point{-400, 1400}, Point{800, 1400}},
	{"Windmill Rd", Point{-200, 1800}, Point{600, 1800}},
})

// Length is in metres on the plan.
func (s Street) Length() float64 { return math.Hypot(s.To.X-s.From.X, s.To.Y-s.From.Y) }

// At returns the point so far along the street, and so far to its left.
func (s Street) At(alongM, leftM float64) Point {
	east, north := (s.To.X-s.From.X)/s.Length(), (s.To.Y-s.From.Y)/s.Length()
	return Point{s.From.X + east*alongM - north*leftM, s.From.Y + north*alongM + east*leftM}
}

func (s Street) vertices() (points []Point) {
	steps := max(math.Abs(s.To.X-s.From.X), math.Abs(s.To.Y-s.From.Y)) / stepM
	for i := 0.0; i <= steps; i++ {
		points = append(points, Point{s.From.X + (s.To.X-s.From.X)/steps*i, s.From.Y + (s.To.Y-s.From.Y)/steps*i})
	}
	return points
}

func (s Street) distance(p Point) float64 {
	along := ((p.X-s.From.X)*(s.To.X-s.From.X) + (p.Y-s.From.Y)*(s.To.Y-s.From.Y)) / s.Length()
	nearest := s.At(min(max(along, 0), s.Length()), 0)
	return math.Hypot(p.X-nearest.X, p.Y-nearest.Y)
}

// Place is an address.
type Place struct {
	Point
	Number int
	Street string
	Name   string // of a landmark
}

func (p Place) String() string { return fmt.Sprint(p.Number, " ", p.Street) }

// Community is the town's name, or its neighbour's over the county line.
func (p Point) Community() string {
	if p.Y > countyLineY {
		return "Northfield"
	}
	return "Alder Flats"
}

// Mall is where many people are at one address.
var Mall = Place{Point{400, -200}, 1700, "Main St", "Alder Flats Mall"}

const mallHalfM = 160

var towers = []Place{
	{Point: Point{-1040, 300}, Number: 1001, Street: "Signal Hill Rd"},
	{Point: Point{640, -700}, Number: 400, Street: "Canal St"},
	{Point: Point{100, 1040}, Number: 1001, Street: "Ridge Rd"},
}

// Tower returns the tower that serves a point.
func (p Point) Tower() Place {
	far := func(t Place) int { return int(math.Hypot(t.X-p.X, t.Y-p.Y)) }
	return slices.MinFunc(towers, func(a, b Place) int { return far(a) - far(b) })
}

// Houses are all the addresses along the streets.
func Houses() (houses []Place) {
	const frontageM, setBackM = 44, 24
	for _, s := range streets {
		for along := float64(frontageM); along < s.Length(); along += frontageM {
			for side, left := range []float64{-setBackM, setBackM} {
				if p := s.At(along, left); isFree(p, s) {
					houses = append(houses, Place{Point: p, Number: 100 + int(along)/2*2 + side, Street: s.Name})
				}
			}
		}
	}
	return houses
}

// isFree keeps a house out of the mall, and off any street but its own.
func isFree(p Point, own Street) bool {
	const clearM = 32
	inMall := max(math.Abs(p.X-Mall.X), math.Abs(p.Y-Mall.Y)) < mallHalfM+clearM
	return !inMall && !slices.ContainsFunc(streets, func(s Street) bool { return s != own && s.distance(p) < clearM })
}

// AnyHouse picks one of the houses that is within the county.
func AnyHouse(houses []Place) Place {
	for {
		if house := houses[rand.N(len(houses))]; house.Y < countyLineY {
			return house
		}
	}
}
