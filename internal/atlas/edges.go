package atlas

import (
	"math"

	"spillway/internal/call"
)

// edge is straight in latitude and longitude (RFC 7946, section 3.1.1).
type edge struct {
	from, to call.Point
	zone     int
}

func (e *edge) box() box { return boxOf(e.from, e.to) }

func (e *edge) along(share float64) call.Point {
	return call.Point{Lat: e.from.Lat + share*(e.to.Lat-e.from.Lat), Lon: e.from.Lon + share*(e.to.Lon-e.from.Lon)}
}

// closest returns how far along the edge, from 0 to 1, it comes nearest to a point.
func (e *edge) closest(p call.Point, squeeze float64) float64 {
	north, east := e.to.Lat-e.from.Lat, (e.to.Lon-e.from.Lon)*squeeze
	length := north*north + east*east
	if length == 0 {
		return 0
	}
	return min(max(((p.Lat-e.from.Lat)*north+(p.Lon-e.from.Lon)*squeeze*east)/length, 0), 1)
}

// passesEastOf gives the same answer whichever way the edge runs, so that a point on an edge that
// two areas share is in exactly one of them.
func (e *edge) passesEastOf(p call.Point) bool {
	south, north := e.from, e.to
	if south.Lat > north.Lat {
		south, north = north, south
	}
	return south.Lat <= p.Lat && p.Lat < north.Lat &&
		p.Lon < south.Lon+(p.Lat-south.Lat)/(north.Lat-south.Lat)*(north.Lon-south.Lon)
}

// edgeTree is a hierarchy of boxes, laid out as a spotTree is.
type edgeTree struct {
	edges []edge
	boxes []box
}

const edgesALeaf = 8

func newEdgeTree(edges []edge) edgeTree {
	t := edgeTree{edges, make([]box, nodesFor(len(edges), edgesALeaf))}
	t.build(0, edges)
	return t
}

func (t *edgeTree) build(node int, edges []edge) {
	b := noBox
	for i := range edges {
		b = b.with(edges[i].box())
	}
	if t.boxes[node] = b; len(edges) <= edgesALeaf {
		return
	}
	if b.north-b.south > b.east-b.west {
		halve(edges, func(e *edge) float64 { return e.from.Lat + e.to.Lat })
	} else {
		halve(edges, func(e *edge) float64 { return e.from.Lon + e.to.Lon })
	}
	t.build(2*node+1, edges[:len(edges)/2])
	t.build(2*node+2, edges[len(edges)/2:])
}

// near visits every edge that meets a box, and some that are only close to it.
func (t *edgeTree) near(b box, visit func(*edge)) { t.descend(0, t.edges, &b, visit) }

func (t *edgeTree) descend(node int, edges []edge, b *box, visit func(*edge)) {
	switch {
	case !t.boxes[node].meets(*b):
	case len(edges) <= edgesALeaf:
		for i := range edges {
			visit(&edges[i])
		}
	default:
		t.descend(2*node+1, edges[:len(edges)/2], b, visit)
		t.descend(2*node+2, edges[len(edges)/2:], b, visit)
	}
}

// distanceM is the distance to the nearest edge, which is chosen on a flat map that is true at the point.
func (t *edgeTree) distanceM(p call.Point) float64 {
	s := edgeSearch{tree: t, from: p, squeeze: squeeze(p), best: p, bestGap: math.Inf(1)}
	s.visit(0, t.edges)
	return p.MetresTo(s.best)
}

type edgeSearch struct {
	tree             *edgeTree
	from, best       call.Point
	squeeze, bestGap float64
}

func (s *edgeSearch) gap(p call.Point) float64 {
	north, east := p.Lat-s.from.Lat, (p.Lon-s.from.Lon)*s.squeeze
	return north*north + east*east
}

func (s *edgeSearch) visit(node int, edges []edge) {
	if len(edges) <= edgesALeaf {
		for i := range edges {
			p := edges[i].along(edges[i].closest(s.from, s.squeeze))
			if gap := s.gap(p); gap < s.bestGap {
				s.best, s.bestGap = p, gap
			}
		}
		return
	}
	near, far := 2*node+1, 2*node+2
	nearEdges, farEdges := edges[:len(edges)/2], edges[len(edges)/2:]
	nearGap, farGap := s.gap(s.tree.boxes[near].closest(s.from)), s.gap(s.tree.boxes[far].closest(s.from))
	if farGap < nearGap {
		near, far, nearEdges, farEdges, nearGap, farGap = far, near, farEdges, nearEdges, farGap, nearGap
	}
	if nearGap < s.bestGap {
		s.visit(near, nearEdges)
	}
	if farGap < s.bestGap {
		s.visit(far, farEdges)
	}
}
