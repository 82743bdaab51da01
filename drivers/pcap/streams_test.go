package pcap

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"pgregory.net/rapid"

	"spillway/internal/wiretap"
)

// Segments from alice to bob.
func data(seq uint32, text string) []byte { return send(layers.TCP{Seq: seq}, text) }
func syn(seq uint32) []byte               { return send(layers.TCP{Seq: seq, SYN: true}, "") }
func fin(seq uint32, text string) []byte  { return send(layers.TCP{Seq: seq, FIN: true}, text) }

func send(header layers.TCP, text string) []byte {
	return wiretap.Segment(alice, bob, header, []byte(text))
}

func reply(header layers.TCP, text string) []byte {
	return wiretap.Segment(bob, alice, header, []byte(text))
}

// client names the i'th of many senders.
func client(i int) string { return fmt.Sprintf("192.0.2.%d:%d", 10+i/60000, 1024+i%60000) }

func TestStreams(t *testing.T) {
	gapAt := func(packet int) []string {
		return []string{fmt.Sprintf("a: gaps in TCP streams: 1, first at packet %d", packet)}
	}
	for name, c := range map[string]struct {
		script []any
		want   string
		notes  []string
	}{
		"no handshake":         {script: []any{data(10, "ab"), udp("x"), data(12, "cd")}, want: "1:ab udp:x 1:cd 1:close"},
		"no data":              {script: []any{syn(9), data(10, ""), fin(10, "")}},
		"data with the SYN":    {script: []any{send(layers.TCP{Seq: 9, SYN: true}, "ab"), data(12, "cd")}, want: "1:ab 1:cd 1:close"},
		"retransmission":       {script: []any{data(10, "ab"), time.Minute, data(10, "ab"), data(12, "cd")}, want: "1:ab 1:cd 1:close"},
		"overlap":              {script: []any{data(10, "abc"), data(11, "bcde")}, want: "1:abc 1:de 1:close"},
		"reordering":           {script: []any{syn(9), data(14, "ef"), data(12, "cd"), data(10, "ab"), udp("x")}, want: "1:ab 1:cd 1:ef udp:x 1:close"},
		"sequence wrap":        {script: []any{data(math.MaxUint32-2, "ab"), data(1, "ef"), data(math.MaxUint32, "cd")}, want: "1:ab 1:cd 1:ef 1:close"},
		"keep-alive":           {script: []any{data(10, "ab"), time.Hour, data(11, "\x00"), data(11, ""), data(12, "cd")}, want: "1:ab 1:cd 1:close"},
		"keep-alive, then all": {script: []any{syn(9), time.Hour, data(9, "\x00"), data(10, "ab")}, want: "1:ab 1:close"},
		"quiet for days":       {script: []any{data(10, "ab"), 72 * time.Hour, udp("x"), data(12, "cd")}, want: "1:ab udp:x 1:cd 1:close"},

		"FIN":                  {script: []any{fin(10, "ab"), udp("x")}, want: "1:ab 1:close udp:x"},
		"FIN again":            {script: []any{fin(10, "ab"), time.Second, fin(10, "ab"), data(13, "")}, want: "1:ab 1:close"},
		"FIN before its turn":  {script: []any{data(10, "ab"), fin(14, ""), data(12, "cd"), udp("x")}, want: "1:ab 1:cd 1:close udp:x"},
		"FIN closes one way":   {script: []any{reply(layers.TCP{}, "a"), fin(10, "b"), reply(layers.TCP{Seq: 1}, "c")}, want: "1:a 2:b 2:close 1:c 1:close"},
		"RST closes both ways": {script: []any{reply(layers.TCP{}, "a"), data(10, "b"), send(layers.TCP{Seq: 11, RST: true}, "why"), udp("x")}, want: "1:a 2:b 1:close 2:close udp:x"},
		"RST that was ignored": {script: []any{data(10, "ab"), reply(layers.TCP{RST: true}, ""), data(12, "cd")}, want: "1:ab 1:close 2:cd 2:close"},

		"SYN again":                      {script: []any{syn(9), data(10, "ab"), syn(9), data(10, "ab"), data(12, "cd")}, want: "1:ab 1:cd 1:close"},
		"ports reused, with a SYN":       {script: []any{syn(9), data(10, "ab"), syn(10), data(11, "cd")}, want: "1:ab 1:close 2:cd 2:close"},
		"ports reused, far ahead":        {script: []any{data(10, "ab"), data(1e9, "cd")}, want: "1:ab 1:close 2:cd 2:close"},
		"ports reused, far behind":       {script: []any{data(1e9, "ab"), data(10, "cd")}, want: "1:ab 1:close 2:cd 2:close"},
		"ports reused, just behind":      {script: []any{data(99, "ab"), time.Minute, data(10, "cd"), data(12, "ef")}, want: "1:ab 1:close 2:cd 2:ef 2:close"},
		"ports reused, just after a FIN": {script: []any{fin(10, "ab"), data(99, "cd")}, want: "1:ab 1:close 2:cd 2:close"},
		"numbers reused after a restart": {script: []any{syn(9), data(10, "ab"), time.Minute, syn(9), data(10, "cd")}, want: "1:ab 1:close 2:cd 2:close"},
		"numbers reused after a FIN":     {script: []any{fin(10, "ab"), time.Hour, data(10, "cd")}, want: "1:ab 1:close 2:cd 2:close"},

		"loss, then time passes": {
			script: []any{data(10, "ab"), data(14, "ef"), gapWait - time.Millisecond, udp("x"), time.Millisecond, udp("y")},
			want:   "1:ab udp:x 1:gap 1:ef udp:y 1:close", notes: gapAt(2),
		},
		"loss, then the end": {script: []any{data(10, "ab"), data(14, "ef")}, want: "1:ab 1:gap 1:ef 1:close", notes: gapAt(2)},
		"loss of the start":  {script: []any{syn(9), data(12, "cd")}, want: "1:gap 1:cd 1:close", notes: gapAt(2)},
		"loss of the end":    {script: []any{data(10, "ab"), fin(14, "")}, want: "1:ab 1:close", notes: gapAt(2)},
		"loss, then a new connection": {
			script: []any{data(10, "ab"), data(14, "ef"), syn(99), data(100, "gh")},
			want:   "1:ab 1:gap 1:ef 1:close 2:gh 2:close", notes: gapAt(2),
		},
		"loss by the capture alone": {
			script: []any{data(10, "ab"), data(14, "INVITE"), reply(layers.TCP{ACK: true, Ack: 20}, "OK")},
			want:   "1:ab 1:gap 1:INVITE 2:OK 1:close 2:close", notes: gapAt(2),
		},
		"loss by the network, made good": {
			script: []any{data(10, "ab"), data(14, "ef"), reply(layers.TCP{ACK: true, Ack: 12}, ""), 3 * time.Second, data(12, "cd")},
			want:   "1:ab 1:cd 1:ef 1:close",
		},
		"loss made good too late": {
			script: []any{data(10, "ab"), data(14, "ef"), time.Minute, data(11, "bcde"), data(12, "cd"), data(16, "gh")},
			want:   "1:ab 1:gap 1:ef 2:cd 2:close 1:gh 1:close", notes: gapAt(2),
		},
		"first segment overtaken": {script: []any{data(12, "cd"), data(10, "ab"), data(14, "ef")}, want: "1:cd 2:ab 2:close 1:ef 1:close"},
		"snap length": {
			script: []any{fin(10, "abcdefghij")[:54+2], data(20, "kl")},
			want:   "1:ab 1:gap 1:kl 1:close", notes: append([]string{"a: packets cut short: 1, first at packet 1"}, gapAt(2)...),
		},
	} {
		t.Run(name, func(t *testing.T) { play(t, capture(t, c.script...)).expect(c.want, c.notes...) })
	}
}

