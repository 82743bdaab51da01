package additional

import (
	"cmp"

	"spillway/internal/call"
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
			if id := (call.DeviceID{Type: cut(n.Attr("TypeOfDeviceID"), maxText), Value: text(n)}); id.Value != "" {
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
