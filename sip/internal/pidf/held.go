package pidf

// HELDRequest returns the body that dereferences a location URI (RFC 6753, section 3.1).
func HELDRequest() []byte {
	return []byte(`<?xml version="1.0" encoding="UTF-8"?>
<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" responseTime="emergencyDispatch">
  <locationType exact="false">any</locationType>
</locationRequest>
`)
}
