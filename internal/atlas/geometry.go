package atlas

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"spillway/internal/call"
)

// geometry is the shapes of one feature.
type geometry struct {
	points   []call.Point
	lines    [][]call.Point
	polygons [][][]call.Point // each is its outer ring, then its holes
}

func (g *geometry) isEmpty() bool { return len(g.points)+len(g.lines)+len(g.polygons) == 0 }

// paths yields every line and ring.
func (g *geometry) paths() iter.Seq[[]call.Point] {
	return func(yield func([]call.Point) bool) {
		for _, group := range append([][][]call.Point{g.lines}, g.polygons...) {
			for _, path := range group {
				if !yield(path) {
					return
				}
			}
		}
	}
}

// nest gathers nested lists of positions, whose type GeoJSON may give only afterwards.
type nest struct {
	points []call.Point
	lines  [][]call.Point
	groups [][][]call.Point
	count  int
	height int // of the whole: 1 is a position, 2 a list of them, and so on; 0 is empty
}

const tallestNest = 4 // a multipolygon

var errNesting = errors.New("the coordinates are not nested as their type of geometry requires: export the file again")

func (n *nest) addPosition(x, y float64) error {
	if n.count++; n.count > maxFeatureVertices {
		return fmt.Errorf("it has over %d vertices, the most for one feature: simplify it", maxFeatureVertices)
	}
	n.points = append(n.points, call.Point{Lat: y, Lon: x})
	return nil
}

// endList closes a list whose items have the given height, and returns the list's own.
func (n *nest) endList(items int) int {
	switch items {
	case 0:
		return 0
	case 1:
		n.lines, n.points = append(n.lines, n.points), nil
	case 2:
		n.groups, n.lines = append(n.groups, n.lines), nil
	}
	return items + 1
}

var nestHeights = map[string]int{
	"POINT": 1, "MULTIPOINT": 2, "LINESTRING": 2, "MULTILINESTRING": 3, "POLYGON": 3, "MULTIPOLYGON": 4,
}

func (g *geometry) add(kind string, n *nest) error {
	upper := strings.ToUpper(kind)
	switch height, known := nestHeights[upper]; {
	case !known:
		return fmt.Errorf("%.30q is not a geometry that can be read: export points, lines or polygons, without curves", kind)
	case n.height == 0:
		return nil
	case n.height != height:
		return errNesting
	}
	switch upper {
	case "POINT":
		g.points = append(g.points, n.points...)
	case "MULTIPOINT":
		g.points = append(g.points, n.lines[0]...)
	case "LINESTRING":
		g.lines = append(g.lines, n.lines...)
	case "MULTILINESTRING":
		g.lines = append(g.lines, n.groups[0]...)
	default:
		g.polygons = append(g.polygons, n.groups...)
	}
	return nil
}