func TestHeldDataIsDatedWhenDueNotAtTheNextPacket(t *testing.T) {
	got := play(t, capture(t, data(10, "ab"), data(14, "ef"), time.Hour, udp("x")))
	if want := []time.Duration{0, gapWait, gapWait, time.Hour, time.Hour}; !slices.Equal(got.times, want) {
		t.Errorf("%v came at %v, want %v", got, got.times, want)
	}
}

func TestHeldDataIsLimited(t *testing.T) {
	for name, c := range map[string]struct{ size, limit int }{
		"segments": {1, maxHeldSegments},
		"bytes":    {32 << 10, maxHeldBytes / (32 << 10)},
	} {
		t.Run(name, func(t *testing.T) {
			text := strings.Repeat("e", c.size)
			var frames [][]byte
			for i := range c.limit + 1 {
				frames = append(frames, wiretap.Segment(client(i), bob, layers.TCP{SYN: true}, nil),
					wiretap.Segment(client(i), bob, layers.TCP{Seq: 5}, []byte(text)))
			}
			got := play(t, capture(t, frames, udp("x")))
			if want := []string{"1:gap", "1:" + text, "udp:x"}; !slices.Equal(got.events[:3], want) || len(got.streams) != c.limit+1 {
				t.Errorf("%d streams, starting %.20q; want one to stop waiting early and none lost", len(got.streams), got.events[:3])
			}
		})
	}
}

