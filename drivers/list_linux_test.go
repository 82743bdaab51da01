package drivers

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDevicesFromSysfs(t *testing.T) {
	const usb = "sys/devices/usb1/1-2/"
	root := t.TempDir()
	create := func(name string, write func(path string) error) {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := write(path); err != nil {
			t.Fatal(err)
		}
	}
	for name, value := range map[string]string{
		"sys/devices/usb1/idVendor": "1d6b", // the hub
		usb + "idVendor":            "0403", usb + "idProduct": "6001", usb + "serial": "A1B2",
		usb + "manufacturer": "FTDI", usb + "product": "FT232R", usb + "1-2:1.0/ttyUSB0/port_number": "0",
		"sys/devices/pnp0/id": "PNP0501", "sys/class/tty/ttyS0/type": "4", "sys/class/tty/ttyS1/type": "0",
		"sys/class/tty/tty1/dev": "4:1",
	} {
		create(name, func(path string) error { return os.WriteFile(path, []byte(value+"\n"), 0o600) })
	}
	for name, target := range map[string]string{
		"sys/class/tty/ttyUSB0/device":   "../../../../" + usb + "1-2:1.0/ttyUSB0",
		"sys/class/tty/ttyS0/device":     "../../../devices/pnp0",
		"sys/class/tty/ttyS1/device":     "../../../devices/pnp0",
		"dev/serial/by-id/usb-FTDI_A1B2": "../../ttyUSB0",
	} {
		create(name, func(path string) error { return os.Symlink(target, path) })
	}

	got, err := devicesUnder(root)
	want := []Device{
		{Name: "/dev/ttyS0"},
		{Name: "/dev/ttyUSB0", Stable: "/dev/serial/by-id/usb-FTDI_A1B2", VendorID: "0403", ProductID: "6001", Product: "FTDI FT232R", Serial: "A1B2"},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}
