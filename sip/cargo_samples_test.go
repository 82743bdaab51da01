package sip

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

func publicSample(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(peer.Shared(t, "public/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// billJones is what two of the samples say alike.
func billJones(location, billing call.Address) call.Facts {
	smith := call.Provider{ID: "ID123", Name: "Smith Telecom Inc.", Contact: "2015550123", Type: "Telecom Provider"}
	return call.Facts{
		Kind: call.Unknown, Provider: smith, Providers: []call.Provider{smith}, Comments: "This is an example of a comment.",
		Caller: call.Caller{Name: "Bill Jones", CanCallBack: true},
		Location: call.Location{
			Describes: call.OfCaller, Source: call.SourceSIP, Method: "802.11", MeasuredAt: time.Date(2015, 7, 9, 20, 57, 29, 0, time.UTC), Address: location,
		},
		Service: &call.Service{Environment: "Business", Types: []string{"MLTS-hosted"}, Mobility: "Fixed"},
		Device:  &call.Device{Class: "fixed", Manufacturer: "Nokia", Model: "Lumia 800", IDs: []call.DeviceID{{Type: "IMEI", Value: "35788104"}}},
		Subscribers: []call.Subscriber{{
			Name: "Bill Jones", Organisation: "Viagenie", Phones: []string{"8185553333", "8184441212"},
			Emails: []string{"BillJones@hotmail.com", "BillJones@abc.com"}, Languages: []string{"en", "fr"}, Addresses: []call.Address{billing},
		}},
	}
}

func checkSample(t *testing.T, want call.Facts, message string, warnings ...string) {
	t.Helper()
	r := replayed(patient, message)
	if diff := cmp.Diff(want, r.Facts, cmpopts.IgnoreTypes(call.Listing{})); diff != "" {
		t.Error(diff)
	}
	if person := r.Locations[0]; person.Lat != 34.247493 || person.Lon != -118.791885 || person.UncertaintyM != 50 || !slices.Equal(r.Warnings, warnings) {
		t.Errorf("the person is at %+v, with warnings %q", person, r.Warnings)
	}
}

func TestPublicInvite(t *testing.T) {
	want := billJones(
		call.Address{HouseNumber: "311", Street: "Stonebrook Street", Community: "Simi Valley", State: "CA", PostalCode: "93065", Country: "US"},
		call.Address{Street: "311 Stonebrook St.", Community: "Simi Valley", State: "CA", PostalCode: "93065", Country: "USA"})
	want.Caller.Callback = "8185553333"
	want.CallID = "urn:nena:uid:callid:c7bb06a82d274abbb7cd73ca1f3167f7:AddDataClient@10.1.11.3"
	want.IncidentID = "urn:nena:uid:incidentid:ea4c58330f2a44019c534515e3592037:AddDataClient@10.1.11.3"
	want.Comments += "; Here is a note about the caller.; Here is another note about the caller."
	checkSample(t, want, publicSample(t, "sip-invite/InviteAllAdditionalDataByValue1.sip"),
		"the INVITE bends SIP's rules: its lines end in LF alone", "the INVITE bends SIP's rules: its Content-Length is wrong")
}

func TestPublicLocationWithBlocks(t *testing.T) {
	want := billJones(
		call.Address{HouseNumber: "311", Street: "Main Street", Community: "Any City", State: "CA", PostalCode: "91234", Country: "US"},
		call.Address{Street: "311 Main St.", Community: "SomeCity", State: "CA", PostalCode: "12345", Country: "USA"})
	want.Caller.Callback = "8005550100"
	part := sim.Circle(0, 0, 0)
	part.Content = publicSample(t, "pidf-lo/PidfLoProvidedByByValue.xml")
	checkSample(t, want, sim.Attach(plainInvite, nil, part))
}

func TestPublicCardsAsParts(t *testing.T) {
	for _, name := range []string{"Rfc7095Jcard2.json", "XcardType1.xml", "Xcards1.xml"} {
		part := sim.Part{Type: "text/plain", Header: "Call-Info: %s", Content: publicSample(t, "additional-data/"+name)}
		if got := replayed(patient, sim.Attach(plainInvite, nil, part)).Subscribers; len(got) != 1 || got[0].Name != "Simon Perreault" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
