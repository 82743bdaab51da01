package e2e

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/zaf/g711"
	"golang.org/x/sys/unix"

	"spillway/internal/call"
	"spillway/internal/load"
	"spillway/internal/peer"
	"spillway/sip"
	"spillway/tty"
)

// loaded is a daemon with a link, and with RTP ports that no other test has.
type loaded struct {
	*daemon
	desks netip.AddrPort
}

// startLoaded takes more keys of sip, and more sections. Without "answer: auto" the generator plays the desks.
func startLoaded(tb testing.TB, keys, sections string, outputs ...string) loaded {
	tb.Helper()
	host, d := ownHost(), loaded{}
	if !strings.Contains(keys, "answer: auto") {
		vacant := listenUDP(tb, host)
		d.desks = netip.MustParseAddrPort(vacant.LocalAddr().String())
		vacant.Close()
		keys = fmt.Sprintf("positions: [{name: '01', uri: 'sip:desks@%s', lines: 1000}], %s", d.desks, keys)
	}
	d.daemon = prepare(tb, fmt.Sprintf("%ssip: {listen: ['udp://%s:0', 'tcp://%[2]s:0', 'tls://%[2]s:0'], tls: {certificate: %[3]q, key: %[3]q}, %s}\n%s",
		listeningLink, host, selfSigned(tb, tb.TempDir(), host), keys, sections), outputs...)
	path := filepath.Join(d.dir, "spillway.yaml") // a line for each revision is no site's setting
	settings, err := os.ReadFile(path)
	must(tb, err)
	must(tb, os.WriteFile(path, []byte(strings.Replace(string(settings), "level: debug", "level: info", 1)), 0o600))
	d.run()
	return d
}

// Get implements [load.Reader].
func (d loaded) Get(_ context.Context, path string, into any) error {
	d.get(path, into)
	return nil
}

// aim points a plan at the daemon.
func (d loaded) aim(p load.Plan) load.Plan {
	p.SIP = sip.Endpoint{Network: "udp", Addr: netip.MustParseAddrPort(d.address["sip/udp"])}
	p.ALI, p.Desks, p.API = d.address["cpe"], d.desks, d
	return p
}

func runPlan(tb testing.TB, p load.Plan) *load.Report {
	tb.Helper()
	must(tb, p.Check())
	report, err := load.Run(tb.Context(), p)
	must(tb, err)
	tb.Log("\n", report)
	return report
}

// carries fails unless the verdict is a pass.
func (d loaded) carries(p load.Plan) *load.Report {
	d.Helper()
	report := runPlan(d, d.aim(p))
	if err := report.Verdict(); err != nil {
		d.Error(err)
	}
	return report
}

// coresBetween returns, when asked, how many cores a process kept busy between two times from now.
func coresBetween(tb testing.TB, pid int, from, to time.Duration) func() float64 {
	tb.Helper()
	used := func() time.Duration {
		const wholeProcess = 2 // as clock_getcpuclockid has it
		var t unix.Timespec
		if err := unix.ClockGettime(int32(^pid<<3|wholeProcess), &t); err != nil {
			tb.Error(err)
		}
		return time.Duration(t.Nano())
	}
	cores := make(chan float64, 1)
	go func() {
		time.Sleep(from)
		before, began := used(), time.Now()
		time.Sleep(to - from)
		cores <- float64(used()-before) / float64(time.Since(began))
	}()
	return func() float64 { return <-cores }
}

// sippTypes has SIPp make calls that each type a line. The function that it returns waits, and checks their records.
func (d loaded) sippTypes(calls int, hold time.Duration) (check func()) {
	d.Helper()
	const line = "THIS IS SIPP AT 1204 LARKSPUR LANE AND IT HAS NOTHING MORE TO SAY GA"
	sipp, dir, host := peer.Program(d, "sipp", "sip-tester"), d.TempDir(), ownHost()
	var audio []byte
	for _, sample := range append(make([]int16, tty.SampleRate), tty.Encode(line)...) {
		audio = append(audio, g711.EncodeUlawFrame(sample))
	}
	scenario, err := os.ReadFile("testdata/caller.xml")
	must(d, err)
	must(d, os.WriteFile(filepath.Join(dir, "caller.raw"), audio, 0o600))
	must(d, os.WriteFile(filepath.Join(dir, "caller.xml"), []byte(strings.NewReplacer("PAYLOAD_TYPE", "0", "3035550163", "9995550199").Replace(string(scenario))), 0o600))
	p := launch(d, dir, exec.Command(sipp, d.address["sip/udp"], "-sf", "caller.xml", "-m", fmt.Sprint(calls), "-l", fmt.Sprint(calls), "-r", "10",
		"-d", fmt.Sprint(hold.Milliseconds()), "-nostdin", "-i", host, "-mi", host, "-ci", host))
	return func() {
		d.Helper()
		eventually(d, func() string { return unless(p.hasExited(), "SIPp has not finished") })
		var found struct{ Calls []call.Record }
		d.get("/v1/calls?callback=9995550199", &found)
		exact := 0
		for _, r := range found.Calls {
			if len(r.Transcript) == 1 && r.Transcript[0].Text == line {
				exact++
			}
		}
		if exact != calls || !p.cmd.ProcessState.Success() {
			d.Errorf("%d of SIPp's %d transcripts are exact, and it ended with %v", exact, calls, p.cmd.ProcessState)
		}
	}
}

