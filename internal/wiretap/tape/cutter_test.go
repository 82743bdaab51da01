package tape

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spillway/ali"
	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

func cut(stream []byte, size int) (texts []string) {
	var c Cutter
	var pieces []Piece
	for p := range slices.Chunk(stream, size) {
		pieces = c.Append(pieces, p, time.Time{})
	}
	for _, p := range c.Flush(pieces) {
		texts = append(texts, string(p.Bytes))
	}
	return texts
}

func TestCuts(t *testing.T) {
	framing := strings.NewReplacer("<", "\x02", ">", "\x03")
	for _, want := range []string{"<H>K|<H>K", "<a>|<b>", "<a><|<b>>|<c><", "noise|<cut|<a>\r|\n", "tail>x|<a"} {
		want = framing.Replace(want)
		if got := strings.Join(cut([]byte(strings.ReplaceAll(want, "|", "")), 1), "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestPiecesAreTheStream(t *testing.T) {
	parts := [][]byte{{ali.STX}, {ali.ETX}, {'\r'}, {'a'}, bytes.Repeat([]byte{'b'}, 5000)}
	rapid.Check(t, func(t *rapid.T) {
		stream := slices.Concat(rapid.SliceOf(rapid.SampledFrom(parts)).Draw(t, "parts")...)
		pieces := cut(stream, rapid.IntRange(1, 9000).Draw(t, "read"))
		tooLong := func(p string) bool { return len(p) > maxPiece+1 }
		if strings.Join(pieces, "") != string(stream) || !slices.Equal(pieces, cut(stream, 1)) || slices.ContainsFunc(pieces, tooLong) {
			t.Fatalf("cut into %.20q", pieces)
		}
	})
}
