package additional

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// el writes an element. A name with slashes is a path of elements, each inside the last.
func el(path string, content ...string) string {
	name, rest, nested := strings.Cut(path, "/")
	inner := strings.Join(content, "")
	if nested {
		inner = el(rest, inner)
	}
	return "<" + name + ">" + inner + "</" + name + ">"
}

func providerInfo(name, providerType string) string {
	return el("EmergencyCallData.ProviderInfo",
		el("DataProviderReference", name+"@example.com"), el("DataProviderString", name), el("TypeOfProvider", providerType))
}

func serviceInfo(serviceType string) string {
	return el("EmergencyCallData.ServiceInfo/ServiceType", serviceType)
}

func deviceInfo(class string) string {
	return el("EmergencyCallData.DeviceInfo/DeviceClassification", class)
}

func subscriberInfo(properties ...string) string {
	return el("EmergencyCallData.SubscriberInfo/SubscriberData/vcard", properties...)
}

// read takes what a broken document yields, as a call does.
func read(documents ...string) (call.Facts, []string) {
	var roots []*xmltree.Node
	for _, document := range documents {
		root := JCard([]byte(document))
		if root == nil {
			root, _ = xmltree.Parse([]byte(document))
		}
		roots = append(roots, root)
	}
	return Read(roots)
}

func check[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestBlocks(t *testing.T) {
	for name, c := range blockCases {
		t.Run(name, func(t *testing.T) {
			got, problems := read(c.blocks...)
			check(t, c.want, got)
			check(t, nil, problems)
		})
	}
}

type blockCase struct {
	blocks []string
	want   call.Facts
}

var prairieTel = call.Provider{ID: "PRAIR", Name: "Prairie Tel", Contact: "8005550100"}

var blockCases = map[string]blockCase{
	"other parts":  {[]string{"", el("presence/Comment", "no"), el("NENA-LocationInfo/LocationContacts/vcard/fn/text", "Ada Quill")}, call.Facts{}},
	"empty blocks": {[]string{el("ServiceInfo"), el("DeviceInfo"), subscriberInfo(), el("Comment")}, call.Facts{}},
	"a provider's card stands in for its contact, and is no caller": {
		[]string{el("p:ProviderInfo", el("p:DataProviderString", " Prairie\n Tel "), el("ProviderID", "urn:nena:companyid:PRAIR"),
			el("DataProviderContact/vcard", el("fn/text", "Night Desk"), el("tel/uri", "tel:+1-800-555-0100")))},
		call.Facts{Provider: prairieTel, Providers: []call.Provider{prairieTel}},
	},
	"services merge": {
		[]string{serviceInfo("MLTS-local"), el("ServiceInfo", el("ServiceEnvironment", "Business"),
			el("ServiceType", "MLTS-local"), el("ServiceType", "OPX"), el("ServiceMobility", "Fixed"))},
		call.Facts{Service: &call.Service{Environment: "Business", Types: []string{"MLTS-local", "OPX"}, Mobility: "Fixed"}},
	},
	"devices merge": {
		[]string{deviceInfo("tablet"), el("DeviceInfo", el("DeviceClassification", "NA"), el("DeviceMfgr", "Wren"),
			el("DeviceModelNr", "W2"), `<UniqueDeviceID TypeOfDeviceID="SN">42</UniqueDeviceID><UniqueDeviceID TypeOfDeviceID="MAC"/>`)},
		call.Facts{Device: &call.Device{Class: "tablet", Manufacturer: "Wren", Model: "W2", IDs: []call.DeviceID{{Type: "SN", Value: "42"}}}},
	},
	"a subscriber's address is no location": {
		[]string{subscriberInfo(el("n", el("surname", "Quill"), el("given", "Ada")), el("lang/language-tag", "es"),
			el("tel", el("parameters/type/text", "cell"), el("text", "(312) 555-0142")), el("email/text", "ada@example.com"),
			el("adr", el("ext", "Apt 2"), el("street", "12 Elm St"), el("locality", "Elmford")),
			el("adr/parameters/label/text", "Box 9, Elmford"), el("geo/uri", "geo:41.5,-88.25"))},
		call.Facts{Caller: call.Caller{Name: "Ada Quill"}, Subscribers: []call.Subscriber{{
			Name: "Ada Quill", Phones: []string{"3125550142"}, Emails: []string{"ada@example.com"}, Languages: []string{"es"},
			Addresses: []call.Address{{Street: "12 Elm St", Detail: "Apt 2", Community: "Elmford"}, {Detail: "Box 9, Elmford"}},
		}}},
	},
	"privacy": {
		[]string{`<SubscriberInfo privacyRequested="true">` + el("vcard/fn", "Ada Quill") + `</SubscriberInfo>`},
		call.Facts{Caller: call.Caller{Name: "Ada Quill"}, Subscribers: []call.Subscriber{{Name: "Ada Quill", Private: true}}},
	},
	"comments": {
		[]string{el("EmergencyCallData.Comment", el("DataProviderReference", "a@example.com"), el("Comment", "Gate code 12"),
			el("Comment", "Dog")), el("Comment/Comment", "Dog"), el("Comment", "Side door")},
		call.Facts{Comments: "Gate code 12; Dog; Side door"},
	},
	"a block cut short": {
		[]string{"<DeviceInfo>" + el("DeviceMfgr", "Wren") + "<DeviceModelNr>W"},
		call.Facts{Device: &call.Device{Manufacturer: "Wren"}},
	},
}

func TestProviderToRing(t *testing.T) {
	phone, fibre := providerInfo("Ada", client), providerInfo("Fibre", accessProvider)
	transit, prairie := providerInfo("Transit", telecomProvider), providerInfo("Prairie", telecomProvider)
	for name, c := range map[string]struct {
		blocks []string
		want   string
	}{
		"never the caller's device":   {[]string{phone}, ""},
		"any other":                   {[]string{phone, providerInfo("Router", "Other")}, "Router"},
		"the carrier over the access": {[]string{phone, fibre, prairie}, "Prairie"},
		"the first of two carriers":   {[]string{transit, prairie}, "Transit"},
		"the one with the account":    {[]string{transit, prairie, el("SubscriberInfo/DataProviderReference", "Prairie@example.com")}, "Prairie"},
		"the call centre over all":    {[]string{prairie, providerInfo("Northwind", telematicsProvider)}, "Northwind"},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(c.blocks...)
			check(t, c.want, got.Provider.Name)
			check(t, strings.Count(strings.Join(c.blocks, ""), "<TypeOfProvider>"), len(got.Providers))
		})
	}
}

