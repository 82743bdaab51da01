package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

// operator runs commands beside a daemon, whose port only the environment can give.
type operator struct {
	*daemon
	environment []string
}

func (d *daemon) operator(environment ...string) operator {
	return operator{d, append([]string{"SPILLWAY_TOKEN=", "SPILLWAY_HTTP_LISTEN=" + d.address["http"]}, environment...)}
}

func (o operator) command(arguments string) *exec.Cmd {
	cmd := exec.Command(binary, strings.Fields(arguments)...)
	cmd.Dir, cmd.Env = o.dir, append(os.Environ(), o.environment...)
	return cmd
}

// sees wants a command's exit code, and each pattern in what it prints.
func (o operator) sees(arguments string, code int, patterns ...string) []byte {
	o.Helper()
	cmd := o.command(arguments)
	out, _ := cmd.CombinedOutput()
	for _, pattern := range patterns {
		if cmd.ProcessState.ExitCode() != code || !regexp.MustCompile(pattern).Match(out) {
			o.Fatalf("%s gives %v, want %d and %s:\n%s", arguments, cmd.ProcessState, code, pattern, out)
		}
	}
	return out
}

func TestStatusTellsEachTroubleApart(t *testing.T) {
	t.Parallel()
	desk := simulatedDesk(t, "01")
	d := start(t, listeningLink+fmt.Sprintf(`sip: {listen: ['udp://127.0.0.1:0'], positions: [{name: "01", uri: %q}]}`, desk.URI()))
	o := d.operator()
	o.sees("status", 1, `^LINK DOWN: cpe\n`)

	cpe, err := sim.DialCPE(d.address["cpe"])
	must(t, err)
	defer cpe.Close()
	must(t, cpe.Show("11", sim.House("3035550116")))
	d.bringsTo(desk, "3035550163")
	d.exports(`calls_open{state="active"} 2`)
	o.sees("status", 0, `^OK: no alarm; SIP calls up: 1\n`, `\ncpe +up +\d+s ago +1 +0 +0 +30w +tcp-listen://`, `\n01 +busy +1 `, `\nCalls waiting: 0\n`, `\nlog +jsonl +up `)

	o.sees("drain", 0, `^Draining`)
	o.sees("status", 1, `^DRAINING: SIP calls up: 1\n`)
	o.sees("drain --cancel", 0, `^New calls are taken`)

	d.edits("ali: [", "ali: [{name: spare, port: /dev/absent}, ")
	d.stop()
	o.sees("status", 1, `^NO ANSWER: nothing listens at 127.0.0.1:\d+: start the daemon.*\n$`)
	o.sees("status --json", 1, `^{"ok":false,"summary":"NO ANSWER: `)
	o.sees("drain", 1, `^spillway: nothing listens`)

	d.run()
	d.expectAlarms("ali/spare")
	o = d.operator()
	o.sees("status", 1, `^ALARM: ali/spare; LINK DOWN: spare, cpe\n`, `\nali/spare +\d+s ago +.*/dev/absent`)
	var status struct{ Links, Outputs, Alarms, Positions []any }
	must(t, json.Unmarshal(o.sees("status --json", 1, `"ok":false`, `"summary":"ALARM: ali/spare;`), &status))
	if got := fmt.Sprint(len(status.Links), len(status.Outputs), len(status.Alarms), len(status.Positions)); got != "2 1 1 1" {
		t.Errorf("the JSON has %+v", status)
	}

	must(t, d.cmd.Process.Signal(syscall.SIGSTOP))
	o.sees("status", 1, `^NO ANSWER: the daemon at .* has said nothing for 3s`)
}

func TestDrainWaitsForTheLastCall(t *testing.T) {
	t.Parallel()
	d := start(t, "sip: {listen: ['udp://127.0.0.1:0'], answer: auto}")
	o, caller := d.operator(), d.simulatedCaller("3035550163")
	must(t, caller.Dial())
	waits := func() *process {
		p := launch(t, t.TempDir(), o.command("drain --wait --config "+filepath.Join(d.dir, "spillway.yaml")))
		p.prints("SIP calls up: 1")
		return p
	}
	ends := func(p *process, phrase string, code int) {
		p.prints(phrase)
		if <-p.exited; p.cmd.ProcessState.ExitCode() != code {
			t.Errorf("after %q comes %v", phrase, p.cmd.ProcessState)
		}
	}
	first := waits()
	o.sees("drain --cancel", 0, `taken`)
	ends(first, "the drain has ended", 1)

	second := waits()
	must(t, caller.HangUp())
	ends(second, "Drained: no SIP call is up.", 0)
}

func TestCommandsUnderSignInAndTLS(t *testing.T) {
	t.Parallel()
	certificate := selfSigned(t, t.TempDir(), "192.0.2.1") // which does not name loopback
	d := startGuarded(t, "", certificate)
	viewer := "SPILLWAY_TOKEN=" + d.administer("", "user", "token", "monitor", "--role", "viewer")
	supervisor := d.administer("", "user", "token", "admin", "--role", "supervisor")
	must(t, os.WriteFile(filepath.Join(d.dir, "admin.token"), []byte("\ufeff"+supervisor+"\r\n"), 0o600))
	eventually(t, func() string {
		out, err := d.operator().command("status --token-file admin.token").CombinedOutput()
		return unless(err == nil, "%s", out)
	})

	d.operator().sees("status", 1, `wants a token.*--token-file or in SPILLWAY_TOKEN`)
	d.operator(viewer).sees("reload", 1, `only a supervisor may`)
	for _, everywhere := range []string{"0.0.0.0", "[::]"} {
		d.operator(viewer, "SPILLWAY_HTTP_LISTEN="+strings.Replace(d.address["http"], "127.0.0.1", everywhere, 1)).sees("status", 0, `^OK`)
	}

	o := d.operator(viewer)
	must(t, os.Rename(certificate, filepath.Join(d.dir, "old.pem")))
	selfSigned(t, filepath.Dir(certificate), "192.0.2.1")
	o.sees("status", 1, `certificate is not the one in http.tls.certificate.*--ca`)
	o.sees("reload --token-file admin.token --ca old.pem", 0, `^Reloaded.\n$`)
	o.sees("status", 0, `^OK`)

	own := peer.Certificate(t)
	showing := fmt.Sprintf(" --certificate %s --key %[1]s", own)
	d.edits("tls: {", fmt.Sprintf("tls: {client_ca: %q, ", own), "log: {", "data_dir: elsewhere\nlog: {")
	o.sees("reload --token-file admin.token"+showing, 0, `\nThese changes take a restart: data_dir\n$`)
	o.sees("status", 1, `give one with --certificate and --key`)
	o.sees("status"+showing, 1, `^ALARM: config\n`)
}
