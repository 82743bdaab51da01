package reports

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
)

const ours, theirs, other = 0x0a0b0c0d, 0x01020304, 0x05060708

// start is the time of the sender report in RFC 3550 figure 2: 0xb44db705.20000000 in NTP.
var start = time.Date(1995, 11, 10, 11, 33, 25, 125e6, time.UTC)

const theirReport = "\x80\xc8\x00\x06\x01\x02\x03\x04\xb4\x4d\xb7\x05\x20\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\xa0"

func at(ms int) time.Time { return start.Add(time.Duration(ms) * time.Millisecond) }

func receive(r *Reporter, ssrc uint32, seqs ...uint16) {
	for _, seq := range seqs {
		r.Received(&rtp.Header{SSRC: ssrc, SequenceNumber: seq}, true, start)
	}
}

func blocks(t *testing.T, packet []byte) []rtcp.ReceptionReport {
	t.Helper()
	var compound rtcp.CompoundPacket
	if err := compound.Unmarshal(packet); err != nil {
		t.Fatalf("%v in %x", err, packet)
	}
	if sender, ok := compound[0].(*rtcp.SenderReport); ok {
		return sender.Reports
	}
	return compound[0].(*rtcp.ReceiverReport).Reports
}

func TestGoodbyeOnTheWire(t *testing.T) {
	r := New(ours, start)
	r.cname = "abc"
	r.Heard([]byte(theirReport), start)
	receive(r, theirs, 10, 11, 13)
	r.Sent(840, 160, at(4980))
	r.Sent(1000, 160, at(5000))
	want := "81c8000c 0a0b0c0d b44db70a 60000000 00000bb8 00000002 00000140" + // 250 ms after timestamp 1000
		"01020304 40000001 0000000d 00000000 b7052000 00054000" + // LSR and DLSR as in figure 2
		"81ca0003 0a0b0c0d 01036162 63000000" +
		"81cb0001 0a0b0c0d"
	if got := hex.EncodeToString(r.Goodbye(at(5250))); got != strings.ReplaceAll(want, " ", "") {
		t.Errorf("got %s", got)
	}
}

func TestLoss(t *testing.T) {
	for name, tc := range map[string]struct {
		earlier, seqs []uint16
		want          string // highest, lost in all, and 256ths lost since the earlier report
	}{
		"none":               {nil, []uint16{5, 6, 7}, "7 0 0"},
		"two of five":        {nil, []uint16{5, 6, 9}, "9 2 102"},
		"out of order":       {nil, []uint16{5, 7, 6}, "7 0 0"},
		"a duplicate":        {nil, []uint16{5, 6, 6}, "6 16777215 0"},
		"a wrap":             {nil, []uint16{65534, 0, 65535, 2}, "65538 1 51"},
		"a stray":            {nil, []uint16{5, 9000, 6, 9001, 7}, "7 0 0"},
		"a leap":             {nil, []uint16{5, 7, 9000, 9001, 9002}, "9002 0 0"},
		"a leap back":        {nil, []uint16{500, 502, 5, 6, 7}, "7 0 0"},
		"a long dropout":     {nil, []uint16{1, 3000}, "3000 2998 255"},
		"loss before":        {[]uint16{1, 4}, []uint16{5, 6}, "6 2 0"},
		"loss before, again": {[]uint16{1, 4}, []uint16{6}, "6 3 128"},
		"only a latecomer":   {[]uint16{1, 4}, []uint16{2}, "4 1 0"},
	} {
		r := New(ours, start)
		receive(r, theirs, tc.earlier...)
		r.Due(at(10e3))
		receive(r, theirs, tc.seqs...)
		b := blocks(t, r.Due(at(20e3)))[0]
		if got := fmt.Sprint(b.LastSequenceNumber, b.TotalLost, b.FractionLost); got != tc.want {
			t.Errorf("%s: got %s, want %s", name, got, tc.want)
		}
	}
}

func TestLossIsClamped(t *testing.T) {
	if most, least := signed24(1<<30), signed24(-1<<30); most != 0x7fffff || least != 0x800000 {
		t.Errorf("got %x and %x", most, least)
	}
}

func TestJitter(t *testing.T) {
	r := New(ours, start)
	for seq, p := range []struct {
		timestamp uint32
		ms        int
		isAudio   bool
	}{
		{1<<32 - 160, 0, true},
		{0, 20, true},
		{160, 80, true}, // 320 ticks late: 320/16 = 20
		{160, 81, false},
		{320, 82, true}, // 144 less late: 20 + (144-20)/16 = 27.75
	} {
		r.Received(&rtp.Header{SSRC: theirs, SequenceNumber: uint16(seq), Timestamp: p.timestamp}, p.isAudio, at(p.ms))
	}
	if b := blocks(t, r.Goodbye(at(100)))[0]; b.Jitter != 27 || b.TotalLost != 0 {
		t.Errorf("got %+v", b)
	}
}

