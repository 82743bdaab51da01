package ali

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

func wire(frames ...Frame) string {
	var p []byte
	for _, f := range frames {
		p = f.Append(p)
	}
	return string(p)
}

func frameAll(chunks ...[]byte) []Frame {
	var framer Framer
	var frames []Frame
	for _, chunk := range chunks {
		frames = framer.Append(frames, chunk)
	}
	return framer.Pause(frames)
}

var (
	ignoreCheck = cmpopts.IgnoreFields(Frame{}, "Check", "Checked", "WantCheck")
	heartbeat   = Frame{Type: TypeHeartbeat}
	first       = Frame{Type: '2', Position: "101", Text: "FIRST CALLER\rLINE 2"}
	second      = Frame{Type: '1', Position: "07", Text: "SECOND CALLER"}
)

func with(f Frame, damage Damage) Frame {
	f.Damage = damage
	return f
}

func TestHeartbeatHasItsKnownBytes(t *testing.T) {
	if got := wire(heartbeat); got != "\x02\x48\x03\x4b" {
		t.Errorf("heartbeat is % x", got)
	}
}

func TestFramer(t *testing.T) {
	one := wire(first)
	for name, tc := range map[string]struct {
		in   string
		want []Frame
	}{
		"back to back": {wire(first, heartbeat, Frame{Type: TypeErase, Position: "01"}, second),
			[]Frame{first, heartbeat, {Type: TypeErase, Position: "01"}, second}},
		"wrong check": {one[:len(one)-1] + "?" + wire(second), []Frame{with(first, BadCheck), second}},
		"lost check":  {wire(heartbeat) + one[:len(one)-1] + wire(second), []Frame{heartbeat, with(first, BadCheck), second}},
		"cut by the next frame": {one[:11] + wire(second),
			[]Frame{{Type: '2', Position: "101", Text: "FIRST", Damage: NoEnd}, second}},
		"cut by the end": {one[:11], []Frame{{Type: '2', Position: "101", Text: "FIRST", Damage: NoEnd}}},
		"starts mid-frame": {one[12:] + wire(second),
			[]Frame{{Text: "CALLER\rLINE 2", Damage: NoStart}, second}},
		"lost only its STX":   {one[1:], []Frame{first}},
		"noise ending in ETX": {"\xff\x03" + one, []Frame{{Text: "\xff", Damage: NoStart}, first}},
		"position and no check": {"\x02101\r1 ELM ST\x03\x0207\rTEXT B\x03",
			[]Frame{{Position: "101", Text: "1 ELM ST"}, {Position: "07", Text: "TEXT B"}}},
		"position touching the text": {"\x0201(303) 555-0100\x03\x0202303-555-0101\x03",
			[]Frame{{Position: "01", Text: "(303) 555-0100"}, {Position: "02", Text: "303-555-0101"}}},
		"bare text": {"\x02303-555-0100 RESD\x03\x02HELLO\x03", []Frame{{Text: "303-555-0100 RESD"}, {Text: "HELLO"}}},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(tc.want, frameAll([]byte(tc.in)), ignoreCheck); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestEveryCheckByte(t *testing.T) {
	seen := map[byte]bool{}
	for a := 0x20; a < 0x100; a++ {
		for _, b := range []byte{' ', '@', 0xa0} {
			f := Frame{Type: '1', Position: "01", Text: "TEXT" + string([]byte{byte(a), b})}
			p := f.Append(nil)
			seen[p[len(p)-1]] = true
			if diff := cmp.Diff([]Frame{f, f, second}, frameAll(p, p, second.Append(nil)), ignoreCheck); diff != "" {
				t.Fatalf("check byte %#02x: %s", p[len(p)-1], diff)
			}
		}
	}
	if len(seen) != 256 {
		t.Errorf("only %d check bytes were tried", len(seen))
	}
}

func TestFrameWithNoEndIsCutAtTheLimit(t *testing.T) {
	frames := frameAll([]byte("\x02101\r"+strings.Repeat("X", 10*MaxFrameBytes)), second.Append(nil))
	if frames[0].Damage != TooLong || len(frames[0].Text) > MaxFrameBytes {
		t.Errorf("first frame %v with %d bytes", frames[0].Damage, len(frames[0].Text))
	}
	if diff := cmp.Diff(second, frames[len(frames)-1], ignoreCheck); diff != "" {
		t.Error(diff)
	}
}

func TestFrameThatResumesAfterAPauseComesAgainWhole(t *testing.T) {
	var framer Framer
	p := first.Append(nil)
	frames := framer.Pause(framer.Pause(framer.Append(nil, p[:11])))
	frames = framer.Append(frames, p[11:])
	want := []Frame{{Type: '2', Position: "101", Text: "FIRST", Damage: NoEnd}, first}
	if diff := cmp.Diff(want, frames, ignoreCheck); diff != "" {
		t.Error(diff)
	}
}

func TestPauseDoesNotSpliceTwoFrames(t *testing.T) {
	var framer Framer
	frames := framer.Pause(framer.Append(nil, first.Append(nil)[:11]))
	frames = framer.Append(frames, second.Append(nil)[11:])
	want := []Frame{{Type: '2', Position: "101", Text: "FIRST", Damage: NoEnd}, {Text: " CALLER", Damage: NoStart}}
	if diff := cmp.Diff(want, frames, ignoreCheck); diff != "" {
		t.Error(diff)
	}
}

func TestNoiseDoesNotSwitchChecksOff(t *testing.T) {
	var framer Framer
	bad := first.Append(nil)
	bad[8] ^= 1
	frames := framer.Append(framer.Pause(framer.Append(nil, []byte("\x02ab\x03"))), bad)
	if last := frames[len(frames)-1]; last.Damage != BadCheck {
		t.Errorf("got %+v", last)
	}
}

func TestGarbageHarmsNoOtherFrame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		garbage := rapid.SliceOfN(rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{STX, ETX, '\r', '1'})), 0, 40)
		stream := heartbeat.Append(nil)
		stream = second.Append(append(first.Append(append(stream, garbage.Draw(t, "before")...)), garbage.Draw(t, "between")...))
		cut := rapid.IntRange(0, len(stream)).Draw(t, "cut")
		frames := frameAll(stream[:cut], stream[cut:])
		for _, want := range []Frame{first, second} {
			if !slices.ContainsFunc(frames, func(f Frame) bool { return cmp.Equal(f, want, ignoreCheck) }) {
				t.Fatalf("%q is not among %+v", want.Text, frames)
			}
		}
	})
}

