package wiretap

import (
	"bytes"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/peer"
)

var forms = map[string]func(io.Writer) *Tap{"pcap": New, "pcapng": NewNG}

func TestTsharkFindsNoFault(t *testing.T) {
	tshark := peer.Program(t, "tshark", "tshark")
	// The frame's length, a reassembled UDP length and its checksum, TCP's seq, ack and checksum, and
	// whatever tshark's analysis of the connection objects to. A checksum of 1 is good.
	want := []string{
		"1514,,,,,,", "562,2008,1,,,,", "1514,,,1,1,1,", "594,,,1461,1,1,", "60,,,1,2001,1,",
		"1510,,,,,,", "622,2008,1,,,,", "1514,,,1,1,1,", "634,,,1441,1,1,", "75,,,1,2001,1,",
	}
	for name, start := range forms {
		t.Run(name, func(t *testing.T) {
			var file bytes.Buffer
			tap, at := start(&file), time.Unix(1e9, 0)
			for _, ends := range [][2]string{{"192.0.2.1:40000", "192.0.2.2:40002"}, {"[2001:db8::1]:40000", "[2001:db8::2]:40002"}} {
				tap.UDP(at, ends[0], ends[1], make([]byte, 2000))
				tap.TCP(at, ends[0], ends[1], make([]byte, 2000))
				tap.TCP(at, ends[1], ends[0], []byte{6})
			}
			if err := tap.Close(); err != nil {
				t.Fatal(err)
			}
			cmd := exec.CommandContext(t.Context(), tshark, strings.Fields(`-n -r - -T fields -E separator=,
				-o udp.check_checksum:true -o tcp.check_checksum:true -e frame.len -e udp.length -e udp.checksum.status
				-e tcp.seq -e tcp.ack -e tcp.checksum.status -e tcp.analysis.flags`)...)
			cmd.Stdin = &file
			out, err := cmd.Output()
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(want, strings.Fields(string(out))); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestCloseReportsAFailedWrite(t *testing.T) {
	for name, start := range forms {
		r, w := io.Pipe()
		full := errors.New("disk full")
		r.CloseWithError(full)
		tap := start(w)
		tap.UDP(time.Unix(1e9, 0), "192.0.2.1:5060", "192.0.2.2:5060", []byte("INVITE"))
		if err := tap.Close(); !errors.Is(err, full) {
			t.Errorf("%s: Close returned %v, want %v", name, err, full)
		}
	}
}
