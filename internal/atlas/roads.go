package atlas

import (
	"cmp"
	"slices"
	"strings"
)

type road struct {
	street, locality uint32 // as a place's
	points           []packed
	extent           box
}

func (l *loader) addRoad(f *feature) (skipped string, err error) {
	if len(f.lines) == 0 {
		return "a point or a polygon in place of a line", nil
	}
	s := f.street()
	s.name = cmp.Or(s.name, f.values[plainName], f.values[displayName])
	if s.name == "" {
		return "no street name", nil
	}
	for _, line := range f.lines {
		if l.roadVertices += len(line); l.roadVertices > maxRoadVertices {
			return "", tooMany(maxRoadVertices, "vertices of roads")
		}
		r := road{l.register.street(s), l.register.locality(f.locality()), make([]packed, len(line)), boxOf(line...)}
		for i, p := range line {
			r.points[i] = pack(p)
		}
		l.atlas.roads = append(l.atlas.roads, r)
	}
	return "", nil
}

// addIntersections adds a place for each pair of differently named roads that share a vertex.
func (r *register) addIntersections(roads []road) error {
	type vertex struct {
		at   packed
		road uint32
	}
	count := 0
	for _, one := range roads {
		count += len(one.points)
	}
	vertices := make([]vertex, 0, count)
	keys := map[uint32]string{}
	for i, one := range roads {
		for _, at := range one.points {
			vertices = append(vertices, vertex{at, uint32(i)})
		}
		if _, known := keys[one.street]; !known {
			keys[one.street] = keyOfStreet(r.places.streets[one.street].name)
		}
	}
	slices.SortFunc(vertices, func(a, b vertex) int { return cmp.Or(cmp.Compare(a.at.key(), b.at.key()), cmp.Compare(a.road, b.road)) })

	const mostNames = 12 // more than meet at any real junction; the pairs grow as its square
	var meeting []road
	for i, v := range vertices {
		one := roads[v.road]
		if len(meeting) < mostNames && !slices.ContainsFunc(meeting, func(m road) bool { return keys[m.street] == keys[one.street] }) {
			meeting = append(meeting, one)
		}
		if i+1 == len(vertices) || vertices[i+1].at != v.at {
			if err := r.addJunction(v.at, meeting); err != nil {
				return err
			}
			meeting = meeting[:0]
		}
	}
	return nil
}

// addJunction adds first the pair by which Nearest will call it: not N MAIN ST & S MAIN ST, if ELM ST is there too.
func (r *register) addJunction(at packed, meeting []road) (err error) {
	var crossings, continuations []entry
	for i, first := range meeting {
		for _, second := range meeting[i+1:] {
			a, b := r.places.streets[first.street], r.places.streets[second.street]
			if a.name > b.name {
				a, b = b, a
			}
			e := entry{street: street{name: a.name + " & " + b.name}}
			if a.legacy != "" && b.legacy != "" {
				e.street.legacy = a.legacy + " & " + b.legacy
			}
			e.locality = r.places.localities[first.locality].meeting(r.places.localities[second.locality])
			if withoutDirections(a.name) == withoutDirections(b.name) {
				continuations = append(continuations, e)
			} else {
				crossings = append(crossings, e)
			}
		}
	}
	for _, e := range append(crossings, continuations...) {
		err = cmp.Or(err, r.add(at, e))
	}
	return err
}

// meeting is the locality of a junction, which on a border answers to the communities of both roads.
func (l locality) meeting(other locality) locality {
	name := other.community()
	if l.community() == "" && name != "" {
		return other
	}
	if free := slices.Index(l.communities[1:], ""); free >= 0 && !strings.EqualFold(name, l.community()) {
		l.communities[1+free] = name
	}
	return l
}
