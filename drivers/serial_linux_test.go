package drivers

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// plugIn makes a pty appear at a path, as an adapter does, and returns its far end.
func plugIn(t *testing.T, path string) *os.File {
	t.Helper()
	far, near, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { far.Close(); near.Close() })
	if err := os.Symlink(near.Name(), path); err != nil {
		t.Fatal(err)
	}
	return far
}

func TestAdapterIsPulledAndPutBackWithManyDescriptorsOpen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ttyUSB0")
	e := keep(t, path)
	if got := e.await(t, "failed "); !strings.Contains(got, "does not exist") {
		t.Errorf("a missing port gives %q", got)
	}
	far := plugIn(t, path)
	e.await(t, "opened")
	checkEcho(t, far)

	for range 1100 {
		file, err := os.Open(os.DevNull)
		if err != nil {
			t.Skipf("the limit on descriptors is too low: %v", err)
		}
		defer file.Close()
	}
	if err := errors.Join(os.Remove(path), far.Close()); err != nil {
		t.Fatal(err)
	}
	e.await(t, "failed ")
	for range 8 { // take the low descriptors that the pull has freed
		file, _ := os.Open(os.DevNull)
		defer file.Close()
	}
	far = plugIn(t, path)
	e.await(t, "opened")
	checkEcho(t, far)
}

func TestSerialPort(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tty")
	far := plugIn(t, path)
	p := port(t, path)
	p.Baud = 115200
	conn, err := p.openSerial()
	if err != nil {
		t.Fatal(err)
	}

	if line, err := unix.IoctlGetTermios(int(far.Fd()), unix.TCGETS); err != nil || line.Cflag&unix.CBAUD != unix.B115200 {
		t.Errorf("the speed was not set: %+v, %v", line, err)
	}
	if n, err := conn.Read(make([]byte, 1)); n != 0 || err != nil {
		t.Errorf("a quiet line reads %d, %v", n, err)
	}
	for err == nil { // nobody reads the far end
		_, err = conn.Write(make([]byte, 512))
	}
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a blocked write gives %v", err)
	}

	conn.Close()
	bystander, err := os.Create(filepath.Join(t.TempDir(), "bystander")) // it may get the same descriptor
	if err != nil {
		t.Fatal(err)
	}
	defer bystander.Close()
	_, err = conn.Write([]byte("x"))
	if info, _ := bystander.Stat(); err == nil || info.Size() > 0 {
		t.Errorf("a write after Close gives %v, and %d bytes in another file", err, info.Size())
	}
}

func TestFileIsNoSerialPort(t *testing.T) {
	path := filepath.Join(t.TempDir(), "capture.bin")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := port(t, path).openSerial(); err == nil || !strings.Contains(err.Error(), "is not a serial port") {
		t.Errorf("got %v", err)
	}
}

func TestAPortInUseIsRefusedEvenToRoot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ttyUSB0")
	far := plugIn(t, path)
	keep(t, path).await(t, "opened")
	if got := keep(t, path).await(t, "failed "); !strings.Contains(got, "is in use") {
		t.Errorf("the second gets %q", got)
	}
	checkEcho(t, far)
}
