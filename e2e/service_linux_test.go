package e2e

import (
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"spillway/internal/sim"
)

// supervisor stands where systemd does.
type supervisor struct {
	testing.TB
	socket net.PacketConn
}

// supervised runs a daemon that has one desk, with a call at it.
func supervised(t *testing.T, flags string) (*daemon, supervisor, *sim.Caller) {
	t.Helper()
	address := "@spillway-" + ownHost()
	socket, err := net.ListenPacket("unixgram", address)
	must(t, err)
	t.Cleanup(func() { socket.Close() })

	desk := simulatedDesk(t, "01")
	d := prepare(t, "sip: {listen: 'udp://127.0.0.1:0', probe_every: 1h, positions: [{name: '01', uri: '"+desk.URI()+"'}]}\n"+
		"text: {presets: [{name: where, text: Where}]}")
	d.within = []string{"env", "NOTIFY_SOCKET=" + address, "WATCHDOG_USEC=3000000", "sh", "-c", `exec "$@" ` + flags, "sh"}
	d.run()
	s := supervisor{t, socket}
	s.hears("READY=1")
	return d, s, d.bringsTo(desk, "3035550163")
}

// hears waits for a notification, and lets only the watchdog's come before it.
func (s supervisor) hears(start string) {
	s.Helper()
	must(s, s.socket.SetReadDeadline(time.Now().Add(patience)))
	for buffer := make([]byte, 1024); ; {
		n, _, err := s.socket.ReadFrom(buffer)
		must(s, err)
		if got := string(buffer[:n]); strings.HasPrefix(got, start) {
			return
		} else if got != "WATCHDOG=1" {
			s.Fatalf("systemd was told %q, want %q", got, start)
		}
	}
}

func (d *daemon) isDraining() {
	d.Helper()
	d.visitor("").comesToGet("GET /v1/status", `"draining":true`)
	_, err := d.simulatedCaller("3035550164").Ask("INVITE", "", 503)
	must(d, err)
}

// hasEnded waits for the daemon to stop by itself, and checks what CAD last heard of the call at the desk.
func (d *daemon) hasEnded(want string) {
	d.Helper()
	select {
	case <-d.logged:
	case <-time.After(patience):
		d.Fatal("the daemon is still running")
	}
	must(d, d.cmd.Wait())
	got := ""
	for _, r := range d.delivered() {
		if r.Caller.Callback == "3035550163" {
			got = brief(r)
		}
	}
	if got != "3035550163 ended "+want {
		d.Fatalf("the call is %q, want it ended by %s", got, want)
	}
}

func TestSystemdHearsOfAReloadAndAStop(t *testing.T) {
	t.Parallel()
	d, systemd, _ := supervised(t, "")
	systemd.hears("WATCHDOG=1")
	systemd.hears("WATCHDOG=1")
	hangUp := func(from, to string) {
		d.edits(from, to)
		must(t, d.cmd.Process.Signal(syscall.SIGHUP))
		systemd.hears("RELOADING=1\nMONOTONIC_USEC=")
		systemd.hears("READY=1")
		d.visitor("").gets("GET /v1/text", "", `"text":"Wo"`)
	}
	hangUp("text: Where", "text: Wo")
	hangUp("presets", "presents")
	d.expectAlarms("config")

	must(t, d.cmd.Process.Signal(syscall.SIGTERM))
	systemd.hears("STOPPING=1")
	d.hasEnded("shutdown")
}

func TestAStopThatDrainsWaitsForTheCall(t *testing.T) {
	t.Parallel()
	for signal, told := range map[syscall.Signal]string{syscall.SIGUSR1: "READY=1\nSTATUS=Refusing", syscall.SIGTERM: "STOPPING=1"} {
		t.Run(signal.String(), func(t *testing.T) {
			d, systemd, caller := supervised(t, "--drain 1h")
			must(t, d.cmd.Process.Signal(signal))
			systemd.hears(told)
			d.isDraining()
			systemd.hears("WATCHDOG=1")
			must(t, caller.HangUp())
			d.hasEnded("caller_hung_up")
		})
	}
}

func TestASecondSignalEndsADrain(t *testing.T) {
	t.Parallel()
	d, systemd, _ := supervised(t, "--drain 1h")
	must(t, d.cmd.Process.Signal(syscall.SIGTERM))
	systemd.hears("STOPPING=1")
	must(t, d.cmd.Process.Signal(syscall.SIGTERM))
	d.hasEnded("shutdown")
}
