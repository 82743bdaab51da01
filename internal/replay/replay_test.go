package replay

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/pion/rtp"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/format"
	"spillway/internal/peer"
	"spillway/internal/sim"
	"spillway/internal/wiretap"
	"spillway/tty"
)

// run replays standard input, or else the files.
func run(t *testing.T, f format.Format, stdin io.Reader, paths ...string) string {
	t.Helper()
	var out strings.Builder
	if stdin != nil {
		paths = []string{"-"}
	}
	r := Replay{Config: config.Default(), Format: f, Out: &out, Note: func(note string) { t.Log(note) }}
	if err := r.Run(paths, stdin); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func decode[T any](t *testing.T, lines string) (all []T) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var item T
		if err := json.Unmarshal([]byte(line), &item); err != nil {
			t.Fatal(err)
		}
		all = append(all, item)
	}
	return all
}

func records(t *testing.T, capture []byte) []call.Record {
	t.Helper()
	return decode[call.Record](t, run(t, format.JSONLines, bytes.NewReader(capture)))
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func frame(position string, spill ali.Spill) []byte {
	return ali.Frame{Type: '1', Position: position, Text: ali.LayoutNamed("30w").Write(spill)}.Append(nil)
}

func erase(position string) []byte {
	return ali.Frame{Type: ali.TypeErase, Position: position}.Append(nil)
}

// compare checks the fields that an expected line lists. Its null stands for absent, false or empty.
func compare(t *testing.T, path string, want, got any) {
	t.Helper()
	if fields, ok := want.(map[string]any); ok {
		have, _ := got.(map[string]any)
		for key, value := range fields {
			if key != "case" {
				compare(t, path+"."+key, value, have[key])
			}
		}
	} else if got != want && (want != nil || got != false) {
		t.Errorf("%s is %v, want %v", path, got, want)
	}
}

// TestCaptures replays each capture that has expected records beside it. To add a feed, add the two files.
func TestCaptures(t *testing.T) {
	expectations, _ := filepath.Glob("../../testdata/spills/*.expected.jsonl")
	if len(expectations) == 0 {
		t.Fatal("there are no captures")
	}
	for _, expected := range expectations {
		captures, _ := filepath.Glob(strings.TrimSuffix(expected, "expected.jsonl") + "???")
		t.Run(filepath.Base(captures[0]), func(t *testing.T) {
			out := run(t, format.JSONLines, nil, captures[0])
			want, got := decode[map[string]any](t, string(readFile(t, expected))), decode[map[string]any](t, out)
			if len(got) != len(want) {
				t.Fatalf("%d calls, want %d", len(got), len(want))
			}
			for i := range want {
				compare(t, fmt.Sprint(want[i]["case"]), want[i], got[i])
			}

			for name, in := range map[string]io.Reader{"gzip": strings.NewReader(zipped(string(readFile(t, captures[0])))), "byte by byte": iotest.OneByteReader(bytes.NewReader(readFile(t, captures[0])))} {
				if diff := cmp.Diff(out, run(t, format.JSONLines, in)); diff != "" {
					t.Errorf("%s: %s", name, diff)
				}
			}
		})
	}
}

func TestBadInputHarmsNoOtherCallAndHidesNone(t *testing.T) {
	first, middle, last := frame("01", sim.House("3035550101")), frame("02", sim.House("3035550102")), frame("03", sim.House("3035550103"))
	badCheck := append(slices.Clone(middle[:len(middle)-1]), middle[len(middle)-1]^0x40)
	noise := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for name, tc := range map[string]struct {
		between []byte
		want    string // the callback, street and first warning of each call in between
	}{
		"a megabyte of noise":  {noise, ""},
		"bad check and resend": {slices.Concat(badCheck, middle), "3035550102 W LARKSPUR LN"},
		"bad check alone":      {badCheck, "3035550102 W LARKSPUR LN the spill's frame has a wrong check byte"},
		"cut in its street":    {middle[:105], "3035550102  the spill's frame was cut off"},
		"cut after its street": {middle[:220], "3035550102 W LARKSPUR LN the spill's frame was cut off"},
		"no end":               {slices.Concat(middle[:len(middle)-2], bytes.Repeat([]byte{' '}, 1<<20)), "3035550102 W LARKSPUR LN the spill's frame ran past"},
		"unknown text":         {ali.Frame{Type: '1', Position: "02", Text: "MAN DOWN \x1b[2J NEAR THE MILL"}.Append(nil), "  no layout fits"},
	} {
		t.Run(name, func(t *testing.T) {
			capture := slices.Concat(first, tc.between, last)
			got := records(t, capture)
			if a, z := got[0], got[len(got)-1]; a.Caller.Callback != "3035550101" || z.Caller.Callback != "3035550103" || len(a.Warnings)+len(z.Warnings) > 0 {
				t.Errorf("the neighbours are %+v and %+v", a, z)
			}
			between := ""
			for _, r := range got[1 : len(got)-1] {
				between += strings.Join(append([]string{r.Caller.Callback, r.Location.Address.Street}, r.Warnings...), " ")
				if r.Raw == "" || r.Position != "02" {
					t.Errorf("a record lacks its raw text or position: %+v", r)
				}
			}
			warned := strings.Contains(between, "frame")
			if !strings.HasPrefix(between, tc.want) || len(got) != 2+min(len(tc.want), 1) || warned != strings.Contains(tc.want, "frame") {
				t.Errorf("%d calls; between is %q, want %q", len(got), between, tc.want)
			}
			if table := run(t, format.Table, bytes.NewReader(capture)); strings.Contains(table, "\x1b") {
				t.Errorf("an escape reached the terminal: %q", table)
			}
		})
	}
}

func TestOrderHoldsPastTheWindowInBoundedMemory(t *testing.T) {
	const calls = 30000
	random := rand.New(rand.NewPCG(1, 1))
	endsAt := make([]int, calls)
	serials := make([]int, calls)
	for i := range calls {
		serials[i], endsAt[i] = i, i+random.IntN(50)
		if random.IntN(1000) == 0 {
			endsAt[i] += random.IntN(calls)
		}
	}
	slices.SortStableFunc(serials, func(a, b int) int { return endsAt[a] - endsAt[b] })

	var out, want bytes.Buffer
	o := &order{out: &out}
	defer o.discard()
	for i, serial := range serials {
		fmt.Fprintf(&want, "%999d\n", i)
		if err := o.put(serial, fmt.Appendf(nil, "%999d\n", serial)); err != nil || o.size > windowBytes {
			t.Fatalf("%v, with %d bytes waiting", err, o.size)
		}
	}
	if err := o.finish(); err != nil || !bytes.Equal(out.Bytes(), want.Bytes()) || len(o.holes) == 0 {
		t.Errorf("%v; %d bytes out of order or missing, with %d holes", err, out.Len(), len(o.holes))
	}
}

func TestPacketCaptureGivesOneRecordOfSpillCallAndTones(t *testing.T) {
	const network, psap, server = "192.0.2.1", "192.0.2.2", "192.0.2.3"
	message := func(start, cseq, host, extra string) []byte {
		sdp := "v=0\r\nc=IN IP4 " + host + "\r\nm=audio 6000 RTP/AVP 8\r\n"
		return fmt.Appendf(nil, "%s\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK1\r\nFrom: <sip:+13035550163@h>;tag=a\r\nTo: <urn:service:sos>\r\n"+
			"Call-ID: x\r\nCSeq: %s\r\nSubject: %s\r\nContent-Type: application/sdp\r\nContent-Length: %d\r\n\r\n%s", start, network, cseq, extra, len(sdp), sdp)
	}
	began := time.Date(2026, 3, 9, 10, 0, 0, 0, time.UTC)
	for _, name := range []string{"pcap and UDP", "pcapng and TCP"} {
		var capture bytes.Buffer
		tap := wiretap.New(&capture)
		signal := tap.UDP
		if name == "pcapng and TCP" {
			capture.Reset()
			tap = wiretap.NewNG(&capture)
			signal = tap.TCP
		}
		now := began
		later := func() time.Time { now = now.Add(sim.PacketTime); return now }

		signal(now, network+":5060", psap+":5060", message("INVITE urn:service:sos SIP/2.0", "1 INVITE", network, strings.Repeat("long ", 1000)))
		tap.TCP(later(), psap+":40000", server+":80", []byte("GET /303-555-0199 HTTP/1.1\r\n\r\n"))
		signal(later(), psap+":5060", network+":5060", message("SIP/2.0 200 OK", "1 INVITE", psap, ""))
		for piece := range slices.Chunk(frame("04", sim.PhaseII("3035550163", "3035110179", 38.9, -104.7, 9)), 7) {
			tap.TCP(later(), server+":10001", psap+":40001", piece)
		}
		for _, packet := range sim.Packets(rtp.Header{PayloadType: 8, SequenceNumber: 65530}, tty.Encode("FIRE AT 41 ELM GA")) {
			tap.UDP(later(), network+":6000", psap+":6000", packet)
		}
		tap.TCP(later(), server+":10001", psap+":40001", erase("04"))
		signal(later(), network+":5060", psap+":5060", message("BYE sip:psap@h SIP/2.0", "2 BYE", network, ""))
		if err := tap.Close(); err != nil {
			t.Fatal(err)
		}

		got := records(t, capture.Bytes())
		if len(got) != 1 || len(got[0].Transcript) != 1 {
			t.Fatalf("%s: got %+v", name, got)
		}
		r := got[0]
		want := fmt.Sprint(call.CallerHungUp, "04", 38.9, "FIRE AT 41 ELM GA", began, now, []string{})
		if got := fmt.Sprint(r.EndReason, r.Position, r.Location.Lat, r.Transcript[0].Text, r.StartedAt, r.EndedAt, r.Warnings); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestPublicCapturesGiveTheCallsThatTsharkShows(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(peer.Shared(t, "public/pcap"), "*.pcap*"))
	tshark := peer.Program(t, "tshark", "tshark")
	if len(paths) == 0 {
		t.Fatal("there are no captures")
	}
	for _, path := range paths {
		out, err := exec.Command(tshark, "-n", "-r", path, "-Y", "sip", "-T", "fields", "-E", "occurrence=f",
			"-e", "sip.Call-ID", "-e", "sip.CSeq.method", "-e", "sip.Status-Code", "-e", "sip.from.addr", "-e", "frame.time_epoch").Output()
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		calls := map[string]int{}
		for line := range strings.Lines(string(out)) {
			f := strings.Split(line, "\t")
			i, known := calls[f[0]]
			switch {
			case !known && f[1] == "INVITE":
				calls[f[0]], want = len(want), append(want, f[3]+" "+f[4][:len("1234567890.123456")]+" ringing")
			case known && f[1] == "INVITE" && f[2] == "200":
				want[i] = strings.Replace(want[i], "ringing", "active", 1)
			case known && f[1] == "BYE":
				want[i] = strings.Replace(want[i], "active", "ended", 1)
			}
		}
		var got []string
		for _, r := range records(t, readFile(t, path)) {
			got = append(got, fmt.Sprintf("%s %d.%06d %s", r.Parties[0].URI, r.StartedAt.Unix(), r.StartedAt.Nanosecond()/1000, r.State))
		}
		if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
			t.Errorf("%s: %s", filepath.Base(path), diff)
		}
	}
}
