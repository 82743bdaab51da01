package e2e

import (
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"spillway/sip"
)

// echo is testdata/echo at work: the least that a Go program can do with the same streams.
type echo struct {
	*process
	endpoint sip.Endpoint
}

func startEcho(tb testing.TB) echo {
	tb.Helper()
	dir := tb.TempDir()
	if out, err := exec.Command("go", "build", "-o", dir, "./testdata/echo").CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, out)
	}
	p := launch(tb, dir, exec.Command(filepath.Join(dir, "echo")))
	p.prints("\n")
	return echo{p, sip.Endpoint{Network: "udp", Addr: netip.MustParseAddrPort(strings.TrimSpace(p.read("output")))}}
}
