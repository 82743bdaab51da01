package additional

import (
	"os"
	"path/filepath"
	"testing"

	"spillway/internal/call"
	"spillway/internal/peer"
)

func TestPublicSamples(t *testing.T) {
	smith := call.Provider{ID: "ID123", Name: "Smith Telecom Inc.", Contact: "2015550123", Type: telecomProvider}
	card := call.Facts{Subscribers: []call.Subscriber{{
		Name: "Simon Perreault", Organisation: "Viagenie", Languages: []string{"fr", "en"},
		Phones: []string{"tel:+1-418-656-9254;ext=102", "4182626501"}, Emails: []string{"simon.perreault@viagenie.ca"},
		Addresses: []call.Address{{Street: "2875 boul. Laurier, suite D2-630", Community: "Quebec", State: "QC", PostalCode: "G1V 2M2", Country: "Canada"}},
	}}}
	jCard := card.Subscribers[0]
	jCard.Addresses = []call.Address{{Street: "2875 Laurier", Detail: "Suite D2-630", Community: "Quebec", State: "QC", PostalCode: "G1V 2M2", Country: "Canada"}}
	want := map[string]call.Facts{
		"Comment1.xml": {Comments: "This is an example of a comment."},
		"DeviceInfo1.xml": {Device: &call.Device{
			Class: "fixed", Manufacturer: "Nokia", Model: "Lumia 800", IDs: []call.DeviceID{{Type: "IMEI", Value: "35788104"}},
		}},
		"ProvInfo1.xml":    {Provider: smith, Providers: []call.Provider{smith}},
		"ServiceInfo1.xml": {Kind: call.Wireless, Service: &call.Service{Environment: "Unknown", Types: []string{"wireless"}, Mobility: "Mobile"}},
		"SubInfo1.xml": {Caller: call.Caller{Name: "John Smith"}, Subscribers: []call.Subscriber{{
			Name: "John Smith", Organisation: "ABC Corp.", Languages: []string{"en"},
			Phones: []string{"6306815006", "6306810001"}, Emails: []string{"JohnSmith@gmail.com", "JohnSmith@abc.com"},
			Addresses: []call.Address{{Street: "500 West St.", Community: "AURORA", State: "IL", PostalCode: "12345", Country: "USA"}},
		}}},
		"XcardType1.xml":     card,
		"Xcards1.xml":        card,
		"Rfc7095Jcard1.json": {Subscribers: []call.Subscriber{{Name: "John Doe"}}},
		"Rfc7095Jcard2.json": {Subscribers: []call.Subscriber{jCard}},

		"tamu_EmergencyCallData.DeviceInfo":   {Device: &call.Device{Class: "laptop", IDs: []call.DeviceID{{Type: "MAC", Value: "00-00-00-00-00-00"}}}},
		"tamu_EmergencyCallData.ProviderInfo": {Providers: []call.Provider{{Name: "NG911 Test", Contact: "2025551212", Type: client}}},
		"tamu_EmergencyCallData.ServiceInfo":  {Kind: call.VoIP, Service: &call.Service{Environment: "Business", Types: []string{"VOIP"}, Mobility: "Unknown"}},
	}

	paths, err := filepath.Glob(filepath.Join(peer.Shared(t, "public/additional-data"), "*"))
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]call.Facts{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		facts, problems := read(string(content))
		check(t, nil, problems)
		got[filepath.Base(path)] = facts
	}
	check(t, want, got)
}
