package e2e

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"spillway/ali"
	"spillway/internal/call"
)

// patience is how long a test waits for what should take milliseconds.
const patience = 30 * time.Second

var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "spillway-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary
	binary = filepath.Join(dir, "spillway")
	build := exec.Command("go", "build", "-o", binary, "../cmd/spillway")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build.Args, build.Env = slices.Insert(build.Args, 2, "-race"), nil // so that it is the daemon's races that are found
		_ = os.Setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
	}
	if out, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	m.Run()
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// eventually waits until a check has no complaint.
func eventually(tb testing.TB, check func() string) {
	tb.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		complaint := check()
		if complaint == "" {
			return
		}
		if time.Now().After(deadline) {
			tb.Fatal(complaint)
		}
	}
}

// daemon is "spillway run" in a folder of its own, with HTTP and a jsonl output.
type daemon struct {
	testing.TB
	dir     string
	within  []string // a command that runs it
	cmd     *exec.Cmd
	kills   int               // each may tear a line
	logged  chan struct{}     // closed at the end of the log
	address map[string]string // by link name, cad/NAME, sip/udp, sip/tcp and http

	mu  sync.Mutex
	log strings.Builder
}

// start takes any further outputs, each in braces.
func start(tb testing.TB, settings string, outputs ...string) *daemon {
	tb.Helper()
	d := prepare(tb, settings, outputs...)
	d.run()
	return d
}

// prepare is start, but for running it.
func prepare(tb testing.TB, settings string, outputs ...string) *daemon {
	tb.Helper()
	d := &daemon{TB: tb, dir: tb.TempDir()}
	settings += "\ncad: [" + strings.Join(append([]string{"{name: log, type: jsonl, path: calls.jsonl}"}, outputs...), ", ") + "]\nhttp: {listen: '127.0.0.1:0'}\nlog: {format: json, level: debug}\n"
	must(tb, os.WriteFile(filepath.Join(d.dir, "spillway.yaml"), []byte(settings), 0o600))
	tb.Cleanup(func() {
		if d.cmd != nil && d.cmd.ProcessState == nil {
			_ = d.signal(syscall.SIGKILL)
		}
		if tb.Failed() {
			tb.Log(d.log.String())
		}
	})
	return d
}

func (d *daemon) run() {
	command := slices.Concat(d.within, []string{binary, "run", "--config", filepath.Join(d.dir, "spillway.yaml")})
	d.cmd = exec.Command(command[0], command[1:]...)
	d.cmd.Dir, d.address, d.logged = d.dir, map[string]string{}, make(chan struct{})
	stderr, err := d.cmd.StderrPipe()
	must(d, err)
	must(d, d.cmd.Start())

	lines := bufio.NewScanner(stderr)
	next := func() bool {
		more := lines.Scan()
		d.mu.Lock()
		defer d.mu.Unlock()
		d.log.WriteString(lines.Text() + "\n")
		return more
	}
	defer func() {
		go func() {
			for next() {
			}
			close(d.logged)
		}()
	}()
	for next() {
		var entry struct{ Msg, Link, Output, Address string }
		must(d, json.Unmarshal(lines.Bytes(), &entry))
		scheme, address, _ := strings.Cut(entry.Address, "://")
		switch entry.Msg {
		case "link open":
			d.address[entry.Link] = address
		case "output listening":
			d.address["cad/"+entry.Output] = cmp.Or(address, entry.Address)
		case "SIP listening":
			d.address["sip/"+scheme] = address
		case "HTTP listening":
			d.address["http"] = entry.Address
		case "ready":
			return
		}
	}
	d.Fatal("the daemon did not start")
}

// signal ends the daemon, and returns how it exited.
func (d *daemon) signal(s syscall.Signal) error {
	if must(d, d.cmd.Process.Signal(s)); s == syscall.SIGKILL {
		d.kills++
	}
	<-d.logged
	return d.cmd.Wait()
}

func (d *daemon) logSoFar() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.log.String()
}

