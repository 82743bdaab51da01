//go:build unix

package drivers

import (
	"errors"
	"os"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// openSerial has the serial library set the line up, and does the I/O through an os.File. The
// library's own Read panics on a descriptor of 1024 or more, as a port gets when it is reopened
// under load, and its Write can neither time out nor be stopped.
func (p Port) openSerial() (closableConn, error) {
	// The file comes first: the library locks the device, and a last close would drop DTR.
	file, err := os.OpenFile(p.Address.target, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, p.explain(err)
	}
	t := tty{file}
	if !t.claim() {
		file.Close()
		return nil, p.explain(unix.EBUSY)
	}
	port, err := serial.Open(p.Address.target, p.mode())
	if err == nil {
		err = port.Close()
	}
	if err != nil {
		file.Close()
		return nil, p.explain(err)
	}
	t.ioctl(unix.TIOCEXCL) // a second reader would take bytes out of our frames
	return &timedConn{deadliner: t, baud: p.Baud}, nil
}

type tty struct{ *os.File }

func (t tty) Close() error {
	t.ioctl(unix.TIOCNXCL)
	return t.File.Close()
}

// claim reports false if another Spillway has the port. TIOCEXCL does not keep root out, as a technician's probe often is.
func (t tty) claim() (free bool) {
	raw, err := t.SyscallConn()
	if err == nil {
		_ = raw.Control(func(fd uintptr) { err = unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) })
	}
	return !errors.Is(err, unix.EWOULDBLOCK)
}

// ioctl is for requests that a port can do without.
func (t tty) ioctl(request uint) {
	if raw, err := t.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.IoctlSetInt(int(fd), request, 0) })
	}
}
