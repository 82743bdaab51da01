package atlas

import (
	"math"
	"slices"

	"spillway/internal/call"
)

// seamM is how far apart the two sides of a shared edge may be drawn. Neighbours are often digitised
// separately, or rounded to different vertices.
const seamM = 1

// outline returns the edges between the site's own zones and everywhere else. Each edge is cut where
// another of the site's meets it, and a piece with the site's area on both sides is left out.
func (z *zones) outline() edgeTree {
	own := zones{all: z.all, edges: newEdgeTree(z.edgesOf(func(one zone) bool { return one.ours }))}
	edges := own.edges.edges
	if !slices.ContainsFunc(edges, func(e edge) bool { return e.zone != edges[0].zone }) {
		return own.edges
	}
	var outer []edge
	for _, e := range edges {
		cuts := own.cuts(&e)
		for i, end := range cuts[1:] {
			if piece := (edge{e.along(cuts[i]), e.along(end), e.zone}); !own.surround(&e, piece.along(0.5)) {
				outer = append(outer, piece)
			}
		}
	}
	return newEdgeTree(outer)
}

// cuts returns the shares of an edge's length at which others cross it or end beside it, from 0 to 1.
func (z *zones) cuts(e *edge) []float64 {
	cuts, reach := []float64{0, 1}, e.box().widened(seamM)
	z.edges.near(reach, func(other *edge) {
		if other.zone == e.zone || !other.box().meets(reach) {
			return
		}
		if share, ok := e.crossing(other); ok {
			cuts = append(cuts, share)
		}
		for _, end := range []call.Point{other.from, other.to} {
			if share := e.closest(end, squeeze(end)); share > 0 && share < 1 && e.along(share).MetresTo(end) <= seamM {
				cuts = append(cuts, share)
			}
		}
	})
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

func (e *edge) crossing(other *edge) (share float64, ok bool) {
	north, east := e.to.Lat-e.from.Lat, e.to.Lon-e.from.Lon
	otherNorth, otherEast := other.to.Lat-other.from.Lat, other.to.Lon-other.from.Lon
	gapNorth, gapEast := other.from.Lat-e.from.Lat, other.from.Lon-e.from.Lon
	turn := east*otherNorth - north*otherEast
	share, otherShare := (gapEast*otherNorth-gapNorth*otherEast)/turn, (gapEast*north-gapNorth*east)/turn
	return share, turn != 0 && share > 0 && share < 1 && otherShare >= 0 && otherShare <= 1
}

// surround reports whether the zones lie on both sides of an edge at a point of it.
func (z *zones) surround(e *edge, p call.Point) bool {
	north, east := e.to.Lat-e.from.Lat, (e.to.Lon-e.from.Lon)*squeeze(p)
	scale := seamM / math.Hypot(north, east)
	_, left := z.holding(moved(p, east*scale, -north*scale))
	_, right := z.holding(moved(p, -east*scale, north*scale))
	return left && right
}
