package e2e

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"text/template"

	"github.com/pion/rtp"
	"github.com/zaf/g711"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

// script is a call for SIPp to make. Its exported fields fill in the scenario.
type script struct {
	scenario string // in testdata/sipp; call.xml if none is named
	says     sound
	Law      law
	Number   string
	Headers  []string
	Parts    []sim.Part
	Streams  string   // SDP for more than the audio
	Moved    sim.Part // a later location
	EarPort  int
}

// network is a SIPp with one call. It cannot record, so its SDP asks for the audio at a socket of the test's.
type network struct {
	*process
	address, callID string
	ear             *net.UDPConn
	cues            int

	mu    sync.Mutex
	audio []byte
}

// dial has SIPp call a daemon.
func dial(t *testing.T, d *daemon, s script) *network {
	t.Helper()
	sipp, dir, host, port := peer.Program(t, "sipp", "sip-tester"), t.TempDir(), ownHost(), freePort(t)
	n := &network{address: net.JoinHostPort(host, port), callID: rand.Text(), ear: listenUDP(t, host)}
	s.Law, s.Number, s.EarPort = cmp.Or(s.Law, uLaw), cmp.Or(s.Number, "3035550163"), n.ear.LocalAddr().(*net.UDPAddr).Port
	if s.says.input == nil {
		s.says = tone(callerPitch)
	}
	s.says.write(t, filepath.Join(dir, "voice.raw"), "-t", s.Law.soxType)

	var scenario strings.Builder
	name := cmp.Or(s.scenario, "call.xml")
	steps, err := template.ParseFiles("testdata/sipp/steps.tmpl", "testdata/sipp/"+name)
	must(t, err)
	must(t, steps.ExecuteTemplate(&scenario, name, s))
	must(t, os.WriteFile(filepath.Join(dir, name), []byte(scenario.String()), 0o600))

	go n.listen(s.Law)
	n.process = launch(t, dir, exec.Command(sipp, d.address["sip/udp"], "-sf", name, "-m", "1", "-r", "1000", "-nostdin", "-cid_str", n.callID,
		"-i", host, "-mi", host, "-ci", host, "-p", port, "-mp", freePort(t), "-cp", freePort(t), "-key", "number", s.Number,
		"-trace_logs", "-log_file", "log", "-trace_msg", "-message_file", "messages"))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(n.read("messages"))
		}
	})
	return n
}

// listen keeps the audio that comes in the agreed law.
func (n *network) listen(agreed law) {
	decode := map[law]func([]byte) []byte{uLaw: g711.DecodeUlaw, aLaw: g711.DecodeAlaw}[agreed]
	for buf := make([]byte, 1500); ; {
		size, err := n.ear.Read(buf)
		if err != nil {
			return
		}
		var packet rtp.Packet
		if packet.Unmarshal(buf[:size]) == nil && int(packet.PayloadType) == agreed.PayloadType {
			n.mu.Lock()
			n.audio = append(n.audio, decode(packet.Payload)...)
			n.mu.Unlock()
		}
	}
}

func (n *network) heard() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return string(n.audio)
}

// waits returns when the scenario has come to its next pause.
func (n *network) waits() {
	n.Helper()
	eventually(n, func() string {
		if n.hasExited() {
			n.Fatal("SIPp has left its scenario")
		}
		return unless(strings.Count(n.read("log"), "waiting") > n.cues, "SIPp has not come to pause %d", n.cues+1)
	})
	n.keepsToLoopback()
}

// goesOn ends the scenario's next pause, with a request that only SIPp sees.
func (n *network) goesOn() {
	n.Helper()
	n.waits()
	n.cues++
	to, err := net.ResolveUDPAddr("udp", n.address)
	must(n, err)
	_, err = n.ear.WriteTo(fmt.Appendf(nil, "CUE sip:sipp SIP/2.0\r\nTo: <sip:sipp>\r\nCall-ID: %s\r\nCSeq: %d CUE\r\nContent-Length: 0\r\n\r\n", n.callID, n.cues), to)
	must(n, err)
}

// finishes waits for the end of the scenario, in which every message must have been as expected.
func (n *network) finishes() {
	n.Helper()
	eventually(n, func() string { return unless(n.hasExited(), "SIPp has not come to the end of its scenario") })
	if !n.cmd.ProcessState.Success() {
		n.Fatal("SIPp failed: ", n.cmd.ProcessState)
	}
}

func (n *network) hangsUp() {
	n.Helper()
	n.goesOn()
	n.finishes()
}
