package e2e

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

// tool is a command of the built binary that is under way.
type tool struct {
	testing.TB
	cmd    *exec.Cmd
	stdout bytes.Buffer
	stderr *bufio.Reader
}

func startTool(tb testing.TB, dir string, args ...string) *tool {
	tb.Helper()
	t := &tool{TB: tb, cmd: exec.CommandContext(tb.Context(), binary, args...)}
	t.cmd.Dir, t.cmd.Stdout = dir, &t.stdout
	stderr, err := t.cmd.StderrPipe()
	must(tb, err)
	must(tb, t.cmd.Start())
	t.stderr = bufio.NewReader(stderr)
	return t
}

// says waits for the next line on standard error, which must hold a phrase.
func (t *tool) says(phrase string) string {
	t.Helper()
	line, _ := t.stderr.ReadString('\n')
	if !strings.Contains(line, phrase) {
		t.Fatalf("it says %q, want %q", line, phrase)
	}
	return line
}

// exits waits for an exit code, and returns standard output, which must hold the phrases.
func (t *tool) exits(code int, phrases ...string) string {
	t.Helper()
	stderr, _ := io.ReadAll(t.stderr)
	if err := t.cmd.Wait(); t.cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%v: %v, want exit %d: %s%s", t.cmd.Args[1:], err, code, &t.stdout, stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(t.stdout.String(), phrase) {
			t.Errorf("%v: no %q in\n%s", t.cmd.Args[1:], phrase, &t.stdout)
		}
	}
	return t.stdout.String()
}

// configures checks that the tool prints a valid configuration.
func (t *tool) configures(phrases ...string) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "spillway.yaml"), []byte(t.exits(0, phrases...)), 0o600))
	startTool(t, dir, "config", "check").exits(0)
}

func TestProbeOfASerialLine(t *testing.T) {
	c := newCable(t)
	probe := startTool(t, "", "probe", "--timeout", patience.String(), c.port)
	probe.says("at 9600 baud")
	c.write(bytes.Repeat([]byte{0x00, 0xf8, 0x80}, 20))
	probe.says("garbage")
	probe.says("at 4800 baud")
	frame := spill("101", sim.House("3035550116"))
	for i := range frame {
		frame[i] |= 0x80
	}
	c.write(frame)
	probe.configures("baud: 4800", "data_bits: 7", "stop_bits: 2", "layout: 30w", "type_byte: yes")

	// Whatever the probe had written would come before this.
	near, err := os.OpenFile(c.port, os.O_WRONLY|syscall.O_NOCTTY, 0)
	must(t, err)
	defer near.Close()
	_, err = near.WriteString("!")
	must(t, err)
	c.expect('!')
}

func TestProbeInterruptedAfterAHeartbeat(t *testing.T) {
	probe := startTool(t, "", "probe", "--timeout", patience.String(), "tcp-listen://127.0.0.1:0")
	_, address, _ := strings.Cut(strings.TrimRight(probe.says("Listening"), ".\n"), "://")
	conn, err := net.Dial("tcp", address)
	must(t, err)
	defer conn.Close()
	_, err = conn.Write(ali.Frame{Type: ali.TypeHeartbeat}.Append(nil))
	must(t, err)
	probe.says("Waiting for a spill")
	must(t, probe.cmd.Process.Signal(os.Interrupt))
	probe.configures("# layout:")
}

func TestSendToASerialCAD(t *testing.T) {
	dir, c := t.TempDir(), newCable(t)
	first, second := spill("01", sim.House("3035550116")), erase("01")
	must(t, os.WriteFile(filepath.Join(dir, "line.bin"), append(first, second...), 0o600))
	send := startTool(t, dir, "send", "line.bin", "--to", c.port, "--speed", "0", "--resends", "1", "--wait", patience.String())
	for i, frame := range [][]byte{first, first, second, second} {
		c.expect(frame...)
		c.write([]byte([]string{"\x15", "\x02\x06\x03", "\x15", "\x15"}[i]))
	}
	send.exits(1, "ACK (resend 1)", "frames: 2, acknowledged: 1, NAKs: 3, silences: 0")
}

func TestSendThenExportBesideTheDaemon(t *testing.T) {
	d := start(t, "ali: [{name: cpe, port: 'tcp-listen://127.0.0.1:0', ack: true}, {name: idle, port: 'tcp-listen://localhost:0'}]")
	path, err := filepath.Abs("../testdata/spills/cbn40.bin")
	must(t, err)
	line, err := os.ReadFile(path)
	must(t, err)
	run := func(args ...string) *tool { return startTool(t, d.dir, args...) }
	send := func(file string) {
		run("send", file, "--to", "tcp://"+d.address["cpe"], "--speed", "0", "--wait", patience.String()).exits(0, "frames: 6, acknowledged: 6")
	}
	send(path)
	between := time.Now().Format(time.RFC3339Nano)

	run("capture", "export", "--link", "cpe", "--anonymise", "safe.pcapng").exits(0)
	if info, err := os.Stat(filepath.Join(d.dir, "safe.pcapng")); err != nil || info.Mode() != 0o600 {
		t.Errorf("the export is %v (%v)", info, err)
	}
	run("replay", "safe.pcapng").exits(0, "290-555-0100")
	send("safe.pcapng")

	if raw := run("capture", "export", "--link", "cpe", "--raw", "--until", between).exits(0); raw != string(line) {
		t.Errorf("the bare bytes are %q", raw)
	}
	if out := run("capture", "export", "--link", "idle").exits(1); out != "" {
		t.Errorf("an empty export wrote %q", out)
	}
	d.stop()
	if raw := run("capture", "export", "--link", "cpe", "--raw", "--since", between).exits(0, "INVENTED 1 ST"); strings.Contains(raw, "TAMARACK") {
		t.Errorf("the later bytes are %q", raw)
	}

	t.Run("Wireshark", func(t *testing.T) {
		out, err := exec.Command(peer.Program(t, "tshark", "tshark"), "-r", filepath.Join(d.dir, "safe.pcapng"), "-q", "-z", "follow,tcp,ascii,0").Output()
		if err != nil || !bytes.Contains(out, []byte("290-555-0100")) {
			t.Errorf("%v: %s", err, out)
		}
	})
}
