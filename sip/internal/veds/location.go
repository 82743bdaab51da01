package veds

import (
	"math"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// location wants coordinates: a description alone must not displace the call's own fix.
func (r *reader) location(root *xmltree.Node) call.Location {
	place := crashSite(root)
	point := place.Find("LocationTwoDimensionalGeographicCoordinate")
	if !point.Whole() { // one cut short may have lost its minutes
		return call.Location{}
	}
	lat, hasLat := r.angle(point, "Latitude", 90)
	lon, hasLon := r.angle(point, "Longitude", 180)
	if !hasLat || !hasLon || lat == 0 && lon == 0 { // zeros are from a receiver without a fix
		return call.Location{}
	}
	l := call.Location{Describes: call.OfCaller, Lat: lat, Lon: lon}
	switch datum := code(point.Find("GeographicDatumCode")); strings.NewReplacer(" ", "", "-", "").Replace(datum) {
	case "", "wge", "wgs84", "nar", "narc", "nad83": // NAD 83 is within two metres of WGS 84
	default:
		l.Inferred = true
		r.problem("has a location in the datum %.30q, which was taken as WGS 84", datum)
	}
	l.Address.Detail = words.Join("; ", text(place.Find("CrossStreetDescriptionText")), text(place.Find("LocationDescriptionText")))
	return l
}

// crashSite returns the location that the document ties to the crash, or else its only one.
func crashSite(root *xmltree.Node) *xmltree.Node {
	places, crashID := root.All("Location"), root.Find("Crash").Attr("id")
	for _, tie := range root.All("ActivityLocationAssociation") {
		if crashID == "" || tie.Find("ActivityReference").Attr("ref") != crashID {
			continue
		}
		placeID := tie.Find("LocationReference").Attr("ref")
		for _, place := range places {
			if place.Attr("id") == placeID {
				return place
			}
		}
	}
	if len(places) == 1 {
		return places[0]
	}
	return nil
}

// angle reads degrees, to which NIEM lets a sender add minutes and seconds.
func (r *reader) angle(point *xmltree.Node, axis string, limit float64) (float64, bool) {
	what := "the " + strings.ToLower(axis)
	degrees := r.decimal(point.Find(axis+"DegreeValue"), what, -limit, limit)
	if degrees == nil {
		return 0, false
	}
	size, inADegree := math.Abs(*degrees), 1.0
	for _, unit := range []string{"Minute", "Second"} {
		inADegree *= 60
		n := point.Find(axis + unit + "Value")
		if part := r.decimal(n, what, 0, 60); part != nil {
			size += *part / inADegree
		} else if n.Text() != "" {
			return 0, false
		}
	}
	return math.Copysign(size, *degrees), size <= limit
}
