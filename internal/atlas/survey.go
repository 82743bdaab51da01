package atlas

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spillway/internal/call"
)

const (
	mendProjected = "export the layer in WGS 84 degrees (EPSG:4326)"
	mendSwapped   = "exchange them (GeoJSON, WKT and X, Y have the longitude first)"
	mendMinus     = "longitudes west of Greenwich are negative"

	// sameRegionM is how far apart the files of one site may lie.
	sameRegionM = 500_000
)

// survey checks that one file's coordinates are what they claim to be, and counts what is skipped.
type survey struct {
	path    string
	extent  box
	first   call.Point
	firstAt position
	kept    int
	skipped int
	skips   []skip
}

type skip struct {
	reason string
	first  position
	count  int
}

func (s *survey) skip(at position, reason string) {
	i := slices.IndexFunc(s.skips, func(k skip) bool { return k.reason == reason })
	if i < 0 {
		i, s.skips = len(s.skips), append(s.skips, skip{reason: reason, first: at})
	}
	s.skips[i].count++
	s.skipped++
}

func (s *survey) notes() []string {
	var notes []string
	for _, k := range s.skips {
		if k.count == 1 {
			notes = append(notes, fmt.Sprintf("%s: skipped 1 entry with %s", k.first.in(s.path), k.reason))
		} else {
			notes = append(notes, fmt.Sprintf("%s: skipped %d entries with %s, of which this is the first", k.first.in(s.path), k.count, k.reason))
		}
	}
	return notes
}

// checkYield refuses a file of which so little is left that it must be the wrong file, or misread.
func (s *survey) checkYield(mend string) error {
	const few = 100
	switch {
	case s.kept == 0 && s.skipped == 0:
		return errors.New("it has no entries: " + mend)
	case s.kept > 0 && (s.skipped <= few || s.skipped <= s.kept):
		return nil
	}
	most := slices.MaxFunc(s.skips, func(a, b skip) int { return a.count - b.count })
	return mistake{most.first, fmt.Errorf("%d of its %d entries have %s: %s", most.count, s.kept+s.skipped, most.reason, mend)}
}

func (s *survey) checkFeature(f *feature) error {
	if err := s.checkPoints(f, f.points); err != nil || len(f.lines)+len(f.polygons) == 0 {
		return err
	}
	for path := range f.paths() {
		if slices.Contains(path, call.Point{}) {
			return errors.New("it has a vertex at 0,0: mend or remove the vertex")
		}
		if err := s.checkPoints(f, path); err != nil {
			return err
		}
	}
	return nil
}

func (s *survey) checkPoints(f *feature, points []call.Point) error {
	for _, p := range points {
		if err := checkDegrees(p); err != nil {
			return err
		}
		if s.extent == noBox {
			s.first, s.firstAt = p, f.position
		}
		if err := s.checkSign(f, p); err != nil {
			return err
		}
		s.extent = s.extent.with(boxOf(p))
	}
	return nil
}

func checkDegrees(p call.Point) error {
	lat, lon := math.Abs(p.Lat), math.Abs(p.Lon)
	switch {
	case lat > 360 && lon > 360:
		return fmt.Errorf("x %.1f, y %.1f are projected coordinates (State Plane, UTM or Web Mercator), not degrees: %s", p.Lon, p.Lat, mendProjected)
	case lat > 90 && lat <= 180 && lon <= 90:
		return fmt.Errorf("latitude %v and longitude %v are swapped: %s", p.Lat, p.Lon, mendSwapped)
	case !isOnEarth(p):
		return fmt.Errorf("latitude %v, longitude %v is out of range: write degrees, within 90 and 180 of zero, with their decimal points", p.Lat, p.Lon)
	case p.Lat < -60 || p.Lat < -50 && p.Lon > 0: // where the east of North America lands
		return fmt.Errorf("latitude %v and longitude %v look swapped, being in Antarctica or its ocean: %s", p.Lat, p.Lon, mendSwapped)
	}
	return nil
}

// checkSign looks for a longitude that has lost its minus, by the feature's state or by the file's first point.
func (s *survey) checkSign(f *feature, p call.Point) error {
	// The far Aleutians are truly east, and other countries' regions have codes like the states'.
	mirrorsAmerica := p.Lon > 52 && p.Lon < 170 && p.Lat > 17
	if mirrorsAmerica && stateCode(f.values[state]) != "" && isAmerican(f.values[country]) {
		return fmt.Errorf("longitude %v has lost its minus sign, since it is in %s: %s", p.Lon, f.values[state], mendMinus)
	}
	mirrored := call.Point{Lat: p.Lat, Lon: -p.Lon}
	if p.Lon*s.first.Lon >= 0 || mirrored.MetresTo(s.first) > sameRegionM || p.MetresTo(s.first) < 4*sameRegionM {
		return nil
	}
	at := f.position
	if p.Lon < 0 {
		p, at = s.first, s.firstAt
	}
	return mistake{at, fmt.Errorf("longitude %v has lost the minus sign that others in the file have: %s", p.Lon, mendMinus)}
}

func isAmerican(country string) bool {
	return slices.Contains([]string{"", "US", "USA", "UNITEDSTATES", "CA", "CAN", "CANADA"}, squashed(country))
}

// checkBeside compares the file with another of the site's. Of two that mirror each other, the
// eastern is blamed; otherwise the later.
func (s *survey) checkBeside(other *survey, isLater bool) error {
	e := s.extent
	gapM := e.gapM(other.extent)
	switch {
	case gapM <= sameRegionM:
	case box{e.south, -e.east, e.north, -e.west}.gapM(other.extent) <= sameRegionM:
		if s.first.Lon > 0 {
			return mistake{s.firstAt, fmt.Errorf("longitude %v has lost the minus sign that %s has: %s", s.first.Lon, other.path, mendMinus)}
		}
	case !isLater:
	case box{e.west, e.south, e.east, e.north}.gapM(other.extent) <= sameRegionM:
		return mistake{s.firstAt, fmt.Errorf("latitude and longitude are swapped, here or in %s: %s", other.path, mendSwapped)}
	default:
		return mistake{s.firstAt, fmt.Errorf("it lies %.0f km from %s: check that both are this site's, and in WGS 84 degrees", gapM/1000, other.path)}
	}
	return nil
}

// degreeSystems are WGS 84 and the realisations of NAD83, which agree with it within two metres.
var degreeSystems = []string{"CRS84", "CRS84H", "84", "WGS84", "4326", "4979", "CRS83", "NAD83", "4269", "4152", "4759", "6318", "6319", "4617"}

// checkSystem takes a name such as urn:ogc:def:crs:EPSG::4326, or SRID=4326.
func checkSystem(name string) error {
	switch code := squashed(name[strings.LastIndexAny(name, ":/=")+1:]); {
	case slices.Contains(degreeSystems, code):
		return nil
	case code == "4267" || code == "CRS27":
		return errors.New("its coordinates are NAD27, which is up to 100 m or more from a phone's: " + mendProjected)
	}
	return fmt.Errorf("its coordinate system, %.60q, is projected (State Plane, UTM or Web Mercator) or on another datum: %s", name, mendProjected)
}
