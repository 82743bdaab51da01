package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

// wineFolder is the variable that holds the folder of the Windows build, once the test is in its namespaces.
const wineFolder = "SPILLWAY_TEST_WINE"

// rerunForWine builds for Windows, and runs the test again with a network and processes of its own. There
// Wine has only loopback, and none of its processes outlives the test.
func rerunForWine(t *testing.T) {
	t.Helper()
	peer.Program(t, "wine", "wine")
	gcc := peer.Program(t, "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32")
	apart := func(command ...string) *exec.Cmd {
		flags := []string{"--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child", "sh", "-c", `"$@"; exit`, "sh"} // sh reaps
		cmd := exec.Command(peer.Program(t, "unshare", "util-linux"), append(flags, command...)...)
		cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
		return cmd
	}
	if out, err := apart("true").CombinedOutput(); err != nil {
		t.Skipf("this user may not make namespaces: %v: %s", err, out)
	}

	dir := t.TempDir()
	outputOf(t, "", gcc, "-shared", "-o", filepath.Join(dir, "bcryptprimitives.dll"), "testdata/wine/bcryptprimitives.c", "-ladvapi32", "-lws2_32", "-lntdll")
	outputOf(t, "", "env", "CGO_ENABLED=0", "GOOS=windows", "GOARCH=amd64", "go", "build", "-o", dir, "../cmd/spillway")
	again := apart(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=5m")
	again.Env = append(os.Environ(), wineFolder+"="+dir, "TMPDIR="+dir)
	if out, err := again.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
}

func raiseLoopback(tb testing.TB) {
	tb.Helper()
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	must(tb, err)
	request, err := unix.NewIfreq("lo")
	must(tb, err)
	request.SetUint16(unix.IFF_UP)
	must(tb, unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request))
	must(tb, unix.Close(socket))
}

// wine is a Windows machine in a folder, and the service on it.
type wine struct {
	*daemon
	prefix string
}

func bootWine(tb testing.TB, prefix string) wine {
	tb.Helper()
	raiseLoopback(tb)
	w := wine{prefix: prefix, daemon: &daemon{
		TB: tb, dir: filepath.Join(prefix, "drive_c/ProgramData/Spillway"),
		address: map[string]string{"http": "127.0.0.1:8911", "sip/udp": "127.0.0.1:5060"},
	}}
	tb.Cleanup(func() {
		if tb.Failed() {
			tb.Log(w.file("log/spillway.log"), w.file("log/crash.log"))
		}
	})
	must(tb, w.command("wineserver", "--persistent").Run()) // or it would shut down between commands
	must(tb, w.command("wine", "winecfg", "-v", "win10").Run())
	must(tb, os.Rename(filepath.Join(prefix, "bcryptprimitives.dll"), filepath.Join(prefix, "drive_c/windows/system32/bcryptprimitives.dll")))
	return w
}

func (w wine) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = w.prefix
	// Without mscoree and mshtml, Wine does not look for Mono and Gecko.
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + w.prefix, "TMPDIR=" + w.prefix, "WINEPREFIX=" + w.prefix,
		"WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",
	}
	return cmd
}

// begins starts a command of spillway.exe. The result waits for its exit code and a phrase.
func (w wine) begins(args string) (ends func(code int, phrase string)) {
	w.Helper()
	p := launch(w, w.TempDir(), w.command("wine", append([]string{filepath.Join(w.prefix, "spillway.exe")}, strings.Fields(args)...)...))
	return func(code int, phrase string) {
		w.Helper()
		eventually(w, func() string { return unless(p.hasExited(), "%q has not ended", args) })
		if got := p.cmd.ProcessState.ExitCode(); got != code || !strings.Contains(p.read("output"), phrase) {
			w.Fatalf("%q gave %d and %q, want %d and %q", args, got, p.read("output"), code, phrase)
		}
	}
}

func (w wine) does(args, phrase string) {
	w.Helper()
	w.begins(args)(0, phrase)
}

func (w wine) refuses(args, phrase string) {
	w.Helper()
	w.begins(args)(1, phrase)
}

func (w wine) holds(name, phrase string) {
	w.Helper()
	eventually(w, func() string { return unless(strings.Contains(w.file(name), phrase), "%s lacks %q", name, phrase) })
}

func TestWindowsServiceUnderWine(t *testing.T) {
	t.Parallel()
	prefix := os.Getenv(wineFolder)
	if prefix == "" {
		rerunForWine(t)
		return
	}
	const log = "log/spillway.log"
	w, desk, cpe := bootWine(t, prefix), simulatedDesk(t, "01"), newCable(t)
	must(t, os.Symlink(cpe.port, filepath.Join(prefix, "dosdevices/com99")))

	w.refuses("service start", "not installed")
	w.does("service install", `C:\Program Files\Spillway\spillway.exe`)
	w.edits("\r\nhttp:", fmt.Sprintf(`
ali: [{name: cpe, port: COM99, ack: true}, {name: far, port: 'tcp-listen://127.0.0.1:10001'}]
sip: {listen: 'udp://127.0.0.1:5060', probe_every: 1h, positions: [{name: '01', uri: '%s'}]}
cad: [{name: log, type: jsonl, path: data\calls.jsonl}]
http:`, desk.URI()))

	taken, err := net.Listen("tcp", w.address["http"])
	must(t, err)
	w.refuses("service start", `C:\ProgramData\Spillway\log\spillway.log`)
	w.holds(log, w.address["http"])
	must(t, taken.Close())
	must(t, os.Truncate(filepath.Join(w.dir, log), 20<<20)) // it is full
	w.does("service start", "")
	w.holds(log+".1", w.address["http"])
	w.refuses("service install", "is running")

	cpe.send(spill("11", sim.House("3035550116")))
	far, err := net.Dial("tcp", "127.0.0.1:10001")
	must(t, err)
	defer far.Close()
	_, err = far.Write(spill("12", sim.House("3035550117")))
	must(t, err)
	w.holds("data/calls.jsonl", "3035550117")
	w.does("status", "COM99")
	w.does(`backup C:\backup`, "calls: 2,")

	w.edits("\nali:", "\nail:")
	w.refuses("service reload", "ail")
	w.refuses("service restart", "ail")
	w.edits("\nail:", "\nali:")
	w.does("service reload", "")
	w.holds(log, "msg=reloaded")
	if strings.Contains(w.file(log), "subject=ali/cpe") {
		t.Fatal("a quiet COM port raised an alarm")
	}

	// A stop waits for the call, and a start waits for the stop.
	caller := w.bringsTo(desk, "3035550163")
	stopped := w.begins("service stop")
	w.isDraining()
	started := w.begins("service start")
	w.does("drain", "Draining")
	must(t, caller.HangUp())
	started(0, "")
	stopped(0, "")
	calls := []string{"3035550116 active", "3035550117 active", "3035550163 ended caller_hung_up", "3035550164 ended refused"}
	w.expect(brief, calls...)

	w.does("service restart", "")
	w.does("service stop", "")
	w.does("service install", "Installed")
	w.does("service start", "")
	w.expect(brief, calls...)
	w.does("service uninstall", "")
	w.refuses("service stop", "not installed")
	w.holds("data/journal.db", "SQLite")
	if stops, crash := strings.Count(w.file(log), "msg=stopped"), w.file("log/crash.log"); stops != 4 || crash != "" {
		t.Errorf("the log has %d stops, want 4, and crash.log has %q", stops, crash)
	}
}
