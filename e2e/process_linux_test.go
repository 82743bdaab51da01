package e2e

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// ownHost returns a loopback address that no other test is likely to have. Ports cannot clash there,
// and one call's last packets cannot reach another's.
func ownHost() string {
	return fmt.Sprintf("127.%d.%d.%d", 1+rand.N(254), rand.N(256), 1+rand.N(254))
}

// process is someone else's program, running in a folder of its own until the test ends.
type process struct {
	testing.TB
	dir    string
	cmd    *exec.Cmd
	exited chan struct{}
}

func launch(tb testing.TB, dir string, cmd *exec.Cmd) *process {
	tb.Helper()
	p := &process{tb, dir, cmd, make(chan struct{})}
	output, err := os.Create(filepath.Join(dir, "output"))
	must(tb, err)
	defer output.Close()
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, output, output
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // a test that times out runs no cleanup
	must(tb, cmd.Start())
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	tb.Cleanup(func() {
		if p.kill(); tb.Failed() {
			tb.Logf("%s:\n%s", filepath.Base(cmd.Path), p.read("output"))
		}
	})
	return p
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// read returns what has been written to a file in the program's folder so far.
func (p *process) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(p.dir, name))
	return string(content)
}

func (p *process) prints(phrase string) {
	p.Helper()
	eventually(p, func() string {
		return unless(strings.Contains(p.read("output"), phrase), "%s has not printed %q", p.cmd.Path, phrase)
	})
}

// bound returns the local address of each of the program's UDP and TCP sockets.
func (p *process) bound() (addresses []netip.AddrPort) {
	proc := fmt.Sprint("/proc/", p.cmd.Process.Pid)
	files, _ := filepath.Glob(proc + "/fd/*")
	for i := range files {
		files[i], _ = os.Readlink(files[i])
	}
	for _, table := range []string{"udp", "udp6", "tcp", "tcp6"} {
		content, _ := os.ReadFile(proc + "/net/" + table)
		for line := range strings.Lines(string(content)) {
			if columns := strings.Fields(line); slices.Contains(files, "socket:["+columns[9]+"]") {
				addresses = append(addresses, procAddress(columns[1]))
			}
		}
	}
	return addresses
}

// procAddress reads an address as Linux lists it: in hex, and in little-endian words.
func procAddress(listed string) netip.AddrPort {
	hexHost, hexPort, _ := strings.Cut(listed, ":")
	octets, _ := hex.DecodeString(hexHost)
	for word := range slices.Chunk(octets, 4) {
		slices.Reverse(word)
	}
	host, _ := netip.AddrFromSlice(octets)
	port, _ := strconv.ParseUint(hexPort, 16, 16)
	return netip.AddrPortFrom(host, uint16(port))
}

func (p *process) keepsToLoopback() {
	p.Helper()
	for _, address := range p.bound() {
		if !address.Addr().IsLoopback() {
			p.Fatalf("%s has a socket at %v", p.cmd.Path, address)
		}
	}
}

// unless is a complaint for eventually.
func unless(ok bool, format string, args ...any) string {
	if ok {
		return ""
	}
	return fmt.Sprintf(format, args...)
}