func TestNumbersThatALongConnectionPassedLongAgoStartANewOne(t *testing.T) {
	const size = 32 << 10
	var frames [][]byte
	for i := range uint32(sequenceWindow/size + 1) {
		frames = append(frames, data(i*size, strings.Repeat("x", size)))
	}
	if got := play(t, capture(t, frames, data(10, "INVITE"))); !bytes.HasSuffix(got.all(), []byte("INVITE")) {
		t.Error("the new connection was taken for a retransmission")
	}
}

func TestOnlyTheLatestHolesAreRemembered(t *testing.T) {
	script := []any{syn(9)}
	for i := range uint32(maxHoles + 1) {
		script = append(script, data(11+2*i, "-"))
	}
	got := play(t, capture(t, append(script, time.Minute, data(10, "F"), data(12, "R"))...))
	if want := strings.Repeat("-", maxHoles+1) + "R"; string(got.all()) != want {
		t.Errorf("got %q, want %q", got.all(), want)
	}
}

func TestTheQuietestStreamMakesRoomAndLosesNothing(t *testing.T) {
	var crowd [][]byte
	for i := range maxStreams - 1 {
		crowd = append(crowd, wiretap.Segment(client(i), bob, layers.TCP{SYN: true}, nil))
	}
	play(t, capture(t, data(10, "a"), reply(layers.TCP{}, "b"), data(11, "c"), crowd, data(12, "d"), reply(layers.TCP{Seq: 1}, "e"))).
		expect("1:a 2:b 1:c 2:close 1:d 3:e 1:close 3:close")
}

// pieces draws segments that cover text, with extra ones that overlap them, in any order.
func pieces(t *rapid.T, first uint32, text string) [][]byte {
	var frames [][]byte
	for at := 0; at < len(text); {
		end := rapid.IntRange(at+1, len(text)).Draw(t, "end")
		start := rapid.IntRange(max(0, at-5), at).Draw(t, "start")
		for range rapid.IntRange(1, 2).Draw(t, "copies") {
			frames = append(frames, data(first+uint32(start), text[start:end]))
		}
		at = end
	}
	return rapid.Permutation(frames).Draw(t, "order")
}

func TestAnySegmentsInAnyOrderGiveTheStream(t *testing.T) {
	seed(t)
	rapid.Check(t, func(t *rapid.T) {
		first := rapid.OneOf(rapid.Uint32(), rapid.Uint32Min(math.MaxUint32-100)).Draw(t, "first")
		text := rapid.StringN(1, 200, -1).Draw(t, "text")
		got := play(t, capture(t, syn(first-1), pieces(t, first, text)))
		if len(got.streams) != 1 || string(got.all()) != text || len(got.notes) > 0 {
			t.Fatalf("got %q with notes %q", got, got.notes)
		}
	})
}

func TestHoweverLateEachByteComesOnce(t *testing.T) {
	seed(t)
	rapid.Check(t, func(t *rapid.T) {
		const text = "abcdefghijklmnop" // too short for more than maxHoles holes
		script := []any{syn(9)}
		for _, frame := range pieces(t, 10, text) {
			script = append(script, rapid.SampledFrom([]time.Duration{0, time.Second, time.Hour}).Draw(t, "delay"), frame)
		}
		got := play(t, capture(t, script...))
		if all := slices.Sorted(slices.Values(got.all())); !bytes.Equal(all, []byte(text)) {
			t.Fatalf("got %v", got)
		}
	})
}
