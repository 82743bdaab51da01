package pidf

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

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

// locationResponse reads a location by value, by reference, or both (RFC 5985, section 5.2).
func (r *Reading) locationResponse(response *xmltree.Node) {
	if presence := response.Find("presence"); presence != nil {
		r.presence(presence)
	}
	for _, element := range response.Child("locationUriSet").All("locationURI") {
		text := strings.Join(element.Words(), " ") // Text would cut a long one into another URI
		uri, err := url.Parse(text)
		switch {
		case err != nil || !uri.IsAbs() || strings.Contains(text, " "):
			r.problem("the location server gave a reference that is not a URI") // unquoted: it may hold a secret
		case len(r.References) < maxReferences && !slices.Contains(r.References, text):
			r.References = append(r.References, text)
		}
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