func FuzzFramer(f *testing.F) {
	f.Add([]byte(wire(first, heartbeat, second)), uint8(1))
	f.Add([]byte("\x02\x03\x02\x02101\rX\x03\x03"), uint8(3))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		chunks := slices.Collect(slices.Chunk(stream, int(size)+1))
		if diff := cmp.Diff(frameAll(stream), frameAll(chunks...)); diff != "" {
			t.Errorf("the split changes the frames: %s", diff)
		}
		var receiver Receiver
		_, reply := receiver.Receive(stream, 0)
		if len(reply) > bytes.Count(stream, []byte{ETX}) {
			t.Errorf("%d answers for fewer frames", len(reply))
		}
	})
}

func TestSniff(t *testing.T) {
	for in, want := range map[string]bool{
		wire(heartbeat): true,
		wire(Frame{Type: '1', Position: "01", Text: house}): true,
		"\x02" + house + "\x03":                             true,
		"GET / HTTP/1.1\r\nPhone: 303-555-0100\r\n\r\n":     false,
		"\x17\x03\x03\x00\x99\xfe\x02H\x03K\x80\x81\x82":    false,
	} {
		if got := Sniff([]byte(in)); got != want {
			t.Errorf("Sniff(%.30q) = %v", in, got)
		}
	}
}
