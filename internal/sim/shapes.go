package sim

import (
	"fmt"
	"regexp"
	"strings"
)

var circleElement = regexp.MustCompile(`(?s)<gs:Circle.*</gs:Circle>`)

// shaped is a PIDF-LO document with another shape of RFC 5491 than a circle.
func shaped(name, method string, lat, lon float64, measures ...string) Part {
	p := Circle(lat, lon, 0)
	p.Content = circleElement.ReplaceAllLiteralString(p.Content, fmt.Sprintf(
		`<gs:%s srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>%f %f</gml:pos>%s</gs:%[1]s>`, name, lat, lon, strings.Join(measures, "")))
	p.Content = strings.Replace(p.Content, ">GPS<", ">"+method+"<", 1)
	return p
}

func metres(name string, m float64) string {
	return fmt.Sprintf(`<gs:%s uom="urn:ogc:def:uom:EPSG::9001">%.0f</gs:%[1]s>`, name, m)
}

func degrees(name string, deg float64) string {
	return fmt.Sprintf(`<gs:%s uom="urn:ogc:def:uom:EPSG::9102">%.0f</gs:%[1]s>`, name, deg)
}

// Ellipse is a PIDF-LO document with a handset's fix that is surer in one direction than the other.
func Ellipse(lat, lon, semiMajorM, semiMinorM, orientationDeg float64) Part {
	return shaped("Ellipse", "A-GPS", lat, lon, metres("semiMajorAxis", semiMajorM), metres("semiMinorAxis", semiMinorM), degrees("orientation", orientationDeg))
}

// ArcBand is a PIDF-LO document that places a handset by its distance from a tower, within one sector.
func ArcBand(lat, lon, innerM, outerM, startDeg, openingDeg float64) Part {
	return shaped("ArcBand", "TA-NMR", lat, lon,
		metres("innerRadius", innerM), metres("outerRadius", outerM), degrees("startAngle", startDeg), degrees("openingAngle", openingDeg))
}