func TestKind(t *testing.T) {
	for name, c := range map[string]struct {
		blocks     []string
		want       call.Kind
		telematics *call.TelematicsData
	}{
		"wireless":          {[]string{serviceInfo("wireless")}, call.Wireless, nil},
		"POTS":              {[]string{serviceInfo("POTS")}, call.Wireline, nil},
		"an app on a phone": {[]string{serviceInfo("wireless"), serviceInfo("OTT")}, call.VoIP, nil},
		"a PBX":             {[]string{serviceInfo("MLTS-hosted")}, "", nil},
		"a pendant":         {[]string{deviceInfo("personal")}, "", nil},
		"a call centre": {
			[]string{serviceInfo("wireless"), providerInfo("Northwind", "telematics provider")},
			call.Telematics, &call.TelematicsData{Provider: "Northwind"},
		},
		"a vehicle by its carrier": {
			[]string{providerInfo("Prairie", telecomProvider), deviceInfo("smart-phone"), deviceInfo("truck")},
			call.Telematics, &call.TelematicsData{},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(c.blocks...)
			check(t, c.want, got.Kind)
			check(t, c.telematics, got.Telematics)
		})
	}
}

func TestCallerName(t *testing.T) {
	for name, c := range map[string]struct {
		blocks []string
		want   string
	}{
		"not the carrier's":     {[]string{providerInfo("Prairie", telecomProvider), subscriberInfo(el("fn/text", "PRAIRIE"))}, ""},
		"not an organisation's": {[]string{subscriberInfo(el("org/text", "Elm Mill"))}, ""},
		"shared by the device":  {[]string{providerInfo("Ada Quill", client), subscriberInfo(el("fn/text", "Ada Quill"))}, "Ada Quill"},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(c.blocks...)
			check(t, c.want, got.Caller.Name)
		})
	}
}

func TestTelephone(t *testing.T) {
	for _, contact := range []string{
		"tel:+1-800-555-0100", "TEL:8005550100;phone-context=+1", "sip:+18005550100@example.com", "sips:8005550100@example.com;user=phone",
	} {
		check(t, "8005550100", telephone(contact))
	}
	for _, contact := range []string{
		"", "tel:+1-800-555-0100;ext=12", "tel:+44-20-7946-0100", "tel:555-0100", "sip:Desk@example.com", "sip:8005550100@example.com",
	} {
		check(t, contact, telephone(contact))
	}
}

func TestLimits(t *testing.T) {
	blocks := []string{el("ProviderInfo")}
	for i := range 50 {
		n := fmt.Sprint(i)
		blocks = append(blocks, providerInfo(n, "Other"), serviceInfo(n), subscriberInfo(el("fn", n+strings.Repeat("é", 500))))
	}
	long := strings.Repeat("x", 1500)
	got, problems := read(append(blocks, el("Comment", "a"+long), el("Comment", "b"+long))...)
	check(t, []int{maxProviders, maxValues, maxSubscribers, maxText, maxComments},
		[]int{len(got.Providers), len(got.Service.Types), len(got.Subscribers), len([]rune(got.Subscribers[0].Name)), len(got.Comments)})
	check(t, []string{
		"the additional data has a ProviderInfo block that names no provider",
		"the additional data has over 16 providers, and the rest were left out",
		"the additional data has over 8 service types, and the rest were left out",
		"the additional data has over 8 subscribers, and the rest were left out",
		"the additional data has comments of over 2000 characters, and the rest was left out",
	}, problems)
}

func FuzzRead(f *testing.F) {
	f.Add(annsJCard, callerInfo)
	for _, c := range blockCases {
		f.Add(c.blocks[0], c.blocks[len(c.blocks)-1])
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		facts, _ := read(first, second)
		if _, err := json.Marshal(facts); err != nil {
			t.Fatal(err)
		}
		check(t, call.Location{}, facts.Location)
	})
}
