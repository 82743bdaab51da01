package msrp

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

const (
	paths     = "To-Path: msrp://127.0.0.1:2855/psap;tcp\r\nFrom-Path: msrp://127.0.0.1:2856/tcc;tcp\r\n"
	sendHead  = "MSRP t001 SEND\r\n" + paths
	textHead  = sendHead + "Content-Type: text/plain\r\n\r\n"
	lastFrame = "MSRP t002 200 OK\r\n" + paths + "-------t002$\r\n"
)

var streams = []struct {
	name, in, body string
	malformed      bool
}{
	{"text", textHead + "help\r\n-------t001$\r\n", "help", false},
	{"no body", sendHead + "-------t001$\r\n", "", false},
	{"empty body", textHead + "\r\n-------t001$\r\n", "", false},
	{"blank line and no body", sendHead + "\r\n-------t001$\r\n", "", false},
	{"no break before the end-line", textHead + "help-------t001+\r\n", "help", false},
	{"LF only", strings.ReplaceAll(textHead, "\r", "") + "help\r\n-------t001#\n", "help\r", false},
	{"near end-lines", textHead + "-------t0011$\r\n-------t001$x\r\n-------t001\r\n-------t001$\r\n", "-------t0011$\r\n-------t001$x\r\n-------t001", false},
	{"a frame in the body", textHead + lastFrame + "\r\n-------t001$\r\n", lastFrame, false},
	{"noise first", "\r\n\x00\n" + strings.Repeat("x", 3*maxStartLine) + textHead + "help\r\n-------t001$\r\n", "help", false},
	{"bad range", sendHead + "Byte-Range: 1-99999999999999999999/x\r\n-------t001$\r\n", "", true},
	{"not a header", sendHead + "help\r\n-------t001$\r\n", "help", true},
	{"long id", sendHead + "Message-ID: " + strings.Repeat("x", MaxID+1) + "\r\n-------t001$\r\n", "", true},
	{"long head", sendHead + "A: " + strings.Repeat("x", MaxHead) + "\r\n-------t001$\r\n", "A: " + strings.Repeat("x", MaxHead), true},
	{"largest", textHead + strings.Repeat("x", MaxContent) + "\r\n-------t001$\r\n", strings.Repeat("x", MaxContent), false},
	{"too large", textHead + strings.Repeat("-", MaxContent+200) + "\r\n-------t001$\r\n", strings.Repeat("-", MaxContent), false},
}

func split(stream []byte, size int) (frames []Frame) {
	var s Splitter
	for piece := range slices.Chunk(stream, size) {
		frames = s.Append(frames, piece)
	}
	return frames
}

func TestSplitter(t *testing.T) {
	for _, c := range streams {
		stream := []byte(c.in + lastFrame)
		got := split(stream, len(stream))
		if len(got) != 2 || string(got[0].Body) != c.body || got[0].Malformed != c.malformed || string(got[1].raw) != lastFrame {
			t.Errorf("%s: got %.200v", c.name, got)
		}
		if !reflect.DeepEqual(split(stream, 1), got) {
			t.Errorf("%s: differs a byte at a time", c.name)
		}
	}
}

func TestAPictureIsSkippedInFlatMemory(t *testing.T) {
	var s Splitter
	s.Append(nil, []byte(textHead))
	for range 2048 {
		if s.Append(nil, make([]byte, readSize)); cap(s.buf) > 2*MaxContent {
			t.Fatalf("holds %d bytes", cap(s.buf))
		}
	}
	got := s.Append(nil, []byte("\r\n-------t001$\r\n"+lastFrame))
	if len(got) != 2 || len(got[0].Body) != MaxContent || got[0].Skipped != 2048*readSize-MaxContent {
		t.Errorf("got %.100v", got)
	}
}

func TestResetAfterAGap(t *testing.T) {
	var s Splitter
	s.Append(nil, []byte(textHead+"he"))
	s.Reset()
	if got := s.Append(nil, []byte("001$\r\n"+lastFrame)); len(got) != 1 || got[0].Status != 200 {
		t.Errorf("got %v", got)
	}
}

func TestSniff(t *testing.T) {
	for in, want := range map[string]bool{textHead: true, "lp\r\n" + lastFrame: true, "m=message 2855 TCP/MSRP *\r\n": false, "MSRP is OK\r\nreally": false} {
		if Sniff([]byte(in)) != want {
			t.Errorf("%q: want %v", in, want)
		}
	}
}

