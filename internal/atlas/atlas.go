// Package atlas holds the site's map data: its addresses, roads, boundaries and congested areas.
//
// Files are read as streams of features (geojson.go, csv.go), checked for coordinates that are not
// what they seem (survey.go), and kept in two indexes: one of points (nearest.go) and one of the
// edges of areas (edges.go).
package atlas

import (
	"math"
	"slices"

	"spillway/internal/call"
)

// Settings names the site's files.
type Settings struct {
	Addresses    []string `key:"addresses" path:"yes"`  // points, of addresses and of intersections
	Roads        []string `key:"roads" path:"yes"`      // centrelines
	Boundaries   []string `key:"boundaries" path:"yes"` // polygons
	Jurisdiction []string `key:"jurisdiction"`          // the names of the boundaries that are the site's own
	Congested    []string `key:"congested" path:"yes"`  // polygons, or points with a radius
}

// Atlas does not change once loaded, so goroutines may share it. A nil one finds nothing.
type Atlas struct {
	places     places
	spots      spotTree
	roads      []road
	boundaries zones
	outline    edgeTree // of the site's own area
	congested  zones
	circles    []circle // congested too
	notes      []string
}

// Territory is how a point stands to the boundaries.
type Territory struct {
	Name  string // of the boundary that holds the point, if one does
	Ours  bool
	EdgeM float64 // to the nearest edge of the site's own area, from inside or outside
}

// furthestM is how far a landmark may be and still say something of a place.
const furthestM = 50_000

// Notes says what was skipped in each file.
func (a *Atlas) Notes() []string {
	if a == nil {
		return nil
	}
	return slices.Clone(a.notes)
}

// Nearest returns the nearest address or intersection within 50 km. Where a building's units share
// one point, it names none of them.
func (a *Atlas) Nearest(p call.Point) (call.Landmark, bool) {
	if a == nil || !isOnEarth(p) {
		return call.Landmark{}, false
	}
	found, ok := a.spots.nearest(p, furthestM)
	if !ok {
		return call.Landmark{}, false
	}
	landmark := a.landmark(found)
	landmark.DistanceM = tenths(p.MetresTo(landmark.Point))
	return landmark, true
}

func (a *Atlas) landmark(s spot) call.Landmark {
	landmark := a.places.landmark(s.place)
	if s.manyUnits {
		landmark.Address.Detail = ""
	}
	if s.manyOccupants {
		landmark.Address.Landmark = ""
	}
	return landmark
}

// Territory says whose a point is, unless there are no boundaries. The site's own wins an overlap.
func (a *Atlas) Territory(p call.Point) (Territory, bool) {
	if a == nil || len(a.boundaries.all) == 0 || !isOnEarth(p) {
		return Territory{}, false
	}
	holder, _ := a.boundaries.holding(p)
	return Territory{Name: holder.name, Ours: holder.ours, EdgeM: tenths(a.outline.distanceM(p))}, true
}

// Congested returns the name of a congested area that holds the point.
func (a *Atlas) Congested(p call.Point) (name string, ok bool) {
	if a == nil || !isOnEarth(p) {
		return "", false
	}
	if holder, ok := a.congested.holding(p); ok {
		return holder.name, true
	}
	for _, c := range a.circles {
		if c.holds(p) {
			return c.name, true
		}
	}
	return "", false
}

func tenths(metres float64) float64 { return math.Round(metres*10) / 10 }
