package atlas

import (
	"cmp"
	"slices"

	"spillway/internal/call"
	"spillway/internal/words"
)

// Sketch is the map round a point, small enough to draw.
type Sketch struct {
	Addresses []SketchAddress `json:"addresses"` // and intersections, nearest first
	Roads     []SketchRoad    `json:"roads"`
	Areas     []SketchArea    `json:"areas"`
}

// SketchAddress is a labelled point.
type SketchAddress struct {
	Lat   float64 `json:"lat"`
	Lon   float64 `json:"lon"`
	Label string  `json:"label"`
}

// SketchRoad is one stretch of a road.
type SketchRoad struct {
	Name   string       `json:"name"`
	Points []call.Point `json:"points"`
}

// SketchArea is a polygon, to be filled by the even-odd rule. Its rings are closed.
type SketchArea struct {
	Name  string         `json:"name"`
	Kind  string         `json:"kind"` // own, other or congested
	Rings [][]call.Point `json:"rings"`
}

const (
	sketchAddresses = 400
	sketchVertices  = 5000 // of roads, and again of areas
)

// Around returns the addresses within a radius of at most 50 km, and the roads and areas in the square
// round that. They are cut off at twice the radius, so that the cuts are out of the picture.
func (a *Atlas) Around(centre call.Point, radiusM float64) Sketch {
	s := Sketch{[]SketchAddress{}, []SketchRoad{}, []SketchArea{}}
	if a == nil || !isOnEarth(centre) || !(radiusM > 0) {
		return s
	}
	radiusM = min(radiusM, furthestM)
	for _, found := range a.spots.several(centre, radiusM, sketchAddresses) {
		l := a.landmark(*found.spot)
		label := cmp.Or(words.Join(" ", l.Address.HouseNumber, l.Address.Street, l.Address.Detail), l.Address.Landmark)
		s.Addresses = append(s.Addresses, SketchAddress{l.Lat, l.Lon, label})
	}
	const finestDetail = 1000 // parts of the radius
	v := view{centre, boxOf(centre).widened(radiusM), boxOf(centre).widened(2 * radiusM), radiusM / finestDetail}
	s.Roads = append(s.Roads, a.sketchRoads(v)...)
	s.Areas = append(s.Areas, a.sketchAreas(v)...)
	return s
}

type view struct {
	centre      call.Point
	seen, frame box
	grainM      float64 // what is smaller need not be drawn
}

func (v view) gapM(b box) float64 { return v.centre.MetresTo(b.closest(v.centre)) }

// sketchRoads leaves out the furthest roads, if there are too many.
func (a *Atlas) sketchRoads(v view) (drawn []SketchRoad) {
	type seenRoad struct {
		*road
		gapM float64
	}
	var seen []seenRoad
	for i := range a.roads {
		if r := &a.roads[i]; r.extent.meets(v.seen) {
			seen = append(seen, seenRoad{r, v.gapM(r.extent)})
		}
	}
	slices.SortFunc(seen, func(a, b seenRoad) int { return cmp.Compare(a.gapM, b.gapM) })
	left := sketchVertices
	for _, r := range seen {
		for _, stretch := range clipLine(r.points, v.frame) {
			stretch = thinned(stretch, v.grainM, sketchVertices/10)
			if left -= len(stretch); left < 0 {
				return drawn
			}
			drawn = append(drawn, SketchRoad{a.places.streets[r.street].name, stretch})
		}
	}
	return drawn
}

// sketchAreas draws the site's own first, and then the nearest, as far as the vertices go.
func (a *Atlas) sketchAreas(v view) (drawn []SketchArea) {
	type seenZone struct {
		zone
		kind string
	}
	var own, rest []seenZone
	for _, z := range a.boundaries.all {
		if z.extent.meets(v.seen) && z.ours {
			own = append(own, seenZone{z, "own"})
		} else if z.extent.meets(v.seen) {
			rest = append(rest, seenZone{z, "other"})
		}
	}
	for _, z := range a.congested.all {
		if z.extent.meets(v.seen) {
			rest = append(rest, seenZone{z, "congested"})
		}
	}
	for _, c := range a.circles {
		if extent := boxOf(c.centre).widened(c.radiusM); extent.meets(v.seen) {
			rest = append(rest, seenZone{zone{name: c.name, rings: [][]call.Point{c.ring()}, extent: extent}, "congested"})
		}
	}
	byGap := func(a, b seenZone) int { return cmp.Compare(v.gapM(a.extent), v.gapM(b.extent)) }
	slices.SortStableFunc(own, byGap)
	slices.SortStableFunc(rest, byGap)

	const leastShare = 40
	seen, left := slices.Concat(own, rest), sketchVertices
	for i, z := range seen {
		share := max(left/(len(seen)-i), leastShare)
		if share > left {
			break
		}
		if rings := v.rings(z.rings, share); len(rings) > 0 {
			drawn = append(drawn, SketchArea{z.name, z.kind, rings})
			left -= len(slices.Concat(rings...))
		}
	}
	return drawn
}

// rings clips and thins a polygon to so many vertices. The outer ring may have half, if it has holes.
func (v view) rings(whole [][]call.Point, most int) (rings [][]call.Point) {
	const triangle = 4
	for i, ring := range whole {
		share := most
		if i < len(whole)-1 {
			share /= 2
		}
		if ring = thinned(clipRing(ring, v.frame), v.grainM, max(share, 2)); len(ring) >= triangle {
			rings, most = append(rings, ring), most-len(ring)
		} else if i == 0 {
			return nil
		}
	}
	return rings
}
