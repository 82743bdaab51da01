package pidf

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"spillway/sip/internal/xmltree"
)

// maxLengthM bounds every radius and axis. Anything larger locates nobody, and is too curved for a plane.
const maxLengthM = 1_000_000

// Units by EPSG code or name. RFC 5491 allows only metres, degrees and radians; where none is named,
// metres and degrees are meant.
var (
	inMetres = map[string]float64{
		"": 1, "9001": 1, "m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1,
		"9002": 0.3048, "ft": 0.3048, "feet": 0.3048, "9003": 1200.0 / 3937, "9036": 1000, "km": 1000,
	}
	inDegrees = map[string]float64{
		"": 1, "9102": 1, "deg": 1, "degree": 1, "degrees": 1,
		"9101": 1 / degree, "rad": 1 / degree, "radian": 1 / degree, "radians": 1 / degree,
	}
)

// measures reads the lengths and angles of one shape, and keeps the first fault.
type measures struct {
	shape *xmltree.Node
	err   error
}

func (m *measures) length(name string) float64 { return m.read(name, inMetres, 0, maxLengthM) }

// bearing is clockwise from north, from 0 up to 360.
func (m *measures) bearing(name string) float64 {
	bearing := m.read(name, inDegrees, -360, 360)
	if bearing < 0 || bearing == 360 {
		return math.Mod(bearing+360, 360)
	}
	return bearing
}

// opening allows for a full turn in radians that was rounded up.
func (m *measures) opening(name string) float64 { return min(m.read(name, inDegrees, 0, 360.5), 360) }

func (m *measures) read(name string, units map[string]float64, least, most float64) float64 {
	element := m.shape.Child(name)
	value, err := number(element.Text())
	unit, known := units[epsgCode(element.Attr("uom"))]
	switch value *= unit; {
	case element == nil:
		err = fmt.Errorf("it has no %s", name)
	case !known:
		err = fmt.Errorf("its %s is in the unknown unit %.60q", name, element.Attr("uom"))
	case err != nil:
		err = fmt.Errorf("its %s %w", name, err)
	case value < least || value > most:
		err = fmt.Errorf("its %s %.40q is out of range", name, element.Text())
	default:
		return value
	}
	m.err = cmp.Or(m.err, err)
	return 0
}

// epsgCode returns the number that ends an EPSG name, as a URN or a URL, and any other name in lower case.
func epsgCode(name string) string {
	name = strings.ToLower(name)
	if code := name[strings.LastIndexAny(name, ":/#")+1:]; code != "" && strings.Contains(name, "epsg") {
		return code
	}
	return name
}

// number reads a finite decimal. ParseFloat alone would also take NaN, Inf and hexadecimal.
func number(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	return value, nil
}
