package e2e

import (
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

// serverPair is what packaging/kamailio sets up, at addresses of the test's own.
type serverPair struct {
	*testing.T
	proxy      *process
	address    string
	east, west *daemon
}

// startPair takes what stands in for the sample's positions, and for its NATS servers.
func startPair(t *testing.T, answering, natsURLs string) *serverPair {
	t.Helper()
	kamailio, dir, proxyHost := peer.Program(t, "kamailio", "kamailio"), t.TempDir(), ownHost()
	moved := strings.NewReplacer("127.0.0.1", proxyHost, "127.0.0.2", ownHost(), "127.0.0.3", ownHost(), "/etc/kamailio", dir, "/var/lib/spillway", "data")
	shipped := func(name string) string {
		text, err := os.ReadFile("../packaging/kamailio/" + name)
		must(t, err)
		return moved.Replace(string(text))
	}
	server := func(name string) *daemon {
		d, text := prepare(t, ""), shipped(name)
		text = regexp.MustCompile(`positions:.*(\n    - .*)+`).ReplaceAllLiteralString(text, answering)
		text = regexp.MustCompile(`\[nats:.*\]`).ReplaceAllLiteralString(text, "["+natsURLs+"]")
		text = strings.Replace(text, "\ncad:\n", "\nlog: {format: json}\ncad:\n  - {name: log, type: jsonl, path: calls.jsonl}\n", 1)
		must(t, os.WriteFile(filepath.Join(d.dir, "spillway.yaml"), []byte(text), 0o600))
		d.run()
		return d
	}
	p := &serverPair{T: t, address: proxyHost + ":5060", east: server("east.yaml"), west: server("west.yaml")}

	for _, name := range []string{"kamailio.cfg", "dispatcher.list"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(shipped(name)), 0o600))
	}
	p.proxy = launch(t, dir, exec.Command(kamailio, "-DD", "-E", "-f", filepath.Join(dir, "kamailio.cfg"), "-Y", dir, "-w", dir))
	t.Cleanup(func() { // to be killed would leave its children behind
		_ = p.proxy.cmd.Process.Signal(syscall.SIGTERM)
		<-p.proxy.exited
	})
	p.answersProbe(200)
	p.proxy.keepsToLoopback()
	return p
}

func (p *serverPair) caller(network, number string) *sim.Caller {
	caller, err := sim.NewCaller(network, p.address, number)
	must(p, err)
	p.Cleanup(caller.Close)
	return caller
}

// answersProbe waits until the network's OPTIONS gets this status.
func (p *serverPair) answersProbe(status int) {
	p.Helper()
	prober := p.caller("udp", "probe")
	eventually(p, func() string {
		_, err := prober.Ask("OPTIONS", "", status)
		return unless(err == nil, "%v", err)
	})
}

// finds waits until the proxy's last word on a server is "in service" or "out of service".
func (p *serverPair) finds(d *daemon, verdict string) {
	p.Helper()
	verdicts := regexp.MustCompile(regexp.QuoteMeta("server sip:"+d.address["sip/tcp"]) + `\S* is (.*)`)
	eventually(p, func() string {
		all := verdicts.FindAllStringSubmatch(p.proxy.read("output"), -1)
		return unless(len(all) > 0 && all[len(all)-1][1] == verdict, "the proxy has said %q, and not that it is %s", all, verdict)
	})
}

// holder returns the server that has the one call so far, and then the other.
func (p *serverPair) holder() (has, lacks *daemon) {
	eventually(p, func() string {
		if has, lacks = p.east, p.west; len(has.calls()) == 0 {
			has, lacks = lacks, has
		}
		return unless(len(has.calls()) == 1 && len(lacks.calls()) == 0, "the servers have %v and %v", has.calls(), lacks.calls())
	})
	return has, lacks
}

// keepsCalling has SIPp make 20 calls a second by a transport, u1 or t1, from the nth number on.
// Stopping it checks that each was answered, and returns the numbers of those that were not cut off.
func (p *serverPair) keepsCalling(transport string, first int) (stop func() []string) {
	const most = 4000
	dir, host, numbers := p.TempDir(), ownHost(), "SEQUENTIAL\n"
	for n := range most {
		numbers += nth(first+n) + ";\n"
	}
	must(p, os.WriteFile(filepath.Join(dir, "numbers.csv"), []byte(numbers), 0o600))
	scenario, err := filepath.Abs("testdata/sipp/proxied.xml")
	must(p, err)
	sipp := &network{process: launch(p, dir, exec.Command(peer.Program(p, "sipp", "sip-tester"), p.address, "-sf", scenario, "-inf", "numbers.csv",
		"-t", transport, "-r", "20", "-m", fmt.Sprint(most), "-l", "400", "-max_socket", "16", "-nostdin", "-i", host, "-mi", host, "-ci", host,
		"-p", freePort(p.T), "-mp", freePort(p.T), "-cp", freePort(p.T), "-trace_logs", "-log_file", "log", "-default_behaviors", "none"))}
	return func() []string {
		p.Helper()
		must(p, sipp.cmd.Process.Signal(syscall.SIGUSR1)) // no more calls, and an end after the last
		sipp.finishes()
		return strings.Fields(sipp.read("log"))
	}
}
