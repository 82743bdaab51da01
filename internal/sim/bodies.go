package sim

import (
	"fmt"
	"strconv"
	"strings"
)

// Part is a part of a SIP body, and the header that points to it.
type Part struct {
	Type, ID, Content string
	Header            string // with %s for the part's address
}

// Attach returns a request with more headers, and with parts beside its SDP, if it has any.
func Attach(request string, headers []string, parts ...Part) string {
	head, sdp, _ := strings.Cut(request, "\r\n\r\n")
	lines, body := strings.Split(head, "\r\n"), sdp
	lines = lines[:len(lines)-1] // its Content-Length
	if len(parts) > 0 {
		if body = ""; sdp != "" {
			lines, body = lines[:len(lines)-1], "--part\r\nContent-Type: application/sdp\r\n\r\n"+sdp+"\r\n"
		}
		for _, p := range parts {
			body += fmt.Sprintf("--part\r\nContent-Type: %s\r\nContent-ID: <%s>\r\n\r\n%s\r\n", p.Type, p.ID, p.Content)
			lines = append(lines, fmt.Sprintf(p.Header, "<cid:"+p.ID+">"))
		}
		lines, body = append(lines, "Content-Type: multipart/mixed;boundary=part"), body+"--part--\r\n"
	}
	lines = append(append(lines, headers...), "Content-Length: "+strconv.Itoa(len(body)), "", body)
	return strings.Join(lines, "\r\n")
}

// Circle is a PIDF-LO document with a handset's own fix.
func Circle(lat, lon, radiusM float64) Part {
	return Part{Type: "application/pidf+xml", ID: "location@network.example", Header: "Geolocation: %s", Content: fmt.Sprintf(
		`<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model" entity="pres:caller@network.example"
  xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10" xmlns:gs="http://www.opengis.net/pidflo/1.0" xmlns:gml="http://www.opengis.net/gml">
<dm:device id="phone"><gp:geopriv>
  <gp:location-info><gs:Circle srsName="urn:ogc:def:crs:EPSG::4326">
    <gml:pos>%f %f</gml:pos><gs:radius uom="urn:ogc:def:uom:EPSG::9001">%g</gs:radius>
  </gs:Circle></gp:location-info>
  <gp:usage-rules/><gp:method>GPS</gp:method>
</gp:geopriv></dm:device></presence>`, lat, lon, radiusM)}
}

// CallCentre is the RFC 7852 block of an invented telematics provider.
func CallCentre() Part {
	return Part{
		Type: "application/EmergencyCallData.ProviderInfo+xml", ID: "provider@network.example", Header: "Call-Info: %s;purpose=EmergencyCallData.ProviderInfo",
		Content: `<EmergencyCallData.ProviderInfo xmlns="urn:ietf:params:xml:ns:EmergencyCallData:ProviderInfo">
<DataProviderString>Sample Assist</DataProviderString><TypeOfProvider>Telematics Provider</TypeOfProvider>
<ContactURI>tel:+1-800-555-0100</ContactURI></EmergencyCallData.ProviderInfo>`,
	}
}

// Crash is the VEDS report of an invented car that has hit something head on.
func Crash(id string, deltaVKPH int) Part {
	return Part{Type: "application/EmergencyCallData.VEDS+xml", ID: id, Header: "Call-Info: %s;purpose=EmergencyCallData.VEDS", Content: fmt.Sprintf(
		`<AutomatedCrashNotification xmlns="http://www.veds.org/acn/3.1"><Crash><CrashVehicle>
<ItemMakeName>Acme</ItemMakeName><ItemModelName>Roadster</ItemModelName><ItemModelYearDate>2024</ItemModelYearDate>
<Airbag><AirbagCategoryCode>FRONT</AirbagCategoryCode><AirbagDeployedIndicator>true</AirbagDeployedIndicator></Airbag>
<VehicleCrashPulse>
  <CrashPulseChangeInVelocityMeasure><MeasurePointValue>%d</MeasurePointValue><MeasureUnitText>KPH</MeasureUnitText></CrashPulseChangeInVelocityMeasure>
  <CrashPulsePrincipalDirectionOfForceValue>12</CrashPulsePrincipalDirectionOfForceValue>
</VehicleCrashPulse></CrashVehicle></Crash></AutomatedCrashNotification>`, deltaVKPH)}
}
