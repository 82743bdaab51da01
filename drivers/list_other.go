//go:build !linux && !windows

package drivers

import "go.bug.st/serial"

// systemDevices gives names alone, since USB identity would take cgo here.
func systemDevices() (devices []Device, err error) {
	names, err := serial.GetPortsList()
	for _, name := range names {
		devices = append(devices, Device{Name: name})
	}
	return devices, err
}
