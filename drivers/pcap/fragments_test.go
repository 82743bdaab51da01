package pcap

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spillway/internal/wiretap"
)

func TestFragments(t *testing.T) {
	for version, ends := range map[string][2]string{"IPv4": {alice, bob}, "IPv6": {alice6, bob6}} {
		textA, textB := strings.Repeat("a", 2000), strings.Repeat("b", 2000)
		split := func(id uint16, text string) [][]byte { return wiretap.Datagram(ends[0], ends[1], id, []byte(text)) }
		a, b, sameID := split(1, textA), split(2, textB), split(1, textB)
		var crowd [][]byte
		for id := range uint16(maxFragmented) {
			crowd = append(crowd, split(10+id, textB)[0])
		}
		const lack = "a: datagrams that lack an IP fragment: "

		for name, c := range map[string]struct {
			script []any
			want   string
			notes  []string
		}{
			"interleaved":          {script: []any{a[1], b[0], b[1], a[0]}, want: "udp:B udp:A"},
			"mirrored twice":       {script: []any{a[0], a[0], a[1], a[1]}, want: "udp:A"},
			"sent again":           {script: []any{a, 500 * time.Millisecond, a}, want: "udp:A udp:A"},
			"ID reused":            {script: []any{a, sameID}, want: "udp:A udp:B"},
			"ID reused after copy": {script: []any{a, a[1], time.Second, sameID}, want: "udp:A udp:B"},
			"ID reused after loss": {script: []any{a[0], sameID}, want: "udp:B", notes: []string{lack + "1, first at packet 1"}},
			"slow":                 {script: []any{a[0], fragmentWait, a[1]}, want: "udp:A"},
			"too slow":             {script: []any{a[0], fragmentWait + time.Second, a[1]}, notes: []string{lack + "2, first at packet 1"}},
			"in a crowd":           {script: []any{a[0], crowd[1:], a[1]}, want: "udp:A", notes: []string{lack + "511, first at packet 2"}},
			"crowded out":          {script: []any{a[0], crowd, a[1]}, notes: []string{lack + "514, first at packet 1"}},
			"cut":                  {script: []any{a[0], a[1][:100]}, notes: []string{"a: packets cut short: 1, first at packet 2", lack + "1, first at packet 1"}},
		} {
			t.Run(version+"/"+name, func(t *testing.T) {
				play(t, capture(t, c.script...)).expect(strings.NewReplacer("A", textA, "B", textB).Replace(c.want), c.notes...)
			})
		}
	}
}

func TestFragmentsInAnyOrderGiveTheDatagramOnce(t *testing.T) {
	seed(t)
	rapid.Check(t, func(t *rapid.T) {
		ends := rapid.SampledFrom([][2]string{{alice, bob}, {alice6, bob6}}).Draw(t, "ends")
		// The first two ranges leave a last fragment of a few bytes, which Ethernet pads.
		payload := make([]byte, rapid.OneOf(rapid.IntRange(1473, 1480), rapid.IntRange(2889, 2896), rapid.IntRange(1473, 65507)).Draw(t, "size"))
		for i := range payload {
			payload[i] = byte(i % 251)
		}
		frames := wiretap.Datagram(ends[0], ends[1], 1, payload)
		frames = slices.Concat(frames, rapid.SliceOfN(rapid.SampledFrom(frames), 0, 9).Draw(t, "copies"))
		got := play(t, capture(t, rapid.Permutation(frames).Draw(t, "order")))
		if len(got.datagrams) != 1 || !bytes.Equal(got.all(), payload) || len(got.notes) > 0 {
			t.Fatalf("%d datagrams, %d bytes, notes %q", len(got.datagrams), len(got.all()), got.notes)
		}
	})
}

func TestFragmentsJoinOnlyIfTheyAgree(t *testing.T) {
	text := []byte("0123456789abcdefghijklmnopqrstuv")
	part := func(start, end int) fragment { return fragment{offset: start, more: true, data: text[start:end]} }
	last := func(start, end int) fragment { return fragment{offset: start, data: text[start:end]} }
	for name, c := range map[string]struct {
		fragments []fragment
		want      []byte
	}{
		"split in two ways by a router": {[]fragment{part(0, 16), last(8, 27)}, text[:27]},
		"one lies beyond the last":      {[]fragment{last(8, 16), part(16, 24), part(0, 8)}, nil},
		"the last ends before another":  {[]fragment{part(16, 24), last(8, 16), part(0, 8)}, text[:16]},
	} {
		var fs fragments
		var got []byte
		for _, f := range c.fragments {
			got = fs.add(datagramKey{}, f, epoch, place{notes: new(notes)})
		}
		if !bytes.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
