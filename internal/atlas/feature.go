package atlas

import (
	"cmp"
	"fmt"
	"strings"

	"spillway/internal/call"
	"spillway/internal/sheet"
	"spillway/internal/words"
)

// feature is a row of CSV or a feature of GeoJSON. A reader fills the same one again and again.
type feature struct {
	position
	geometry
	values [fieldCount]string
	ranks  [fieldCount]uint8
}

// position is where in its file something stands.
type position struct {
	line    int
	feature int // from 1, in GeoJSON, which is often all on one line
}

func (p position) in(path string) string {
	switch {
	case p.feature > 0:
		return fmt.Sprintf("%s:%d: feature %d", path, p.line, p.feature)
	case p.line > 0:
		return fmt.Sprintf("%s:%d", path, p.line)
	}
	return path
}

// mistake is an error with its position.
type mistake struct {
	position
	error
}

func (f *feature) set(h heading, value string) {
	value = strings.TrimSpace(value)
	if isNull(value) || f.ranks[h.field] != 0 && f.ranks[h.field] <= h.rank {
		return
	}
	if strings.Contains(value, "  ") || strings.ContainsFunc(value, isOddSpace) {
		value = strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r == ' ' || isOddSpace(r) }), " ")
	}
	f.values[h.field], f.ranks[h.field] = value, h.rank
}

func isOddSpace(r rune) bool { return r < ' ' || r == '\u00a0' }

// isNull knows how ArcGIS, databases and Excel write an empty cell. "Null" is a surname, and names streets.
func isNull(value string) bool {
	switch value {
	case "", "<Null>", "<null>", "<NULL>", "NULL", "null", "#N/A", "N/A", "n/a", `\N`, "NaN", "nan":
		return true
	}
	return false
}

// joined puts together the fields from first to last.
func (f *feature) joined(first, last field) string {
	var parts [postModifier - preModifier + 1]string // Join overwrites what it is given
	return words.Join(" ", parts[:copy(parts[:], f.values[first:last+1])]...)
}

// whole returns a field that may have been stored as a real number, as 12 for 12.0.
func (f *feature) whole(which field) string {
	value := f.values[which]
	if i := strings.IndexAny(value, ".,"); i > 0 && isDigits(value[:i]) && strings.Trim(value[i+1:], "0") == "" {
		return value[:i]
	}
	return value
}

// locate gives a feature without a geometry the one that its fields hold, if they do.
func (f *feature) locate() error {
	if !f.isEmpty() {
		return nil
	}
	if text := f.values[wellKnownText]; strings.Contains(text, "(") {
		return readWKT(text, &f.geometry)
	}
	north, east := latitude, longitude
	if f.values[north] == "" && f.values[east] == "" { // beside those, X and Y are often State Plane
		north, east = plainY, plainX
	}
	if f.values[north] == "" || f.values[east] == "" {
		return nil
	}
	lat, isLat := sheet.ParseNumber(f.values[north])
	lon, isLon := sheet.ParseNumber(f.values[east])
	if !isLat || !isLon {
		return fmt.Errorf("%.30q and %.30q are not a latitude and a longitude: write decimal degrees, such as 38.934 and -104.719",
			f.values[north], f.values[east])
	}
	f.points = append(f.points, call.Point{Lat: lat, Lon: lon})
	return nil
}

func (f *feature) name() string {
	return strings.Clone(cmp.Or(f.values[displayName], f.values[plainName], f.values[landmarkName], f.values[agencyID]))
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