// chanceDigits are a log's times, ids and ports, which now and then spell part of a caller's number or place.
var chanceDigits = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|\d:\d{4,5}\b`)

// logsNoneOf fails if the log has anything private.
func (d *daemon) logsNoneOf(private ...string) {
	d.Helper()
	log := chanceDigits.ReplaceAllString(d.logSoFar(), "")
	for _, text := range private {
		if strings.Contains(log, text) {
			d.Errorf("the log holds %q", text)
		}
	}
}

func (d *daemon) stop() { must(d, d.signal(syscall.SIGTERM)) }

func (d *daemon) get(path string, into any) {
	response, err := http.Get("http://" + d.address["http"] + path)
	must(d, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		d.Fatalf("%s: %s", path, response.Status)
	}
	must(d, json.NewDecoder(response.Body).Decode(into))
}

// calls returns the records from the API, oldest first.
func (d *daemon) calls() (oldestFirst []call.Record) {
	var list struct{ Calls []call.Record }
	d.get("/v1/calls", &list)
	for i := range list.Calls {
		oldestFirst = append(oldestFirst, list.Calls[len(list.Calls)-1-i])
	}
	return oldestFirst
}

// expect waits until the API's records, as told by a function, are the wanted ones.
func (d *daemon) expect(tell func(call.Record) string, want ...string) {
	d.Helper()
	eventually(d, func() string {
		var got []string
		for _, r := range d.calls() {
			got = append(got, tell(r))
		}
		if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
			return fmt.Sprintf("\n got %q\nwant %q", got, want)
		}
		return ""
	})
}

// expectAlarms waits until these subjects, and no others, are in alarm.
func (d *daemon) expectAlarms(want ...string) {
	d.Helper()
	eventually(d, func() string {
		var health struct {
			Alarms []struct{ Subject, Message string }
		}
		d.get("/healthz", &health)
		var got []string
		for _, alarm := range health.Alarms {
			got = append(got, alarm.Subject)
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			return fmt.Sprintf("alarms are %+v, want %v", health.Alarms, want)
		}
		return ""
	})
}

// delivered returns each revision in the jsonl output.
func (d *daemon) delivered() (revisions []call.Record) {
	content, err := os.ReadFile(filepath.Join(d.dir, "calls.jsonl"))
	must(d, err)
	torn := 0
	for line := range strings.Lines(string(content)) {
		var r call.Record
		switch err := json.Unmarshal([]byte(line), &r); {
		case !strings.HasSuffix(line, "\n"):
		case err != nil && torn < d.kills && strings.Count(line, `{"schema":`) <= 1:
			torn++
		default:
			must(d, err)
			revisions = append(revisions, r)
		}
	}
	return revisions
}

// cable is the CPE's end of a pty.
type cable struct {
	testing.TB
	file *os.File
	port string
}

func newCable(tb testing.TB) cable {
	tb.Helper()
	far, near, err := pty.Open()
	must(tb, err)
	// The pty package leaves its file blocking, and then a read has no deadline.
	fd, err := unix.FcntlInt(far.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	must(tb, err)
	must(tb, unix.SetNonblock(fd, true))
	c := cable{tb, os.NewFile(uintptr(fd), "cable"), near.Name()}
	far.Close()
	tb.Cleanup(func() { c.file.Close(); near.Close() })
	return c
}

func (c cable) write(p []byte) {
	_, err := c.file.Write(p)
	must(c, err)
}

func (c cable) expect(answers ...byte) {
	c.Helper()
	must(c, c.file.SetReadDeadline(time.Now().Add(patience)))
	got := make([]byte, len(answers))
	if _, err := io.ReadFull(c.file, got); err != nil || string(got) != string(answers) {
		c.Fatalf("answers are %q (%v), want %q", got, err, answers)
	}
}

// send writes a frame, and waits for its ACK.
func (c cable) send(frame []byte) {
	c.Helper()
	c.write(frame)
	c.expect(ali.ACK)
}

func spill(position string, s ali.Spill) []byte {
	return ali.Frame{Type: '1', Position: position, Text: ali.LayoutNamed("30w").Write(s)}.Append(nil)
}

func erase(position string) []byte {
	return ali.Frame{Type: ali.TypeErase, Position: position}.Append(nil)
}

func brief(r call.Record) string {
	return strings.TrimSpace(fmt.Sprint(r.Caller.Callback, " ", r.State, " ", r.EndReason))
}
