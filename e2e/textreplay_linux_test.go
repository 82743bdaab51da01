package e2e

import (
	"bytes"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// captureHost is startCapture for all that reaches the daemon's own address, since MSRP has ports of its own.
func captureHost(t *testing.T, d *daemon) (save func() (path string)) {
	t.Helper()
	dumpcap, err := exec.LookPath("dumpcap")
	if err != nil {
		t.Skip("there is no dumpcap that may be run")
	}
	host, _, _ := strings.Cut(d.address["sip/udp"], ":")
	c := capture{daemon: d, marker: listenUDP(t, host)}
	c.process = launch(t, t.TempDir(), exec.Command(dumpcap, "-q", "-p", "-i", "lo", "-f", "host "+host, "-w", "call.pcapng"))
	if !c.catchUp() {
		if output := c.read("output"); strings.Contains(output, "permi") {
			t.Skip("capturing on loopback is not permitted: ", output)
		}
		t.Fatal("dumpcap has stopped")
	}
	return func() string {
		c.catchUp()
		must(t, c.cmd.Process.Signal(syscall.SIGTERM))
		<-c.exited
		return filepath.Join(c.dir, "call.pcapng")
	}
}

// asOnTheWire is all of a text's record that a capture can show.
func asOnTheWire(records []call.Record) (lines []string) {
	for _, r := range records {
		lines = append(lines, fmt.Sprint(r.Kind, " ", brief(r), " ", whereabouts(r)))
		for _, m := range r.Transcript {
			// A last word's report races the session's end, and in real-time text the API's words look like a desk's, which have no delivery.
			if m.Text == closing || m.Text == transferred || m.Via == call.RTT {
				m.Delivery = ""
			}
			lines = append(lines, fmt.Sprint(turn(m), " ", m.Via, " ", m.Delivery, " ", m.Media, " ", m.SentAt, " ", m.OutOfOrder))
		}
	}
	return lines
}

func TestReplayOfTexts(t *testing.T) {
	t.Parallel()
	for name, story := range map[string]func(*daemon, *sim.Caller, *tap){"MSRP": textsByMSRP, "MESSAGE": textsByMessage, "RTT": typesInRealTime} {
		for _, source := range []string{"tap", "dumpcap"} {
			t.Run(name+" by "+source, func(t *testing.T) {
				t.Parallel()
				d, wire := startTextCentre(t, "answer: auto", ""), newTap(t)
				save := wire.save
				if source == "dumpcap" {
					save = captureHost(t, d)
				}
				conn, err := wire.dial("udp", d.address["sip/udp"])
				must(t, err)
				caller, err := sim.CallerOn(conn, "udp", "+1"+texterNumber)
				must(t, err)
				defer caller.Close()
				story(d, caller, wire)
				d.expect(func(r call.Record) string { return string(r.State) }, "ended")
				replayed := replay(t, "--config", filepath.Join(d.dir, "spillway.yaml"), save())
				if diff := cmp.Diff(asOnTheWire(d.calls()), asOnTheWire(replayed)); diff != "" {
					t.Errorf("the replay (+) differs from the live session (-):\n%s", diff)
				}
			})
		}
	}
}

func textsByMSRP(d *daemon, caller *sim.Caller, wire *tap) {
	x := openText(d, sim.TextCentre{Dial: wire.dial}, caller)
	must(d, x.Write(sim.Words{Content: manyScripts, ChunkSize: 7, Sent: "2026-03-01T02:10:20Z"}))
	x.passes("centre", "#L")
	must(d, x.Locate(sim.Circle(38.940517, -104.702265, 9)))
	d.act("messages", `{"preset": "where"}`)
	x.passes("texter", whereIsIt)
	d.expect(lastDelivery, "delivered")
	x.Drop()
	must(d, x.Resume())
	for range 2 {
		must(d, x.Write(sim.Words{Content: "41 elm st", Sent: "2026-03-01T02:10:05Z"}))
	}
	must(d, x.Write(sim.Words{Type: "image/png", Content: "\x89PNG\r\n"}))
	x.passes("texter", noMedia)
	d.act("transfer", `{"to": "Pine County"}`)
	x.passes("texter", transferring)
	x.passes("centre", "#T PINE")
	must(d, x.Join(pineCounty, "We have your text"))
	d.act("messages", `{"private": true, "text": "Dog in the yard"}`)
	x.passes("agency", "#P Dog in the yard")
	d.expect(lastDelivery, "delivered")
	d.act("release", "{}")
	x.isClosedWith(transferred)
}

func textsByMessage(d *daemon, caller *sim.Caller, _ *tap) {
	gets := func(want string) {
		if m, err := caller.Accept("MESSAGE"); err != nil || m.Body != want {
			d.Fatalf("the texter gets %q (%v), want %q", m.Body, err, want)
		}
	}
	must(d, caller.Text(manyScripts))
	d.act("messages", `{"preset": "where"}`)
	gets(whereIsIt)
	d.expect(lastDelivery, "delivered")
	must(d, caller.Text("41 elm st"))
	d.act("release", "{}")
	gets(closing)
	d.expect(dialogue, "caller: "+manyScripts+" | call_taker: "+whereIsIt+" | caller: 41 elm st | system: "+closing)
}

func typesInRealTime(d *daemon, caller *sim.Caller, wire *tap) {
	const reply = "Help is coming"
	keys := listenUDP(d, "127.0.0.1")
	answer, err := caller.Ask("INVITE", sim.TextOffer(keys.LocalAddr().(*net.UDPAddr)), 200)
	must(d, err)
	must(d, caller.Send(caller.Request("ACK", "")))
	found := regexp.MustCompile(`(?s)c=IN IP4 (\S+).*m=text (\d+)`).FindStringSubmatch(answer.Body)
	if found == nil {
		d.Fatalf("the answer is %q", answer.Body)
	}
	far, err := net.ResolveUDPAddr("udp", found[1]+":"+found[2])
	must(d, err)
	for i, packet := range sim.TextPackets("\uFEFF", "fire ", "at ", "14", "\b\b41 ", "Elm 🔥", "", "") {
		if i != 2 && i != 3 { // which are lost, and which the next one repeats
			wire.note(keys.LocalAddr(), far, packet)
			_, err := keys.WriteTo(packet, far)
			must(d, err)
		}
	}
	d.expect(dialogue, "caller: fire at 41 Elm 🔥")

	d.act("messages", fmt.Sprintf(`{"text": %q}`, reply))
	must(d, keys.SetReadDeadline(time.Now().Add(patience)))
	for packet := []byte(nil); !bytes.Contains(packet, []byte(reply)); wire.note(far, keys.LocalAddr(), packet) {
		packet = make([]byte, 1500)
		n, err := keys.Read(packet)
		must(d, err)
		packet = packet[:n]
	}
	d.expect(lastDelivery, "sent")
	must(d, caller.HangUp())
}
