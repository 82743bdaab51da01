package e2e

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const sipSettings = "sip: {listen: ['udp://127.0.0.1:0', 'tcp://127.0.0.1:0'], answer: auto}\n"

func runIn(t *testing.T, dir, stdin string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(stdin)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%s", filepath.Base(command[0]), err, out)
	}
}

// freePort returns a port that was free for both UDP and TCP a moment ago. SIPp cannot be told to pick its own.
func freePort(t *testing.T) string {
	t.Helper()
	for {
		tcp, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		udp, err := net.ListenPacket("udp", tcp.Addr().String())
		tcp.Close()
		if err == nil {
			udp.Close()
			return strconv.Itoa(tcp.Addr().(*net.TCPAddr).Port)
		}
	}
}

// TestSpillAndCallAndTonesMakeOneRecord is the main job, with SIPp as the network and minimodem as the TTY.
func TestSpillAndCallAndTonesMakeOneRecord(t *testing.T) {
	const typed = "FIRE AT 4410 ELM ST APT 2B GA"
	for _, tc := range []struct {
		transport, law, payloadType string
		spillFirst                  bool
	}{{"udp", "ul", "0", true}, {"tcp", "al", "8", false}} {
		t.Run(tc.transport, func(t *testing.T) {
			sipp, minimodem, sox := peer.Program(t, "sipp", "sip-tester"), peer.Program(t, "minimodem", "minimodem"), peer.Program(t, "sox", "sox")
			t.Parallel()
			line := newCable(t)
			d := start(t, sipSettings+"ali: [{name: cpe, port: "+line.port+", ack: true}]")
			runIn(t, d.dir, typed, minimodem, "--tx", "tdd", "--volume", "0.3", "--file", "caller.wav")
			runIn(t, d.dir, "", sox, "caller.wav", "-r", "8000", "-t", tc.law, "caller.raw")
			audio, err := os.Stat(filepath.Join(d.dir, "caller.raw"))
			must(t, err)
			scenario, err := os.ReadFile("testdata/caller.xml")
			must(t, err)
			must(t, os.WriteFile(filepath.Join(d.dir, "caller.xml"), []byte(strings.ReplaceAll(string(scenario), "PAYLOAD_TYPE", tc.payloadType)), 0o600))

			show := func() {
				for _, b := range spill("04", sim.PhaseII("3035550163", "3035110179", 38.940517, -104.702265, 9)) {
					line.write([]byte{b})
				}
				line.expect(ali.ACK)
			}
			if tc.spillFirst {
				show()
			}
			hungUp, ports := make(chan struct{}), [...]string{freePort(t), freePort(t), freePort(t)}
			go func() {
				defer close(hungUp)
				runIn(t, d.dir, "", sipp, d.address["sip/"+tc.transport], "-sf", "caller.xml", "-t", tc.transport[:1]+"1", "-m", "1", "-nostdin",
					"-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1", "-p", ports[0], "-mp", ports[1], "-cp", ports[2],
					"-d", fmt.Sprint(audio.Size()/8+2000), "-timeout", "60s", "-timeout_error")
			}()
			defer func() { <-hungUp }()
			if !tc.spillFirst {
				d.expect(brief, "3035550163 active")
				show()
			}
			<-hungUp
			line.send(erase("04"))

			d.expect(func(r call.Record) string {
				var text []string
				for _, m := range r.Transcript {
					text = append(text, fmt.Sprint(m.From, " ", m.Via, " ", m.Text))
				}
				return fmt.Sprint(brief(r), " ", r.Position, " ", r.Location.Describes, " ", r.Location.Lat, r.Location.Lon, r.Location.UncertaintyM, text, r.Warnings)
			}, "3035550163 ended caller_hung_up 04 caller 38.940517 -104.702265 9 [caller tty "+typed+"] []")

			var history struct{ Revisions []call.Record }
			d.get("/v1/calls/"+d.calls()[0].ID+"/revisions", &history)
			d.stop()
			if diff := cmp.Diff(history.Revisions, d.delivered()); diff != "" || len(history.Revisions) < len(typed)/2 {
				t.Errorf("%d revisions; the output differs from the API: %s", len(history.Revisions), diff)
			}
			d.logsNoneOf("5550163", "5110179", "38.94", "SIGNAL HILL", "ELM")
		})
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	cmd := exec.Command(binary, "demo")
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "TMPDIR="+cmd.Dir)
	out, err := cmd.CombinedOutput()
	must(t, err)
	for _, want := range []string{
		"1204 W LARKSPUR LN", "TOWER ONLY", "within 12 m", "abandoned", "54 km/h", `"text":"FIRE AT 41 ELM ST GA"`,
		"someone is in my house", "Call taker Ana, SMS, delivered", "within 14 m",
	} {
		if !strings.Contains(string(out), want) {
			t.Errorf("the demo does not show %q:\n%s", want, out)
		}
	}
	if left, _ := os.ReadDir(cmd.Dir); len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
}

func TestCrashDataReachesNoFileWithoutConsent(t *testing.T) {
	for _, accepted := range []bool{false, true} {
		t.Run(fmt.Sprint(accepted), func(t *testing.T) {
			t.Parallel()
			d := start(t, sipSettings+fmt.Sprintf("telematics: {accept_crash_data: %v}", accepted))
			caller, err := sim.NewCaller("tcp", d.address["sip/tcp"], "8005550100")
			must(t, err)
			defer caller.Close()
			must(t, caller.Dial(sim.Circle(38.87, -104.81, 6), sim.CallCentre(), sim.Crash("one@car.example", 54)))
			d.expect(func(r call.Record) string { return fmt.Sprint(r.State, " ", r.Kind, " ", r.Location.Lat) }, "active telematics 38.87")
			if status := d.post("/v1/calls/"+d.calls()[0].ID+"/crash-data", ""); status != http.StatusConflict {
				t.Errorf("asking a caller that takes no INFO gets %d", status)
			}
			must(t, caller.HangUp())
			d.stop()

			for _, name := range []string{"data/journal.db", "calls.jsonl"} {
				content, err := os.ReadFile(filepath.Join(d.dir, name))
				must(t, err)
				if kept := strings.Contains(string(content), "Roadster"); kept != accepted {
					t.Errorf("%s has the crash data: %v", name, kept)
				}
			}
		})
	}
}
