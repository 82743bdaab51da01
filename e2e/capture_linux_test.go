package e2e

import (
	"crypto/rand"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const withCrashData = "telematics: {accept_crash_data: true}"

// capture is a dumpcap that takes a daemon's SIP and RTP, and nothing else but its own marks.
type capture struct {
	*process
	daemon *daemon
	marker *net.UDPConn
}

func startCapture(t *testing.T, d *daemon) capture {
	t.Helper()
	peer.Program(t, "tshark", "tshark")
	dumpcap, err := exec.LookPath("dumpcap")
	if err != nil {
		t.Skip("capturing is not permitted: only the group wireshark may run dumpcap")
	}
	host, port, err := net.SplitHostPort(d.address["sip/udp"])
	must(t, err)
	c := capture{daemon: d, marker: listenUDP(t, host)}
	filter := fmt.Sprintf("host %s and udp and (port %s or portrange 20000-29999 or port %d)", host, port, c.marker.LocalAddr().(*net.UDPAddr).Port)
	c.process = launch(t, t.TempDir(), exec.Command(dumpcap, "-q", "-p", "-i", "lo", "-f", filter, "-w", "call.pcapng"))
	if !c.catchUp() {
		if output := c.read("output"); strings.Contains(output, "permi") {
			t.Skip("capturing on loopback is not permitted: ", output)
		}
		t.Fatal("dumpcap has stopped")
	}
	return c
}

// catchUp waits until the file has all that was sent so far, and reports whether dumpcap still runs.
func (c capture) catchUp() bool {
	c.Helper()
	mark := rand.Text()
	eventually(c, func() string {
		_, err := c.marker.WriteTo([]byte(mark), c.marker.LocalAddr())
		must(c, err)
		return unless(c.hasExited() || strings.Contains(c.read("call.pcapng"), mark), "nothing is captured")
	})
	return !c.hasExited()
}

// agrees checks that a replay gives the daemon's records.
func (c capture) agrees() {
	c.Helper()
	c.catchUp()
	must(c, c.cmd.Process.Signal(syscall.SIGTERM))
	<-c.exited
	replayed := replay(c, "--config", filepath.Join(c.daemon.dir, "spillway.yaml"), filepath.Join(c.dir, "call.pcapng"))
	bothOrNeither := cmp.Comparer(func(a, b time.Time) bool { return a.IsZero() == b.IsZero() })
	ids := cmpopts.IgnoreFields(call.Record{}, "ID", "Revision", "Facts.CallID", "Facts.IncidentID")
	if diff := cmp.Diff(c.daemon.calls(), replayed, bothOrNeither, ids); diff != "" {
		c.Errorf("the replay (+) differs from the live call (-):\n%s", diff)
	}
}

func TestReplayOfACrashCallWithTTY(t *testing.T) {
	t.Parallel()
	const typed, reply = "CAR HIT GA", "HELP COMING SK"
	desk := newPhone(t, "01", phoneSetup{})
	d := startCentre(t, "", withCrashData, desk)
	pcap := startCapture(t, d)
	caller := dial(t, d, script{scenario: "crash.xml", says: typing(t, typed), Parts: []sim.Part{located[0], sim.Crash("crash@car.example", 54)}})
	desk.answers()
	reads(desk, typed)
	desk.says(typing(t, reply))
	reads(caller, reply)
	d.expect(conversation, fmt.Sprintf("active silent=false tty=true query= caller:%q call_taker:%q", typed, reply))
	caller.hangsUp()
	desk.isCleared()
	d.expect(func(r call.Record) string {
		return fmt.Sprint(attendance(r), " ", r.Kind, " ", r.Telematics.Vehicle.Model)
	}, "ended caller_hung_up 01 vehicle:left call_taker01:left telematics Roadster")
	pcap.agrees()
}

func TestReplayOfATelematicsCallOfTwoLegs(t *testing.T) {
	t.Parallel()
	desk := newPhone(t, "01", phoneSetup{says: tone(firstPitch)})
	d := startCentre(t, "", withCrashData, desk)
	pcap := startCapture(t, d)
	sameCall := []string{"Call-Info: <urn:emergency:uid:callid:a56e556d871:assist.example>;purpose=emergency-CallId"}
	operator := dial(t, d, script{Number: "8005550100", Headers: sameCall, Parts: []sim.Part{located[0], sim.CallCentre()}})
	desk.answers()
	hears(desk, callerPitch)
	vehicle := dial(t, d, script{
		scenario: "crash.xml", says: tone(secondPitch), Law: aLaw, Headers: sameCall, Parts: []sim.Part{sim.Crash("crash@car.example", 54)},
	})
	hears(desk, callerPitch, secondPitch)
	hears(operator, firstPitch, secondPitch)
	hears(vehicle, callerPitch, firstPitch)

	operator.hangsUp()
	d.expect(attendance, "active 01 operator:left vehicle:connected call_taker01:connected")
	hears(desk, secondPitch)
	vehicle.hangsUp()
	desk.isCleared()
	d.expect(func(r call.Record) string {
		return fmt.Sprint(brief(r), " ", r.Telematics.Provider, " ", r.Telematics.VehicleNumber)
	}, "8005550100 ended caller_hung_up Sample Assist 3035550163")
	pcap.agrees()
}
