package additional

import (
	"cmp"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// device merges the DeviceInfo blocks: the device and its carrier may each send one (section 4.3.1).
// Where they differ the first wins, except that no other class hides a vehicle's.
func (r *reader) device(blocks []*xmltree.Node) *call.Device {
	var d call.Device
	for _, block := range blocks {
		if class := text(block.Find("DeviceClassification")); d.Class == "" || isVehicleClass(class) && !isVehicle(&d) {
			d.Class = class
		}
		d.Manufacturer = cmp.Or(d.Manufacturer, text(block.Find("DeviceMfgr")))
		d.Model = cmp.Or(d.Model, text(block.Find("DeviceModelNr")))
		for _, n := range block.All("UniqueDeviceID") {
			if id := (call.DeviceID{Type: words.First(n.Attr("TypeOfDeviceID"), maxText), Value: text(n)}); id.Value != "" {
				d.IDs = add(r, d.IDs, id, maxValues, "device ids")
			}
		}
	}
	if d.Class == "" && d.Manufacturer == "" && d.Model == "" && d.IDs == nil {
		return nil
	}
	return &d
}

func isVehicle(d *call.Device) bool { return d != nil && isVehicleClass(d.Class) }

func isVehicleClass(class string) bool {
	return anyOf([]string{class}, "automobile", "truck", "farm", "marine", "aircraft")
}

// vehicleNumber returns a telephone number that a vehicle has among its ids, though no such type is
// registered. A ContactURI is not for calling back (section 4.1.5), and a subscriber may be anywhere.
func vehicleNumber(blocks []*xmltree.Node) string {
	for _, block := range blocks {
		for _, id := range block.All("UniqueDeviceID") {
			number := call.ParseNumber(telephone(text(id)))
			isNumber := anyOf([]string{id.Attr("TypeOfDeviceID")}, "msisdn", "mdn") && call.Dialable(number)
			if isNumber && isVehicleClass(text(block.Find("DeviceClassification"))) {
				return number
			}
		}
	}
	return ""
}
