package pcap

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/peer"
	"spillway/internal/wiretap"
)

// wireshark runs one of Wireshark's programs and returns its output.
func wireshark(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), peer.Program(t, program, "tshark"), args...).Output()
	if err != nil {
		t.Fatalf("%s %q: %v", program, args, err)
	}
	return string(out)
}

// agreeWithTshark compares every UDP payload, every byte of each TCP flow, and the start of each SIP
// message. The capture must hold no retransmissions.
func agreeWithTshark(t *testing.T, path string) {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	got := play(t, file)
	if len(got.notes) > 0 {
		t.Errorf("notes: %q", got.notes)
	}

	var datagrams []string
	streams := map[string]string{}
	var messages int
	out := wireshark(t, "tshark", append([]string{"-r", path, "-Y", "(udp or tcp.len > 0) and not icmp"}, strings.Fields(`-n -T fields --disable-protocol http
		-e ip.src -e ipv6.src -e udp.srcport -e tcp.srcport -e ip.dst -e ipv6.dst -e udp.dstport -e tcp.dstport
		-e udp.payload -e tcp.payload -e sip.Request-Line -e sip.Status-Line`)...)...)
	for line := range strings.Lines(out) {
		f := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		flow := f[0] + f[1] + " " + f[2] + f[3] + " " + f[4] + f[5] + " " + f[6] + f[7]
		if f[2] != "" {
			datagrams = append(datagrams, flow+" "+f[8])
		} else {
			streams[flow] += f[9]
		}
		if start := f[10] + f[11]; start != "" {
			messages++
			if !bytes.Contains(got.all(), []byte(start+"\r\n")) {
				t.Errorf("the SIP message %q is missing", start)
			}
		}
	}
	if messages == 0 {
		t.Error("tshark shows no SIP")
	}

	name := func(f Flow) string {
		return fmt.Sprint(f.From.Addr(), " ", f.From.Port(), " ", f.To.Addr(), " ", f.To.Port())
	}
	var gotDatagrams []string
	for _, d := range got.datagrams {
		gotDatagrams = append(gotDatagrams, fmt.Sprintf("%s %x", name(d.flow), d.data))
	}
	gotStreams := map[string]string{}
	for _, s := range got.streams {
		gotStreams[name(s.flow)] += fmt.Sprintf("%x", s.data)
	}
	if diff := cmp.Diff(datagrams, gotDatagrams) + cmp.Diff(streams, gotStreams); diff != "" {
		t.Errorf("(-tshark +ours):\n%s", diff)
	}
}

func TestPublicCapturesAgreeWithTshark(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(peer.Shared(t, "public/pcap"), "*.pcap"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no captures: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { agreeWithTshark(t, path) })
	}
}

func TestFilesWrittenByWiresharkAgreeWithTshark(t *testing.T) {
	invite := []byte("INVITE urn:service:sos SIP/2.0\r\nContent-Length: 4000\r\n\r\n" + strings.Repeat("pidf", 1000))
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	for i, ends := range [][2]string{{alice, bob}, {alice6, bob6}} {
		file := tapped(t, wiretap.New, func(tap *wiretap.Tap) {
			tap.UDP(epoch.Add(time.Duration(i)*time.Second), ends[0], ends[1], invite)
			tap.TCP(epoch.Add(2*time.Second), ends[0], ends[1], invite)
			tap.TCP(epoch.Add(3*time.Second), ends[1], ends[0], []byte("SIP/2.0 200 OK\r\nContent-Length: 0\r\n\r\n"))
		})
		if err := os.WriteFile(path(fmt.Sprint(i)), file, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	wireshark(t, "editcap", "-F", "nsecpcap", "-L", "-C", "14", "-T", "rawip", path("1"), path("raw"))
	wireshark(t, "mergecap", "-F", "pcapng", "-w", path("merged"), path("0"), path("raw"))
	wireshark(t, "editcap", "-a", "2:a comment", path("merged"), path("mixed"))
	for _, name := range []string{"0", "raw", "mixed"} {
		t.Run(name, func(t *testing.T) { agreeWithTshark(t, path(name)) })
	}
}