// BenchmarkLoadAtOnce holds many calls, and then gives the same streams to a bare echo. Processor time is taken while all are up.
func BenchmarkLoadAtOnce(b *testing.B) {
	const hold, rate, from, to = 30 * time.Second, 100, 8 * time.Second, 28 * time.Second
	for _, tc := range []struct {
		name, keys, sound   string
		calls, spills, sipp int
	}{
		{"typing", "answer: auto", "tty", 500, 1750, 0},
		{"sipp", "answer: auto", "tty", 500, 1750, 50},
		{"speaking", "answer: auto", "speech", 500, 0, 0},
		{"bridged", "", "speech", 250, 0, 0},
	} {
		b.Run(tc.name, func(b *testing.B) {
			for b.Loop() {
				d, sippChecked := startLoaded(b, tc.keys, ""), func() {}
				plan := load.Plan{Calls: load.Batch{Count: tc.calls, Rate: rate}, Spills: load.Batch{Count: tc.spills, Rate: 50}, Hold: hold, Sound: tc.sound}
				if tc.sipp > 0 {
					sippChecked = d.sippTypes(tc.sipp, hold)
				}
				daemonCores, ownCores := coresBetween(b, d.cmd.Process.Pid, from, to), coresBetween(b, os.Getpid(), from, to)
				report := d.carries(plan)
				sippChecked()
				cores := daemonCores()
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(d.peakMegabytes(), "peak-MB")
				b.ReportMetric(cores, "cores")
				b.ReportMetric(ownCores(), "generator-cores")
				b.ReportMetric(float64(report.LostAudio()), "lost-packets")
				if d.stop(); tc.sipp > 0 {
					continue
				}

				echo := startEcho(b)
				if plan.Spills.Count, plan.SIP = 0, echo.endpoint; d.desks.IsValid() {
					plan.Calls.Count *= 2
				}
				echoCores := coresBetween(b, echo.cmd.Process.Pid, from, to)
				must(b, runPlan(b, plan).Verdict())
				bare := echoCores()
				b.ReportMetric(bare, "echo-cores")
				b.ReportMetric(cores/bare, "ratio")
				b.Logf("%.2f cores, to the echo's %.2f", cores, bare) // a failure hides the metrics
			}
		})
	}
}

func reportWaits(b *testing.B, name string, waits load.Waits) {
	b.Helper()
	b.ReportMetric(0, "ns/op")
	for _, p := range []int{50, 99, 100} {
		b.ReportMetric(waits.Percentile(p).Seconds()*1e3, name+"-p"+strconv.Itoa(p)+"-ms")
	}
}

// BenchmarkLoadRate makes 200 calls a second for a minute, each with a location and two seconds of audio.
func BenchmarkLoadRate(b *testing.B) {
	for b.Loop() {
		d := startLoaded(b, "answer: auto", "")
		cores := coresBetween(b, d.cmd.Process.Pid, 5*time.Second, 55*time.Second)
		report := d.carries(load.Plan{Calls: load.Batch{Count: 12_000, Rate: 200}, Hold: 2 * time.Second, Sound: "speech"})
		reportWaits(b, "answer", report.Calls.Taken)
		b.ReportMetric(cores(), "cores")
		b.ReportMetric(d.peakMegabytes(), "peak-MB")
	}
}

// BenchmarkLoadPastTheLimit goes on with 200 calls a second while 500 that type fill the server.
func BenchmarkLoadPastTheLimit(b *testing.B) {
	for b.Loop() {
		d := startLoaded(b, "answer: auto, max_calls: 500", "")
		report := d.carries(load.Plan{Calls: load.Batch{Count: 3500, Rate: 200}, Hold: 20 * time.Second, Sound: "tty", AllowRefusals: true})
		if len(report.Calls.Taken) != 500 {
			b.Errorf("%d calls were taken", len(report.Calls.Taken))
		}
		reportWaits(b, "refusal", report.Calls.Refused)
		b.ReportMetric(d.peakMegabytes(), "peak-MB")
	}
}

// generate runs "spillway load" at the daemon, and returns all that it printed and its exit code.
func (d loaded) generate(args ...string) (string, int) {
	cmd := exec.Command(binary, append([]string{"load", "--sip", "udp://" + d.address["sip/udp"], "--config", filepath.Join(d.dir, "spillway.yaml")}, args...)...)
	cmd.Env = append(os.Environ(), "SPILLWAY_HTTP_LISTEN="+d.address["http"])
	out, _ := cmd.CombinedOutput()
	return string(out), cmd.ProcessState.ExitCode()
}

func TestLoadCommandGivesAVerdict(t *testing.T) {
	t.Parallel()
	d := startLoaded(t, "answer: auto, max_calls: 3", "")
	for _, tc := range []struct {
		args   string
		code   int
		prints []string
	}{
		{"--calls 5 --spills 4 --texts 2 --allow-refusals --ali " + d.address["cpe"], 0, []string{"3 of 5 taken", "2 refused with 503", "11 of 11", "5 of 5 exact", "PASS"}},
		{"--calls 4", 1, []string{"3 of 3 exact", "FAIL", "1 of the calls were refused with 503: 3 calls are up already (sip.max_calls)"}},
	} {
		out, code := d.generate(strings.Fields("--hold 3s " + tc.args)...)
		if code != tc.code || slices.ContainsFunc(tc.prints, func(want string) bool { return !strings.Contains(out, want) }) {
			t.Errorf("%s: exit code %d, and it printed:\n%s", tc.args, code, out)
		}
	}
}
