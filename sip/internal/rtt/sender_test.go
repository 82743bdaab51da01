package rtt

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"spillway/internal/peer"
)

type timed struct {
	at     time.Duration
	packet []byte
}

// typing is what is added at each moment.
type typing map[time.Duration]string

func (ty typing) through(s *Sender, until time.Duration) (packets []timed) {
	for now := time.Duration(0); now <= until; now += 100 * ms {
		s.Add(ty[now])
		if packet := s.Next(now); packet != nil {
			packets = append(packets, timed{now, packet})
		}
	}
	return packets
}

func fixedSender(red uint8, cps int) *Sender {
	s := NewSender()
	s.Expect(98, red, cps)
	s.header.SSRC, s.header.SequenceNumber, s.header.Timestamp = 7, 1, 0
	return s
}

// Each line is the RTP header's three words, the headers of RFC 2198 if any, and the text.
func TestPackets(t *testing.T) {
	for red, want := range map[uint8][]string{
		0: {
			"80e20001 00000000 00000007 efbbbf",
			"80620002 0000012c 00000007 4869",
			"80620003 00000258 00000007",
			"80e20004 000007d0 00000007 c3a9",
			"80620005 000008fc 00000007",
			"80e20006 0000571c 00000007 efbbbf",
			"80620007 00005848 00000007",
		},
		100: {
			"80e40001 00000000 00000007 e2000000 e2000000 62 efbbbf",
			"80640002 0000012c 00000007 e204b000 e204b003 62 efbbbf 4869",
			"80640003 00000258 00000007 e2096003 e204b002 62 efbbbf 4869",
			"80640004 00000384 00000007 e2096002 e204b000 62 4869",
			"80e40005 000007d0 00000007 e215e000 e2113000 62 c3a9",
			"80640006 000008fc 00000007 e215e000 e204b002 62 c3a9",
			"80640007 00000a28 00000007 e2096002 e204b000 62 c3a9",
			"80e40008 00005848 00000007 e2fffc00 e2fffc00 62 efbbbf",
		},
	} {
		var got []string
		for _, p := range (typing{100 * ms: "H", 200 * ms: "i", 2000 * ms: "é"}).through(fixedSender(red, 0), 22600*ms) {
			got = append(got, fmt.Sprintf("%x", p.packet))
		}
		if strings.Join(got, "\n") != strings.ReplaceAll(strings.Join(want, "\n"), " ", "") {
			t.Errorf("with red %d, got\n%s", red, strings.Join(got, "\n"))
		}
	}
}

func TestTextTooOldIsNotRepeated(t *testing.T) {
	s := fixedSender(100, 0)
	s.Next(0)
	if got := s.Next(17 * time.Second)[12:]; string(got) != "\x62" {
		t.Errorf("got % x", got)
	}
}

func TestRate(t *testing.T) {
	const family = "👨\u200d👩\u200d👧"
	for _, cps := range []int{1, 6, 30, 1000} {
		s, text := fixedSender(0, cps), strings.Repeat(family, 100)
		packets := typing{0: text}.through(s, 20*time.Minute)
		var all strings.Builder
		for i, p := range packets {
			block, characters := strings.TrimPrefix(string(p.packet[12:]), "\ufeff"), 0
			for _, q := range packets[i:] {
				if q.at-p.at <= 10*time.Second {
					characters += utf8.RuneCount(q.packet[12:])
				}
			}
			if all.WriteString(block); characters > 10*cps || len(block) > maxBlockBytes || strings.ReplaceAll(block, family, "") != "" {
				t.Fatalf("at %d cps, %d characters go from %v, starting with %q", cps, characters, p.at, block)
			}
		}
		if all.String() != text || s.Unsent() != 0 {
			t.Errorf("at %d cps, %d bytes are unsent", cps, s.Unsent())
		}
	}
}

func TestEndlessCharacterIsSent(t *testing.T) {
	for _, cps := range []int{5, 1000} {
		s := fixedSender(0, cps)
		if (typing{0: strings.Repeat("\u0301", 200)}).through(s, time.Minute); s.Unsent() != 0 {
			t.Errorf("at %d cps, %d bytes are unsent", cps, s.Unsent())
		}
	}
}

func TestQueue(t *testing.T) {
	s := NewSender()
	if !s.Add(strings.Repeat("x", 8189)) || s.Add("four") || !s.Add("\xff") || s.Unsent() != 8192 {
		t.Errorf("%d bytes are waiting", s.Unsent())
	}
	if packet := s.Next(time.Hour); packet[2] >= 0x80 || s.Unsent() != 8192-299 || !s.Add("four") {
		t.Errorf("%d bytes are waiting after % x", s.Unsent(), packet[:12])
	}
}

// Wireshark dissects RFC 2198, and shows the T.140 inside it as bytes.
func TestWiresharkReadsOurPackets(t *testing.T) {
	tshark, text2pcap := peer.Program(t, "tshark", "tshark"), peer.Program(t, "text2pcap", "wireshark-common")
	var dump []byte
	for _, p := range (typing{100 * ms: "Hi", 400 * ms: "é"}).through(fixedSender(100, 0), 600*ms) {
		dump = fmt.Appendf(dump, "0000 % x\n", p.packet)
	}
	hex, pcap := filepath.Join(t.TempDir(), "text.hex"), filepath.Join(t.TempDir(), "text.pcap")
	if err := os.WriteFile(hex, dump, 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(text2pcap, "-u", "11000,11000", hex, pcap).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	args := []string{"-n", "-r", pcap, "-d", "udp.port==11000,rtp", "-d", "rtp.pt==100,rtp_rfc2198", "-T", "fields"}
	for field := range strings.FieldsSeq("rtp.marker rtp.seq rtp.p_type rtp.timestamp-offset rtp.block-length rtp.payload _ws.expert") {
		args = append(args, "-e", field)
	}
	out, err := exec.Command(tshark, args...).Output()
	got := strings.NewReplacer("True", "1", "False", "0", "<MISSING>,", "").Replace(string(out)) // versions differ
	want := `1 1 100,98,98,98 0,0     0,0 e2000000e200000062efbbbf,efbbbf
	         0 2 100,98,98,98 300,300 0,3 e204b000e204b00362efbbbf4869,efbbbf,4869
	         0 3 100,98,98,98 600,300 3,2 e2096003e204b00262efbbbf4869c3a9,efbbbf,4869,c3a9`
	if err != nil || !slices.Equal(strings.Fields(got), strings.Fields(want)) {
		t.Errorf("%v in\n%s", err, out)
	}
}
