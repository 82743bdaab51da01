package veds

import (
	"encoding/xml"
	"fmt"
	"strings"
)

const ackDocument = xml.Header +
	`<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
  <ack ref="%s" received="%t"/>
</EmergencyCallData.Control>
`

// Ack returns the control block that says whether a body part was received (RFC 8147, 9.1.1).
// The part's Content-ID is given without its angle brackets.
func Ack(contentID string, received bool) []byte {
	var ref strings.Builder
	_ = xml.EscapeText(&ref, []byte(contentID)) // a Builder takes every write
	return fmt.Appendf(nil, ackDocument, ref.String(), received)
}
