package pidf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// The only reference systems of RFC 5491 (section 5), by EPSG code. Both put latitude first.
const (
	wgs84In2D = "4326"
	wgs84In3D = "4979"
)

const (
	maxAltitudeM = 100_000
	// maxCorners is well over the 15 that RFC 5491 (section 5.2.2) advises: cell sectors come with more.
	maxCorners = 200
)

var errNowhere = errors.New("the position is 0, 0, which senders give when they have none")

// position is a point, with its height above the ellipsoid or 0.
type position struct {
	call.Point
	altitudeM float64
}

// referenceSystems returns every srsName on a shape or inside it.
func referenceSystems(element *xmltree.Node) (names []string) {
	if name := element.Attr("srsName"); name != "" {
		names = append(names, name)
	}
	for _, c := range element.Children {
		names = append(names, referenceSystems(c)...)
	}
	return names
}

// centre reads the one position of a shape.
func centre(shape *xmltree.Node) (position, error) {
	return parsePosition(coordinates(cmp.Or(shape.Child("pos"), shape.Child("coordinates"))))
}

// coordinates splits at white space, and at those commas that cannot be decimal commas.
func coordinates(element *xmltree.Node) (values []string) {
	for _, word := range element.Words() {
		parts := strings.Split(strings.Trim(word, ","), ",")
		switch {
		case len(parts) > 1 && (!strings.Contains(parts[0], ".") || !strings.Contains(parts[1], ".")):
			values = append(values, word)
		case parts[0] != "":
			values = append(values, parts...)
		}
	}
	return values
}

// parsePosition takes two values or three whichever system is named, since senders mix the two up.
func parsePosition(values []string) (p position, err error) {
	if len(values) != 2 && len(values) != 3 {
		return p, fmt.Errorf("a position needs 2 or 3 values and has %d", len(values))
	}
	var latErr, lonErr error
	p.Lat, latErr = degrees(values[0], "N", "S")
	p.Lon, lonErr = degrees(values[1], "E", "W")
	if len(values) == 3 {
		p.altitudeM, err = number(values[2])
	}
	switch err = cmp.Or(latErr, lonErr, err); {
	case err != nil:
		return p, err
	case math.Abs(p.Lat) > 90 || math.Abs(p.Lon) > 180 || math.Abs(p.altitudeM) > maxAltitudeM:
		return p, fmt.Errorf("the position %.60q is out of range", strings.Join(values, " "))
	case p.Point == call.Point{}:
		return p, errNowhere
	}
	return p, nil
}

var sexagesimal = regexp.MustCompile(`^(\d{1,3}):([0-5]?\d):([0-5]?\d(?:\.\d+)?)([NSEW])$`)

// degrees reads a decimal, or the 37:46:30N of RFC 4119 (section 2.3).
func degrees(text, positive, negative string) (float64, error) {
	match := sexagesimal.FindStringSubmatch(text)
	if match == nil || match[4] != positive && match[4] != negative {
		return number(text)
	}
	total := 0.0
	for i, perDegree := range []float64{1, 60, 3600} {
		part, _ := number(match[i+1]) // the pattern admits only numbers
		total += part / perDegree
	}
	if match[4] == negative {
		total = -total
	}
	return total, nil
}

// corners reads the outer ring of a polygon or of a prism's base, without the first corner again.
// Holes are not allowed (RFC 5491, section 5.2.2), and to ignore one only widens the search.
func corners(shape *xmltree.Node) ([]position, error) {
	exterior := shape.Find("exterior")
	var ring []position
	if list := exterior.Find("posList"); list != nil {
		var err error
		if ring, err = posList(list, dimensions(list, shape)); err != nil {
			return nil, err
		}
	} else {
		for _, pos := range exterior.All("pos") {
			p, err := parsePosition(coordinates(pos))
			if err != nil {
				return nil, err
			}
			ring = append(ring, p)
		}
	}
	if last := len(ring) - 1; last > 0 && ring[0].Point == ring[last].Point {
		ring = ring[:last]
	}
	if len(ring) < 3 || len(ring) > maxCorners {
		return nil, fmt.Errorf("it needs from 3 to %d corners and has %d", maxCorners, len(ring))
	}
	return ring, nil
}

// dimensions is how many values of a posList make one position.
func dimensions(list, shape *xmltree.Node) int {
	in3D := slices.ContainsFunc(referenceSystems(shape), func(name string) bool { return epsgCode(name) == wgs84In3D })
	if stated := list.Attr("srsDimension"); stated == "3" || stated == "" && in3D {
		return 3
	}
	return 2
}

// posList insists that the ring closes: nothing else shows that its values were grouped as the sender meant.
func posList(list *xmltree.Node, size int) (ring []position, err error) {
	for values := range slices.Chunk(coordinates(list), size) {
		if len(values) != size {
			return nil, fmt.Errorf("its values do not divide into positions of %d", size)
		}
		p, err := parsePosition(values)
		if err != nil {
			return nil, err
		}
		ring = append(ring, p)
	}
	if len(ring) > 0 && ring[0] != ring[len(ring)-1] {
		return nil, errors.New("its list of corners does not end where it began")
	}
	return ring, nil
}
