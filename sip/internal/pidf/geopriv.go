package pidf

import (
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// geopriv reads one location: a shape, a civic address, or both (RFC 5491, section 3.2).
func (r *Reading) geopriv(geopriv *xmltree.Node) (call.Location, bool) {
	parts := locationInfo(geopriv)
	l, placed := r.geodetic(parts)
	l.Address = r.civic(parts)
	if !placed && l.Address == (call.Address{}) {
		return l, false
	}

	l.SpeedMPS, l.HeadingDeg = r.motion(parts)
	l.Method = geopriv.Child("method").Text()
	l.Describes = call.OfCaller
	if method := strings.ToLower(l.Method); strings.HasPrefix(method, "cell") || strings.Contains(method, "centroid") {
		l.Describes = call.OfTower
	}
	if call.IsDefaultMethod(l.Method) {
		l.Inferred = true
		r.problem("a location is only a default for routing (method %.40q), not where the caller is: ask the caller", l.Method)
	}
	if l.Method == "" && !geopriv.Whole() {
		l.Inferred, l.Damaged = true, true
		r.problem("a location is cut short before its method: it may be a tower's or a default, not the caller's")
	}
	return l, true
}

// locationInfo returns a geopriv's shapes, addresses and their companions. It does not search
// deeper, since a relative location (RFC 7035) holds the shape and address of some other place.
func locationInfo(geopriv *xmltree.Node) (parts []*xmltree.Node) {
	for _, info := range geopriv.All("location-info") {
		for _, part := range info.Children {
			if part.Is("location") { // RFC 4119 wraps a shape in gml:location
				parts = append(parts, part.Children...)
			} else {
				parts = append(parts, part)
			}
		}
	}
	return parts
}

// geodetic reads the first sound shape.
func (r *Reading) geodetic(parts []*xmltree.Node) (call.Location, bool) {
	for _, part := range parts {
		read, ok := shapes[strings.ToLower(part.Name)]
		if !ok {
			if part.Attr("srsName") != "" {
				r.problem("a location of the unknown shape %.40q is not used", part.Name)
			}
			continue
		}
		l, err := readShape(part, read)
		if err != nil {
			r.problem("a location's %s is not used: %v", part.Name, err)
			continue
		}
		if len(referenceSystems(part)) == 0 {
			l.Inferred = true
			r.problem("a location names no reference system: it is read as WGS 84, latitude first")
		}
		l.ConfidencePct = r.confidence(parts)
		return l, true
	}
	return call.Location{}, false
}

// confidence is 0 unless stated. RFC 7459 (section 4) would assume 95%, which a dispatcher
// would take for the sender's word.
func (r *Reading) confidence(parts []*xmltree.Node) float64 {
	for _, part := range parts {
		text := part.Text()
		if !part.Is("confidence") || text == "" || strings.EqualFold(text, "unknown") {
			continue
		}
		if percent, err := number(strings.TrimSuffix(text, "%")); err == nil && percent > 0 && percent <= 100 {
			return percent
		}
		r.problem("a location's confidence, %.40q, is not a percentage", text)
	}
	return 0
}

// timestamp reads when a location was found (RFC 3863, section 4.1.7).
func (r *Reading) timestamp(element *xmltree.Node) time.Time {
	text := element.Text()
	if text == "" || strings.HasPrefix(text, "0001-01-01") { // how some servers write "not set"
		return time.Time{}
	}
	at, err := time.Parse(time.RFC3339, strings.ToUpper(text))
	if at = at.UTC(); err != nil || at.Year() < 1970 || at.Year() > 9999 {
		r.problem("a location's timestamp, %.40q, is not a time with a zone", text)
		return time.Time{}
	}
	return at
}

// providedBy collects the data blocks that a location holds or points to (RFC 7852, sections 6.2 and 6.3).
func (r *Reading) providedBy(geopriv *xmltree.Node) {
	provided := geopriv.Child("provided-by")
	for _, value := range provided.All("EmergencyCallDataValue") {
		for _, block := range value.Children {
			if r.hasRoomForBlock() {
				r.Blocks = append(r.Blocks, block)
			}
		}
	}
	for _, reference := range provided.All("EmergencyCallDataReference") {
		if p := (Pointer{reference.Attr("ref"), reference.Attr("purpose")}); p.URL != "" && r.hasRoomForBlock() {
			r.Pointers = append(r.Pointers, p)
		}
	}
}

func (r *Reading) hasRoomForBlock() bool {
	hasRoom := len(r.Blocks)+len(r.Pointers) < maxBlocks
	if !hasRoom {
		r.problem("the location document holds over %d data blocks: the first are kept", maxBlocks)
	}
	return hasRoom
}
