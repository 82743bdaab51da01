package additional

import (
	"fmt"
	"testing"

	"spillway/internal/call"
)

const annsJCard = `["vcard", [["n", {}, "text", ["Sample", "Ann", "", "Dr"]], ["org", {}, "text", "Elm & <Sons>"], ["tel"], [1, 2, 3, 4],
	["tel", {}, "uri", "tel:+13035550175"], ["adr", {}, "text", ["", null, ["12 Elm St", "Rear"], "Larkspur"]]]]`

var callerInfo = el("EmergencyCallData.NENA-CallerInfo/CallerData/vcard",
	el("group", el("fn/text", "Cy Sample"), el("note/text", "Works nights")), el("fn/text", "Bo Sample"), el("note/text", "Deaf"))

func TestABareCardDoesNotNameTheCaller(t *testing.T) {
	got, _ := read(annsJCard, `["other", []]`, `{"vcard": 1}`, `["vcard"]`)
	check(t, call.Facts{Subscribers: []call.Subscriber{{
		Name: "Ann Sample", Organisation: "Elm & <Sons>", Phones: []string{"3035550175"},
		Addresses: []call.Address{{Street: "12 Elm St, Rear", Community: "Larkspur"}},
	}}}, got)
}

func TestTheCallersOwnCardComesBeforeTheSubscribers(t *testing.T) {
	got, _ := read(subscriberInfo(el("fn/text", "Ann Sample")), callerInfo)
	check(t, []string{"Bo Sample", "Deaf"}, []string{got.Caller.Name, got.Comments})
}

func TestVehicleNumber(t *testing.T) {
	device := func(class, idType, id string) string {
		return el("DeviceInfo", el("DeviceClassification", class), fmt.Sprintf("<UniqueDeviceID TypeOfDeviceID=%q>%s</UniqueDeviceID>", idType, id))
	}
	for block, want := range map[string]string{
		device("automobile", "MSISDN", "13035550142"):                                    "3035550142",
		device("truck", "mdn", "tel:+1-303-555-0142"):                                    "3035550142",
		device("automobile", "SN", "3035550142"):                                         "",
		device("automobile", "MSISDN", "9115550142"):                                     "",
		device("desktop", "MSISDN", "3035550142"):                                        "",
		subscriberInfo(el("tel/uri", "tel:+13035550142")):                                "",
		el("ProviderInfo", el("TypeOfProvider", client), el("ContactURI", "3035550142")): "",
	} {
		if got, _ := read(providerInfo("Northwind", telematicsProvider), block); got.Telematics.VehicleNumber != want {
			t.Errorf("%s: got %q, want %q", block, got.Telematics.VehicleNumber, want)
		}
	}
}
