package atlas

import (
	"cmp"
	"math"
	"slices"

	"spillway/internal/call"
)

// spotTree is a k-d tree of points in space. The chord between two points orders them as the
// distance over the ground does, at any latitude and across the 180th meridian. The axes are east,
// north and up amid the data, so that the nodes' bounds are thin and a search from far off prunes well.
type spotTree struct {
	axes   [3]vector
	spots  []spot
	bounds []bounds // node n has the children 2n+1 and 2n+2, each with half of its spots
}

// spot stands for all the places at one point.
type spot struct {
	at                       vector
	place                    uint32 // the first of them
	manyUnits, manyOccupants bool
}

type vector [3]float64 // in earth radii

type bounds struct{ low, high vector }

const spotsALeaf = 16

func newSpotTree(p *places) spotTree {
	t := spotTree{spots: distinctSpots(p)}
	if len(t.spots) == 0 {
		return t
	}
	middle := p.all[t.spots[len(t.spots)/2].place].at.point()
	t.axes = [3]vector{
		direction(call.Point{Lon: middle.Lon + 90}), direction(call.Point{Lat: middle.Lat + 90, Lon: middle.Lon}), direction(middle),
	}
	for i := range t.spots {
		t.spots[i].at = t.vector(p.all[t.spots[i].place].at.point())
	}
	t.bounds = make([]bounds, nodesFor(len(t.spots), spotsALeaf))
	t.build(0, t.spots)
	return t
}

func distinctSpots(p *places) []spot {
	type keyed struct {
		key   uint64
		place uint32
	}
	order := make([]keyed, len(p.all))
	for i, one := range p.all {
		order[i] = keyed{one.at.key(), uint32(i)}
	}
	slices.SortFunc(order, func(a, b keyed) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.place, b.place)) })
	spots := make([]spot, 0, len(order))
	for i, one := range order {
		if i == 0 || one.key != order[i-1].key {
			spots = append(spots, spot{place: one.place})
			continue
		}
		last := &spots[len(spots)-1]
		_, firstDetail, firstName := p.texts(last.place)
		_, detail, name := p.texts(one.place)
		last.manyUnits = last.manyUnits || detail != firstDetail
		last.manyOccupants = last.manyOccupants || name != firstName
	}
	return spots
}

func direction(p call.Point) vector {
	sinLat, cosLat := math.Sincos(p.Lat * radian)
	sinLon, cosLon := math.Sincos(p.Lon * radian)
	return vector{cosLat * cosLon, cosLat * sinLon, sinLat}
}

func (t *spotTree) vector(p call.Point) (v vector) {
	d := direction(p)
	for i, axis := range t.axes {
		v[i] = d[0]*axis[0] + d[1]*axis[1] + d[2]*axis[2]
	}
	return v
}

func (t *spotTree) build(node int, spots []spot) {
	b := bounds{spots[0].at, spots[0].at}
	for i := range spots {
		for axis, value := range spots[i].at {
			if value < b.low[axis] {
				b.low[axis] = value
			} else if value > b.high[axis] {
				b.high[axis] = value
			}
		}
	}
	if t.bounds[node] = b; len(spots) <= spotsALeaf {
		return
	}
	widest := 0
	for axis := range b.low {
		if b.high[axis]-b.low[axis] > b.high[widest]-b.low[widest] {
			widest = axis
		}
	}
	halve(spots, func(s *spot) float64 { return s.at[widest] })
	t.build(2*node+1, spots[:len(spots)/2])
	t.build(2*node+2, spots[len(spots)/2:])
}

// gap is the square of the distance to the bounds.
func (b *bounds) gap(v *vector) (sum float64) {
	for axis, value := range v {
		if d := b.low[axis] - value; d > 0 {
			sum += d * d
		} else if d := value - b.high[axis]; d > 0 {
			sum += d * d
		}
	}
	return sum
}

// spotSearch keeps the nearest spots so far, nearest first.
type spotSearch struct {
	tree  *spotTree
	from  vector
	reach float64 // the square of the chord that a spot must beat
	most  int
	found []foundSpot
}

type foundSpot struct {
	*spot
	gap float64
}

func (t *spotTree) nearest(p call.Point, withinM float64) (spot, bool) {
	found := t.several(p, withinM, 1)
	if len(found) == 0 {
		return spot{}, false
	}
	return *found[0].spot, true
}

func (t *spotTree) several(p call.Point, withinM float64, most int) []foundSpot {
	chord := 2 * math.Sin(withinM/earthRadiusM/2)
	s := spotSearch{tree: t, from: t.vector(p), reach: chord * chord, most: most}
	s.visit(0, t.spots)
	return s.found
}

func (s *spotSearch) visit(node int, spots []spot) {
	if len(spots) <= spotsALeaf {
		for i := range spots {
			at := &spots[i].at
			x, y, z := at[0]-s.from[0], at[1]-s.from[1], at[2]-s.from[2]
			if gap := x*x + y*y + z*z; gap < s.reach {
				s.keep(foundSpot{&spots[i], gap})
			}
		}
		return
	}
	near, far := 2*node+1, 2*node+2
	nearSpots, farSpots := spots[:len(spots)/2], spots[len(spots)/2:]
	nearGap, farGap := s.tree.bounds[near].gap(&s.from), s.tree.bounds[far].gap(&s.from)
	if farGap < nearGap {
		near, far, nearSpots, farSpots, nearGap, farGap = far, near, farSpots, nearSpots, farGap, nearGap
	}
	if nearGap < s.reach {
		s.visit(near, nearSpots)
	}
	if farGap < s.reach {
		s.visit(far, farSpots)
	}
}

func (s *spotSearch) keep(f foundSpot) {
	if len(s.found) < s.most {
		s.found = append(s.found, f)
	}
	i := len(s.found) - 1
	for ; i > 0 && s.found[i-1].gap > f.gap; i-- {
		s.found[i] = s.found[i-1]
	}
	if s.found[i] = f; len(s.found) == s.most {
		s.reach = s.found[s.most-1].gap
	}
}
