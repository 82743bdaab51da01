package eido

import (
	"cmp"
	"regexp"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
)

// Types of location.
const (
	ofCaller  = "Caller"
	ofTower   = "TowerLocation"
	ofRouting = "RoutingLocation"
)

// addLocations adds the best report, and then the tower unless that report has its address already.
func (d *draft) addLocations() {
	best := d.r.Location
	if best.HasPoint() || best.Address != (call.Address{}) {
		d.addLocation("location", best)
	}
	if tower := d.r.Tower; tower != (call.Address{}) && (best.Describes == call.OfCaller || best.Address != tower) {
		d.addLocation("tower", call.Location{Describes: call.OfTower, Address: tower})
	}
}

func (d *draft) addLocation(name string, l call.Location) {
	c := location{prologue: d.part(name), Type: typeOf(l), Description: describe(l)}
	if c.Type == ofTower {
		l.Method = "Cell" // the only sign of a tower for someone who is passed the PIDF-LO alone
	}
	c.PIDF = presence("pres:"+d.part("caller").ID+"@"+d.agency.domain(), l)
	d.call.Locations = append(d.call.Locations, add(&d.Locations, c))
}

func typeOf(l call.Location) string {
	switch method := strings.ToLower(l.Method); {
	case l.Describes != call.OfCaller:
		return ofTower
	case strings.Contains(method, "default") || strings.Contains(method, "routing"):
		return ofRouting
	}
	return ofCaller
}

// describe says what PIDF-LO has no place for.
func describe(l call.Location) string {
	return words.Join(" ",
		words.If(typeOf(l) == ofTower, "The cell tower, not the caller."),
		words.If(typeOf(l) == ofRouting, "A default for routing, not the caller."),
		words.If(l.Inferred, "A guess: confirm it."),
		words.If(l.Damaged, "It arrived damaged: confirm it."),
		words.If(l.Method != "", "Method: "+l.Method+"."),
		words.If(l.AltitudeM != 0, "Altitude: "+words.Join(" ± ", decimal(l.AltitudeM), nonZero(l.AltitudeErrorM))+" m."),
	)
}

const presenceTag = `presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"` +
	` xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10" xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"`

// presence writes PIDF-LO (RFC 4119, 5491). An altitude that the shape cannot hold follows as a point,
// in a tuple, which readers rank below the device.
func presence(entity string, l call.Location) string {
	geopriv := func(info ...markup) markup {
		return element("gp:geopriv", element("gp:location-info", info...), "<gp:usage-rules/>", leaf("gp:method", l.Method))
	}
	var area, confidence, height markup
	if l.HasPoint() {
		var isFlat bool
		area, isFlat = shape(l)
		confidence = leaf(`confidence xmlns="urn:ietf:params:xml:ns:geopriv:conf"`, nonZero(l.ConfidencePct)) // RFC 7459
		if isFlat && l.AltitudeM != 0 {
			height = element(`tuple id="altitude"`, element("status", geopriv(point(l))))
		}
	}
	motion := element(`Dynamic xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:dynamic"`, // RFC 5962
		leaf("speed", nonZero(l.SpeedMPS)), leaf("heading", nonZero(l.HeadingDeg)))
	device := element(`dm:device id="location"`,
		geopriv(area, confidence, civic(l.Address), motion),
		leaf("dm:deviceID", entity), leaf("dm:timestamp", stampIfKnown(cmp.Or(l.MeasuredAt, l.At))))
	return declaration + string(element(presenceTag+attribute("entity", entity), height, device)) // RFC 3863 puts tuples first
}

var countryCode = regexp.MustCompile(`^[A-Z]{2}$`)

// civic writes an address in the order of RFC 5139's schema. The street stays whole, as splitting
// "N ST" or "AVENUE E" into its parts would be a guess.
func civic(a call.Address) markup {
	country := strings.ToUpper(a.Country)
	if !countryCode.MatchString(country) {
		country, a.Detail = "", words.Join(", ", a.Detail, a.Country)
	}
	return element(`civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"`,
		leaf("country", country), leaf("A1", a.State), leaf("A2", a.County), leaf("A3", a.Community),
		leaf("RD", a.Street), leaf("HNO", a.HouseNumber), leaf("LMK", a.Landmark), leaf("LOC", a.Detail), leaf("PC", a.PostalCode))
}
