package drivers

import (
	"strings"

	"go.bug.st/serial/enumerator"
)

func systemDevices() (devices []Device, err error) {
	ports, err := enumerator.GetDetailedPortsList()
	for _, p := range ports {
		devices = append(devices, Device{
			Name: p.Name, VendorID: strings.ToLower(p.VID), ProductID: strings.ToLower(p.PID),
			Product: p.Product, Serial: p.SerialNumber,
		})
	}
	return devices, err
}
