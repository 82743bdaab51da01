package drivers

import (
	"cmp"
	"fmt"
	"slices"
)

// Device is a serial port of this machine.
type Device struct {
	Name   string // such as /dev/ttyUSB0 or COM3
	Stable string // a name that survives replugging, where the system has one

	// A USB adapter's identity. The IDs are four hexadecimal digits.
	VendorID, ProductID string
	Product, Serial     string
}

// Devices lists the serial ports, without opening any.
func Devices() ([]Device, error) {
	devices, err := systemDevices()
	if err != nil {
		return nil, fmt.Errorf("the serial ports cannot be listed: %w", err)
	}
	// Shorter names first, so that COM10 follows COM9.
	slices.SortFunc(devices, func(a, b Device) int { return cmp.Or(len(a.Name)-len(b.Name), cmp.Compare(a.Name, b.Name)) })
	return devices, nil
}
