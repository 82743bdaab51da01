package rtt

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

const ms = time.Millisecond

type datagram []byte

func plain(seq uint16, text string) datagram {
	return append([]byte{0x80, 98, byte(seq >> 8), byte(seq), 0, 0, 0, 0, 0, 0, 0, 1}, text...)
}

func red(seq uint16, blocks ...string) datagram {
	d := plain(seq, "").with(1, 100)
	for _, b := range blocks[:len(blocks)-1] {
		d = append(d, 0xe2, 0, 0, byte(len(b)))
	}
	return append(append(d, 98), strings.Join(blocks, "")...)
}

func (d datagram) with(at int, b byte) datagram { d[at] = b; return d }
func (d datagram) marked() datagram             { return d.with(1, d[1]|0x80) }
func (d datagram) stamped(ts byte) datagram     { return d.with(7, ts) }
func (d datagram) from(ssrc byte) datagram      { return d.with(11, ssrc) }

func first() datagram { return plain(1, "a").marked() }

// Packets come 300 ms apart. What each gives ends in a bar, and after the last bar is what Flush gives.
var arrivals = map[string]struct {
	packets []datagram
	want    string
}{
	"in order":           {[]datagram{first(), plain(2, ""), plain(3, "b")}, "a||b|"},
	"out of order":       {[]datagram{first(), plain(3, "c"), plain(2, "b")}, "a||bc|"},
	"duplicates":         {[]datagram{first(), first(), plain(3, "c"), plain(3, "c"), plain(2, "b")}, "a||||bc|"},
	"a latecomer":        {[]datagram{first(), plain(5, "e"), nil, nil, nil, nil, plain(2, "b")}, "a|||||�e||"},
	"two gaps":           {[]datagram{first(), plain(3, "c"), plain(5, "e"), nil, nil, nil, nil}, "a|||||�c|�e|"},
	"a gap at the end":   {[]datagram{first(), plain(3, "")}, "a||�"},
	"the wrap":           {[]datagram{plain(65534, "a").marked(), red(1, "b", "c", "d")}, "a|bcd|"},
	"one generation":     {[]datagram{first(), red(3, "b", "c"), plain(4, "d")}, "a|bc|d|"},
	"five generations":   {[]datagram{first(), red(6, "a", "b", "", "c", "", "d")}, "a|bcd|"},
	"too few":            {[]datagram{first(), red(5, "c", "d", "e")}, "a||�cde"},
	"left out as old":    {[]datagram{red(1, "", "", "a").marked(), red(2, "", "a", ""), red(4, "b").marked()}, "a||b|"},
	"the first are lost": {[]datagram{red(3, "\ufeffa", "b", "c")}, "\ufeffabc|"},
	"the first is late":  {[]datagram{plain(2, "b"), first()}, "|ab|"},
	"no sign of a start": {[]datagram{red(3, "a", "b", "c"), nil, nil, nil, nil, plain(4, "d")}, "||||abc|d|"},

	"a new source":    {[]datagram{first(), plain(3, "c"), plain(1, "x").marked().from(2), first(), plain(2, "y").from(2)}, "a||�cx||y|"},
	"a stray":         {[]datagram{first(), plain(9000, "x").marked(), plain(2, "b")}, "a|�x|b|"},
	"numbered afresh": {[]datagram{first(), plain(2, "b"), plain(1, "x").marked().stamped(9), plain(2, "y").stamped(10)}, "a|b|�x|y|"},
	"another type":    {[]datagram{plain(7, "x").with(1, 0), first(), plain(2, "x").with(1, 20), plain(3, "b")}, "|a||b|"},
	"not RTP":         {[]datagram{first(), plain(2, "x").with(0, 0), plain(2, "x")[:11]}, "a|||"},
	"malformed":       {[]datagram{first(), red(2, "a", "x").with(15, 9), red(2, "a", "x").with(16, 0), red(3, "b", "c")}, "a|||bc|"},
	"padding":         {[]datagram{first(), plain(2, "b\x00\x02").with(0, 0xa0)}, "a|b|"},

	"a split character": {[]datagram{first(), plain(2, "\xf0\x9f"), plain(3, "\x9a"), plain(4, "\x91!")}, "a|||🚑!|"},
	"split by a gap":    {[]datagram{first(), plain(2, "\xf0\x9f"), plain(4, "\x91!")}, "a|||�!"},
	"never finished":    {[]datagram{first(), plain(2, "\xe2\x80")}, "a||�"},
	"invalid":           {[]datagram{first(), plain(2, "\xffb\xc3"), plain(3, "c")}, "a|�b|�c|"},
}

func TestReceiver(t *testing.T) {
	for name, tc := range arrivals {
		var r Receiver
		var got strings.Builder
		for i, d := range tc.packets {
			d = bytes.Clone(d)
			got.WriteString(r.Receive(d, time.Duration(i)*300*ms) + "|")
			clear(d)
		}
		if got.WriteString(r.Flush()); got.String() != tc.want || r.Waiting() {
			t.Errorf("%s: got %q, want %q", name, &got, tc.want)
		}
	}
}

func TestPatience(t *testing.T) {
	var r Receiver
	r.Receive(first(), 0)
	r.Receive(plain(3, "c"), 500*ms)
	if got := r.Tick(1499 * ms); got != "" || !r.Waiting() {
		t.Errorf("gave %q early", got)
	}
	if got := r.Tick(1500 * ms); got != "�c" || r.Waiting() {
		t.Errorf("got %q", got)
	}
}

func TestAgreedTypes(t *testing.T) {
	var r Receiver
	r.Expect(100, 0)
	got := r.Receive(plain(1, "a").with(1, 100).marked(), 0) + r.Receive(plain(2, "x").with(1, 0), 0) + r.Receive(plain(3, "b"), 0)
	r.Expect(111, 112)
	if got += r.Receive(red(4, "c").with(1, 112).with(12, 111), 0); got != "abc" {
		t.Errorf("got %q", got)
	}
}

func TestReceiverIsBounded(t *testing.T) {
	for _, text := range []string{"", strings.Repeat("x", 1400)} {
		var r Receiver
		for i := range 5000 {
			r.Receive(plain(uint16(2*i), text).from(byte(i/500)), 0)
			if n := len(r.streams[len(r.streams)-1].held); n > maxHeldBlocks || n*len(text) > maxHeldBytes || len(r.streams) > maxStreams {
				t.Fatalf("%d blocks are held, and %d streams", n, len(r.streams))
			}
		}
	}
}

func FuzzReceiver(f *testing.F) {
	const separator = "\xfe\xfe"
	for _, tc := range arrivals {
		var all []byte
		for _, d := range tc.packets {
			all = append(append(all, d...), separator...)
		}
		f.Add(all)
	}
	f.Fuzz(func(t *testing.T, all []byte) {
		var r Receiver
		var now time.Duration
		for d := range bytes.SplitSeq(all, []byte(separator)) {
			if now += 300 * ms; !utf8.ValidString(r.Receive(d, now)) {
				t.Fatalf("% x gave invalid text", d)
			}
		}
		if !utf8.ValidString(r.Tick(now+patience)) || r.Waiting() {
			t.Fatal("the last gap was not given up")
		}
	})
}

func BenchmarkReceive(b *testing.B) {
	var r Receiver
	d := red(0, "he", "l", "p").marked()
	for seq := uint16(0); b.Loop(); seq++ {
		binary.BigEndian.PutUint16(d[2:], seq)
		r.Receive(d, 0)
	}
}
