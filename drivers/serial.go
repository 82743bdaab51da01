package drivers

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"go.bug.st/serial"
)

// mode leaves InitialStatusBits alone: setting it fails on a pty, and DTR and RTS rise anyway.
func (p Port) mode() *serial.Mode {
	mode := &serial.Mode{BaudRate: p.Baud, DataBits: p.DataBits}
	switch p.Parity {
	case "even":
		mode.Parity = serial.EvenParity
	case "odd":
		mode.Parity = serial.OddParity
	}
	if p.StopBits == 2 {
		mode.StopBits = serial.TwoStopBits
	}
	return mode
}

// explain turns a failure to open a device into what to do about it.
func (p Port) explain(err error) error {
	is := func(code serial.PortErrorCode) bool {
		portErr, ok := errors.AsType[*serial.PortError](err)
		return ok && portErr.Code() == code
	}
	switch device := p.Address.target; {
	case errors.Is(err, fs.ErrNotExist) || is(serial.PortNotFound):
		return fmt.Errorf("%s does not exist: check the name, and that the adapter is plugged in", device)
	case errors.Is(err, fs.ErrPermission) || is(serial.PermissionDenied):
		return fmt.Errorf("%s may not be opened: add this user to the port's group, usually dialout", device)
	case errors.Is(err, syscall.EBUSY) || is(serial.PortBusy):
		return fmt.Errorf("%s is in use: stop the other program that has it open", device)
	case is(serial.InvalidSerialPort):
		return fmt.Errorf("%s is not a serial port, or refuses these settings: %w", device, err)
	default:
		return fmt.Errorf("%s: %w", device, err)
	}
}
