package atlas

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spillway/internal/call"
)

// zones is a set of polygons, which may overlap.
type zones struct {
	all      []zone
	vertices int
	edges    edgeTree
}

// zone is one polygon. A multipolygon is several with one name.
type zone struct {
	name, agency string
	ours         bool
	rings        [][]call.Point // each ends where it began
	extent       box
}

type circle struct {
	name    string
	centre  call.Point
	radiusM float64
}

func (c circle) holds(p call.Point) bool {
	return math.Abs(p.Lat-c.centre.Lat)*metresADegree <= c.radiusM && p.MetresTo(c.centre) <= c.radiusM
}

func (z *zones) add(one zone, polygons [][][]call.Point) error {
	for _, rings := range polygons {
		for i, ring := range rings {
			if ring[0] != ring[len(ring)-1] {
				rings[i] = append(ring, ring[0])
			}
			if len(rings[i]) < 4 {
				return errors.New("a ring of the polygon has under three corners: repair the geometry")
			}
			if z.vertices += len(ring); z.vertices > maxAreaVertices {
				return tooMany(maxAreaVertices, "vertices of polygons")
			}
		}
		one.rings, one.extent = rings, boxOf(slices.Concat(rings...)...)
		if one.extent.east-one.extent.west > 180 {
			return errors.New("the polygon goes over half way round the earth: look for a lost minus sign, or cut it at the 180th meridian")
		}
		z.all = append(z.all, one)
	}
	return nil
}

// claim marks the site's own zones.
func (z *zones) claim(names []string) error {
	if len(z.all) == 0 && len(names) > 0 {
		return errors.New("jurisdiction is set, but there are no boundaries: name their file under boundaries")
	}
	if len(names) == 0 {
		if known := z.names(); len(known) > 1 {
			return fmt.Errorf("jurisdiction is left out, so no transfer would ever be advised: list the site's own among %s", listed(known))
		}
		for i := range z.all {
			z.all[i].ours = true
		}
	}
	var errs []error
	for _, name := range names {
		found, tidy := false, strings.Join(strings.Fields(name), " ")
		for i, one := range z.all {
			if tidy != "" && (strings.EqualFold(one.name, tidy) || strings.EqualFold(one.agency, tidy)) {
				z.all[i].ours, found = true, true
			}
		}
		if !found {
			errs = append(errs, fmt.Errorf("jurisdiction names %q, which no boundary is called: choose among %s", name, listed(z.names())))
		}
	}
	return errors.Join(errs...)
}

func (z *zones) names() []string {
	var names []string
	for _, one := range z.all {
		names = append(names, one.name)
	}
	slices.SortStableFunc(names, func(a, b string) int { return strings.Compare(strings.ToUpper(a), strings.ToUpper(b)) })
	return slices.CompactFunc(names, strings.EqualFold)
}

func listed(names []string) string {
	const most = 50
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		if name == "" {
			shown = append(shown, "one with no name (give it a DsplayName or a name)")
		} else {
			shown = append(shown, fmt.Sprintf("%q", name))
		}
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}

func (z *zones) index() { z.edges = newEdgeTree(z.edgesOf(func(zone) bool { return true })) }

func (z *zones) edgesOf(wanted func(zone) bool) []edge {
	var edges []edge
	for i, one := range z.all {
		if !wanted(one) {
			continue
		}
		for _, ring := range one.rings {
			for v, to := range ring[1:] {
				if ring[v] != to {
					edges = append(edges, edge{ring[v], to, i})
				}
			}
		}
	}
	return edges
}

// holding returns the zone that holds a point. Of several it is the site's own, and then the
// smallest: a city, rather than the county round it.
func (z *zones) holding(p call.Point) (best zone, ok bool) {
	holders := make([]int, 0, 8) // a line due east crosses their edges an odd number of times
	z.edges.near(box{p.Lat, p.Lon, p.Lat, 180}, func(e *edge) {
		if !e.passesEastOf(p) {
			return
		}
		if i := slices.Index(holders, e.zone); i >= 0 {
			holders = slices.Delete(holders, i, i+1)
		} else {
			holders = append(holders, e.zone)
		}
	})
	slices.Sort(holders)
	for _, i := range holders {
		if one := z.all[i]; !ok || one.ours && !best.ours || one.ours == best.ours && one.size() < best.size() {
			best, ok = one, true
		}
	}
	return best, ok
}

func (z zone) size() float64 {
	return (z.extent.north - z.extent.south) * (z.extent.east - z.extent.west)
}
