package drivers

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

func systemDevices() ([]Device, error) { return devicesUnder("/") }

// devicesUnder reads sysfs. The serial library's own listing opens and reconfigures every ttyS,
// which would garble a line in service.
func devicesUnder(root string) (devices []Device, err error) {
	class := filepath.Join(root, "sys/class/tty")
	ttys, err := os.ReadDir(class)
	if errors.Is(err, fs.ErrNotExist) { // a container, most likely
		return nil, nil
	}
	stable := stableNames(root)
	for _, tty := range ttys {
		dir := filepath.Join(class, tty.Name())
		// Consoles and ptys have no hardware, and type 0 is a ttyS with no UART behind it.
		hardware, err := filepath.EvalSymlinks(filepath.Join(dir, "device"))
		if err != nil || attribute(dir, "type") == "0" {
			continue
		}
		d := Device{Name: "/dev/" + tty.Name(), Stable: stable[tty.Name()]}
		for at := hardware; d.VendorID == "" && at != filepath.Dir(at); at = filepath.Dir(at) {
			if d.VendorID = attribute(at, "idVendor"); d.VendorID != "" {
				d.ProductID, d.Serial = attribute(at, "idProduct"), attribute(at, "serial")
				d.Product = strings.TrimSpace(attribute(at, "manufacturer") + " " + attribute(at, "product"))
			}
		}
		devices = append(devices, d)
	}
	return devices, err
}

// stableNames returns udev's links by the name of the tty that each points to.
func stableNames(root string) map[string]string {
	const byID = "/dev/serial/by-id"
	names := map[string]string{}
	links, _ := os.ReadDir(filepath.Join(root, byID)) // absent until an adapter is plugged in
	for _, link := range links {
		if target, err := os.Readlink(filepath.Join(root, byID, link.Name())); err == nil {
			names[filepath.Base(target)] = filepath.Join(byID, link.Name())
		}
	}
	return names
}

// attribute is empty where a device has no such attribute.
func attribute(dir, name string) string {
	value, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(value))
}