func TestParseURI(t *testing.T) {
	for in, want := range map[string]uri{
		"msrp://127.0.0.1:2855/a/B+=;tcp":         {false, "127.0.0.1", "a/B+=", "tcp", 2855},
		"MSRPS://pat@[::1]:9/s;TCP;x=y":           {true, "::1", "s", "tcp", 9},
		"msrp://relay.example.com:2855;tcp":       {false, "relay.example.com", "", "tcp", 2855},
		"msrp://relay.example.com:99999/untagged": {false, "relay.example.com", "untagged", "", 0},
		"sip:pat@example.com/s":                   {},
	} {
		if got := parseURI(in); got != want || SessionID(in) != want.session {
			t.Errorf("%s: got %+v", in, got)
		}
	}
}

// Written out again, each sample must have the lines of its file and no others.
func TestSharedSamples(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(peer.Shared(t, "public/msrp"), "*"))
	if len(files) == 0 {
		t.Fatal("no samples")
	}
	lines := func(p []byte) []string {
		all := strings.Split(strings.ReplaceAll(string(p), "\r", ""), "\n")
		return slices.Sorted(slices.Values(slices.DeleteFunc(all, func(s string) bool { return strings.HasPrefix(s, "Use-Nickname:") })))
	}
	for _, file := range files {
		sample, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range [][]byte{sample, bytes.ReplaceAll(sample, []byte("\n"), []byte("\r\n"))} {
			got := split(p, 7)
			if !Sniff(p) || len(got) != 1 || got[0].Malformed || !slices.Equal(lines(got[0].appendTo(nil)), lines(p)) {
				t.Fatalf("%s: got %+v", file, got)
			}
			if m, _ := new(Assembler).Add(got[0]); (m != nil) != (got[0].Method == "SEND") || m != nil && (m.Cut || !bytes.Equal(m.Content, got[0].Body)) {
				t.Errorf("%s: got %+v", file, m)
			}
		}
	}
}

func TestAnyChunksCutAnywhereGiveTheSameMessages(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := map[string]string{}
		var chunks []Frame
		for i := range rapid.IntRange(1, 5).Draw(t, "messages") {
			id, content := string(rune('a'+i)), rapid.StringMatching(`(?:[a-z]|\r|\n|é|🚒|-------t001\$\r\n){1,40}`).Draw(t, "content")
			want[id] = content
			for from, to := 0, 0; to < len(content); from = rapid.IntRange(from+1, to).Draw(t, "from") {
				to = rapid.IntRange(max(from+1, to), len(content)).Draw(t, "to")
				f := chunk(id, int64(from+1), content[from:to], '+')
				f.More = to < len(content)
				chunks = append(chunks, slices.Repeat([]Frame{f}, rapid.IntRange(1, 2).Draw(t, "copies"))...)
			}
		}
		var stream []byte
		for _, f := range rapid.Permutation(chunks).Draw(t, "order") {
			stream = append(stream, bytes.Replace(f.appendTo(nil), []byte("-0/0"), []byte("-*/*"), 1)...)
		}
		var s Splitter
		var a Assembler
		for len(stream) > 0 {
			n := rapid.IntRange(1, len(stream)).Draw(t, "cut")
			for _, f := range s.Append(nil, stream[:n]) {
				m, status := a.Add(f)
				if status != StatusOK || m != nil && (m.Cut || string(m.Content) != want[m.ID]) {
					t.Fatalf("got %+v, %d", m, status)
				}
				if m != nil {
					delete(want, m.ID)
				}
			}
			stream = stream[n:]
		}
		if left := a.Flush(); len(want)+len(left) > 0 {
			t.Fatalf("never gave %q, and has %v left", want, left)
		}
	})
}

func FuzzSplitter(f *testing.F) {
	for _, c := range streams {
		if len(c.in) < 1000 {
			f.Add([]byte(c.in+lastFrame), uint8(2))
		}
	}
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		frames := split(stream, len(stream)+1)
		if !reflect.DeepEqual(frames, split(stream, int(size)+1)) {
			t.Fatal("the cuts changed the frames")
		}
		for _, f := range frames {
			if response := f.response(StatusMalformed); response != nil && len(split(response, 64)) != 1 {
				t.Fatalf("answered with %q", response)
			}
			SessionID(endpoint(f.ToPath))
		}
	})
}

func BenchmarkSplitter(b *testing.B) {
	var s Splitter
	stream := []byte(streams[0].in)
	for b.Loop() {
		s.Append(nil, stream)
	}
}
