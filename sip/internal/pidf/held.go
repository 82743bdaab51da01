package pidf

import (
	"cmp"

	"spillway/sip/internal/xmltree"
)

// HELDRequest returns the body that dereferences a location URI (RFC 6753, section 3.1).
func HELDRequest() []byte {
	return []byte(`<?xml version="1.0" encoding="UTF-8"?>
<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" responseTime="emergencyDispatch">
  <locationType exact="false">any</locationType>
</locationRequest>
`)
}

// locationResponse reads a location by value (RFC 5985, section 5.2). One by reference is not followed:
// a server that is asked to dereference has no cause to give another (RFC 6753, section 3.1).
func (r *Reading) locationResponse(response *xmltree.Node) {
	if presence := response.Find("presence"); presence != nil {
		r.presence(presence)
	}
	if len(r.Locations) == 0 && response.Find("locationURI") != nil {
		r.problem("the location server gave only a further reference, which is not followed")
	}
}

// heldError reads a refusal (RFC 5985, section 5.3).
func (r *Reading) heldError(refusal *xmltree.Node) {
	code := cmp.Or(refusal.Attr("code"), "unspecified")
	if message := preferEnglish(refusal.All("message")).Text(); message != "" {
		r.problem("the location server answered with the error %.40q: %.200q", code, message)
	} else {
		r.problem("the location server answered with the error %.40q", code)
	}
}