func TestChangeOfSource(t *testing.T) {
	r := New(ours, start)
	receive(r, theirs, 1, 3)
	r.Heard([]byte(theirReport), start)
	r.Heard([]byte(strings.Replace(theirReport, "\x01\x02\x03\x04", "\x05\x06\x07\x08", 1)), start)
	for seq := range uint16(5) {
		r.Received(&rtp.Header{SSRC: other, SequenceNumber: seq}, false, start)
	}
	receive(r, other, 40)
	if b := blocks(t, r.Due(at(10e3)))[0]; b.SSRC != theirs || b.TotalLost != 1 || b.LastSenderReport != 0xb7052000 {
		t.Errorf("after digits and a stray, got %+v", b)
	}
	receive(r, other, 41, 42)
	if b := blocks(t, r.Due(at(20e3)))[0]; b != (rtcp.ReceptionReport{SSRC: other, LastSequenceNumber: 42}) {
		t.Errorf("got %+v", b)
	}
}

func TestHeard(t *testing.T) {
	for name, tc := range map[string]struct {
		packet string
		want   uint32
	}{
		"alone":             {theirReport, 0xb7052000},
		"a bad part after":  {theirReport + "\x81\xca\x00\x09", 0xb7052000},
		"cut short":         {theirReport[:27], 0},
		"a missing block":   {"\x81" + theirReport[1:], 0},
		"too long a length": {"\x80\xc8\x00\x07" + theirReport[4:], 0},
		"a receiver report": {"\x80\xc9" + theirReport[2:], 0},
		"version 1":         {"\x40" + theirReport[1:], 0},
		"nothing":           {"", 0},
	} {
		r := New(ours, start)
		receive(r, theirs, 1)
		r.Heard([]byte(tc.packet), start)
		if b := blocks(t, r.Goodbye(at(1000)))[0]; b.LastSenderReport != tc.want || (b.Delay == 0) != (tc.want == 0) {
			t.Errorf("%s: got %+v", name, b)
		}
	}
}

func TestReportsAfterThePacketsStop(t *testing.T) {
	r := New(ours, start)
	r.Sent(0, 160, start)
	receive(r, theirs, 1)
	for i, want := range []string{"81c8", "80c8", "80c9"} {
		if got := hex.EncodeToString(r.Due(at((i + 1) * 10e3))[:2]); got != want {
			t.Errorf("report %d begins %s, want %s", i, got, want)
		}
	}
}

func TestIntervals(t *testing.T) {
	names, waits := map[string]bool{}, map[int]bool{}
	for range 100 {
		r, now := New(ours, start), 0
		names[r.cname] = true
		for _, mean := range []int{2500, 5000, 5000} {
			wait := 0
			for r.Due(at(now+wait)) == nil {
				wait++
			}
			if wait < mean/2 || wait > mean*3/2 {
				t.Fatalf("waited %d ms, for a mean of %d", wait, mean)
			}
			now, waits[wait] = now+wait, true
		}
	}
	if len(names) != 100 || len(waits) < 200 {
		t.Errorf("only %d names and %d intervals", len(names), len(waits))
	}
}

func TestNTPWraps(t *testing.T) {
	if got := ntp(time.Date(2036, 2, 7, 6, 28, 17, 5e8, time.UTC)); got != 0x1_80000000 {
		t.Errorf("got %x", got)
	}
}

func TestAPacketAllocatesNothing(t *testing.T) {
	r, h := New(ours, start), &rtp.Header{SSRC: theirs}
	if n := testing.AllocsPerRun(100, func() {
		h.SequenceNumber++
		r.Sent(0, 160, start)
		r.Received(h, true, start)
		r.Due(start)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzReporter(f *testing.F) {
	f.Add([]byte(theirReport), []byte("\x00\xff\xff\x00\x00\x01\x03\x00\x07\x03\x00\x08"))
	f.Fuzz(func(t *testing.T, control, arrivals []byte) {
		r := New(ours, start)
		r.Heard(control, start)
		for ms := 0; len(arrivals) >= 3; ms, arrivals = ms+1000, arrivals[3:] {
			seq := uint16(arrivals[1])<<8 | uint16(arrivals[2])
			h := rtp.Header{SSRC: theirs + uint32(arrivals[0]&1), SequenceNumber: seq, Timestamp: uint32(seq) << 16}
			r.Received(&h, arrivals[0]&2 != 0, at(ms))
			if packet := r.Due(at(ms)); packet != nil {
				blocks(t, packet)
			}
		}
		blocks(t, r.Goodbye(at(1e9)))
	})
}
