package atlas

import (
	"math"

	"spillway/internal/call"
)

// sides returns how far inside each side of the box a point is.
func (b box) sides(p call.Point) [4]float64 {
	return [4]float64{p.Lat - b.south, b.north - p.Lat, p.Lon - b.west, b.east - p.Lon}
}

// clipLine returns the stretches of a line that are in a box (Liang and Barsky).
func clipLine(line []packed, b box) (stretches [][]call.Point) {
	isOpen := false
	for i := 1; i < len(line); i++ {
		e := edge{from: line[i-1].point(), to: line[i].point()}
		enter, leave, to := 0.0, 1.0, b.sides(e.to)
		for side, from := range b.sides(e.from) {
			switch {
			case from < 0 && to[side] < 0:
				leave = -1
			case from < 0:
				enter = max(enter, from/(from-to[side]))
			case to[side] < 0:
				leave = min(leave, from/(from-to[side]))
			}
		}
		if enter < leave {
			if !isOpen {
				stretches = append(stretches, []call.Point{e.along(enter)})
			}
			last := &stretches[len(stretches)-1]
			*last = append(*last, e.along(leave))
		}
		isOpen = enter < leave && leave == 1
	}
	return stretches
}

// clipRing returns what is in a box of a closed ring (Sutherland and Hodgman).
func clipRing(ring []call.Point, b box) []call.Point {
	for side := range 4 {
		var kept []call.Point
		for i := 1; i < len(ring); i++ {
			e := edge{from: ring[i-1], to: ring[i]}
			from, to := b.sides(e.from)[side], b.sides(e.to)[side]
			if from >= 0 {
				kept = append(kept, e.from)
			}
			if (from < 0) != (to < 0) {
				kept = append(kept, e.along(from/(from-to)))
			}
		}
		if len(kept) == 0 {
			return nil
		}
		ring = kept
		ring = append(ring, ring[0])
	}
	return ring
}

// thinned drops the vertices that are within a grain of the last one kept, and coarsens the grain until
// few enough are left. The ends stay, so most is at least 2.
func thinned(path []call.Point, grainM float64, most int) []call.Point {
	if len(path) == 0 {
		return nil
	}
	const finestM, coarser = 0.01, 1.5
	squeeze := squeeze(path[0])
	for grain := max(grainM, finestM) / metresADegree; ; grain *= coarser {
		var kept []call.Point
		var last call.Point
		for i, p := range path {
			if i == 0 || i == len(path)-1 || math.Abs(p.Lat-last.Lat) > grain || math.Abs(p.Lon-last.Lon)*squeeze > grain {
				kept, last = append(kept, pack(p).point()), p // packing spares JSON the needless digits
			}
		}
		if len(kept) <= most {
			return kept
		}
	}
}

func (c circle) ring() []call.Point {
	const corners = 36
	ring := make([]call.Point, corners+1)
	for i := range ring {
		east, north := math.Sincos(2 * math.Pi * float64(i%corners) / corners)
		ring[i] = moved(c.centre, north*c.radiusM, east*c.radiusM)
	}
	return ring
}
