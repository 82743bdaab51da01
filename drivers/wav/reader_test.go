package wav

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/peer"
)

func chunk(id string, length uint32, body string) string {
	return id + string(le.AppendUint32(nil, length)) + body
}

func honest(id, body string) string { return chunk(id, uint32(len(body)), body) }

func riff(chunks ...string) string { return honest("RIFF", "WAVE"+strings.Join(chunks, "")) }

func formatBody(tag, channels, rate, bits int) string {
	align := channels * ((bits + 7) / 8)
	b := le.AppendUint16(le.AppendUint16(nil, uint16(tag)), uint16(channels))
	b = le.AppendUint32(le.AppendUint32(b, uint32(rate)), uint32(rate*align))
	return string(le.AppendUint16(le.AppendUint16(b, uint16(align)), uint16(bits)))
}

func plain(tag, channels, rate, bits int) string {
	return honest("fmt ", formatBody(tag, channels, rate, bits))
}

func extensible(tag byte, bits int) string {
	return honest("fmt ", formatBody(tagExtensible, 1, 8000, bits)+"\x16\x00\x10\x00\x04\x00\x00\x00"+
		string(tag)+"\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71")
}

func readAll(in io.Reader) ([][]int16, error) {
	r, err := NewReader(in)
	if err != nil {
		return nil, err
	}
	all := make([][]int16, r.Channels())
	for {
		block, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		for ch := range all {
			all[ch] = append(all[ch], block[ch]...)
		}
	}
}

const six = "\x01\x00\x02\x00\x03\x00\x04\x00\x05\x00\xfa\xff"

var (
	mono     = plain(tagPCM, 1, 8000, 16)
	sixMono  = [][]int16{{1, 2, 3, 4, 5, -6}}
	readable = []struct {
		name, file string
		want       [][]int16
	}{
		{"16 bits", riff(mono, honest("data", six)), sixMono},
		{"stereo", riff(plain(tagPCM, 2, 8000, 16), honest("data", six)), [][]int16{{1, 3, 5}, {2, 4, -6}}},
		{"8 bits", riff(plain(tagPCM, 1, 8000, 8), honest("data", "\x00\x80\xff")), [][]int16{{-32768, 0, 32512}}},
		{"12 bits", riff(plain(tagPCM, 1, 8000, 12), honest("data", "\x10\x00")), [][]int16{{16}}},
		{"24 bits", riff(plain(tagPCM, 1, 8000, 24), honest("data", "\x11\x02\x01\x00\x00\x80")), [][]int16{{0x102, -32768}}},
		{"32 bits", riff(plain(tagPCM, 1, 8000, 32), honest("data", "\x11\x11\x02\x01")), [][]int16{{0x102}}},
		{"float of 0.5, -2 and NaN", riff(plain(tagFloat, 1, 8000, 32), honest("data", "\x00\x00\x00\x3f\x00\x00\x00\xc0\x00\x00\xc0\x7f")), [][]int16{{16384, -32768, 0}}},
		{"double", riff(plain(tagFloat, 1, 8000, 64), honest("data", "\x00\x00\x00\x00\x00\x00\xf0\x3f")), [][]int16{{32767}}},
		{"mu-law", riff(plain(tagMuLaw, 1, 8000, 8), honest("data", "\xff\x80\x00")), [][]int16{{0, 32124, -32124}}},
		{"A-law", riff(plain(tagALaw, 1, 8000, 8), honest("data", "\xd5\xaa\x2a")), [][]int16{{8, 32256, -32256}}},
		{"extensible", riff(extensible(tagPCM, 16), honest("data", six)), sixMono},
		{"extensible mu-law", riff(extensible(tagMuLaw, 8), honest("data", "\x80")), [][]int16{{32124}}},
		{"chunks before", riff(honest("JUNK", "odd")+"\x00", mono, honest("LIST", "no padding!"), honest("data", six)), sixMono},
		{"chunk after", riff(mono, honest("data", six), honest("LIST", "INFO, not audio.")), sixMono},
		{"chunk after odd data", riff(plain(tagMuLaw, 1, 8000, 8), honest("data", "\x80")+"\x00", honest("id3 ", "tags")), [][]int16{{32124}}},
		{"length never filled in", chunk("RIFF", 0, "WAVE") + mono + chunk("data", 0, six), sixMono},
		{"length too short", riff(mono, chunk("data", 3, six)), sixMono},
		{"length too long", riff(mono, chunk("data", 1000, six)), sixMono},
		{"streamed", chunk("RIFF", math.MaxUint32, "WAVE") + mono + chunk("data", math.MaxUint32, six), sixMono},
		{"RF64", chunk("RF64", math.MaxUint32, "WAVE") + honest("ds64", strings.Repeat("\x00", 28)) + mono + chunk("data", math.MaxUint32, six), sixMono},
		{"cut in a sample", riff(mono, chunk("data", 14, six+"\x07")), sixMono},
		{"no audio", riff(mono, honest("data", "")), [][]int16{nil}},
	}
)

func TestReader(t *testing.T) {
	for _, tt := range readable {
		t.Run(tt.name, func(t *testing.T) {
			if !Sniff([]byte(tt.file)) {
				t.Error("not recognised")
			}
			for _, in := range []io.Reader{strings.NewReader(tt.file), iotest.OneByteReader(strings.NewReader(tt.file))} {
				got, err := readAll(in)
				if diff := cmp.Diff(tt.want, got); err != nil || diff != "" {
					t.Errorf("%T: error %v (-want +got):\n%s", in, err, diff)
				}
			}
		})
	}
}

var unreadable = []struct{ file, want string }{
	{"", "empty"},
	{"ID3\x04", "this is MP3"},
	{"\xff\xfb\x90\x00", "this is MP3"},
	{"#!AMR\n", "this is AMR"},
	{"OggS\x00\x02", "this is Ogg"},
	{"fLaC\x00\x00", "this is FLAC"},
	{"\x00\x00\x00\x20ftypM4A ", "this is M4A"},
	{"FORM\x00\x00\x00\x00AIFF", "this is AIFF"},
	{"some other file", "not a WAV file"},
	{"RIFF\x00", "cut short"},
	{riff(mono), "cut short"},
	{riff(honest("fmt ", "\x01\x00")), "cut short"},
	{riff(chunk("LIST", math.MaxUint32, "")), "cut short"},
	{riff(honest("data", six)), "no format chunk"},
	{riff(plain(0x31, 1, 8000, 0)), "holds GSM 6.10"},
	{riff(extensible(0x11, 4)), "holds IMA ADPCM"},
	{riff(plain(0x7777, 1, 8000, 8)), "holds format 0x7777"},
	{riff(plain(tagPCM, 0, 8000, 16)), "0 channels"},
	{riff(plain(tagPCM, 1, 4000, 16)), "4000 samples a second"},
	{riff(plain(tagFloat, 1, 8000, 16)), "16 bits"},
}

func TestErrorsNameTheCauseAndTheMend(t *testing.T) {
	for _, tt := range unreadable {
		_, err := NewReader(strings.NewReader(tt.file))
		if message := fmt.Sprint(err); !strings.Contains(message, tt.want) || !strings.Contains(message, "; ") || strings.Contains(message, "\n") {
			t.Errorf("%q: %v, want one line with %q and a mend", tt.file, err, tt.want)
		}
	}
}

func TestReadErrorFollowsTheAudioBeforeIt(t *testing.T) {
	broken := errors.New("disk failed")
	for _, claimed := range []uint32{1000, uint32(len(six))} {
		got, err := readAll(io.MultiReader(strings.NewReader(riff(mono, chunk("data", claimed, six))), iotest.ErrReader(broken)))
		if diff := cmp.Diff(sixMono, got); diff != "" || (claimed == 1000) != errors.Is(err, broken) {
			t.Errorf("claiming %d bytes: error %v (-want +got):\n%s", claimed, err, diff)
		}
	}
}

func TestReadsSox(t *testing.T) {
	sox := peer.Program(t, "sox", "sox")
	for _, options := range []string{
		"-r 8000 -e mu-law", "-r 8000 -e a-law -c 2", "-r 11025 -b 8", "-r 16000 -b 16", "-r 22050 -b 24 -c 2",
		"-r 44100 -b 32", "-r 48000 -e float -b 32 -c 2", "-r 32000 -e float -b 64",
	} {
		name := filepath.Join(t.TempDir(), "tone.wav")
		args := slices.Concat([]string{"-D", "-n"}, strings.Fields(options), []string{name, "synth", "1", "sine", "1400", "vol", "0.5"})
		if out, err := exec.Command(sox, args...).CombinedOutput(); err != nil {
			t.Fatalf("sox %s: %v: %s", options, err, out)
		}
		file, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		channels, err := readAll(bytes.NewReader(file))
		if err != nil {
			t.Fatalf("%s: %v", options, err)
		}
		for _, got := range channels {
			if db := errorDB(got, 1400); len(got) != sampleRate || db > -30 {
				t.Errorf("%s: %d samples, with an error of %.0f dB", options, len(got), db)
			}
		}
	}
}

func TestWrite(t *testing.T) {
	var file strings.Builder
	if err := Write(&file, sixMono[0]); err != nil {
		t.Fatal(err)
	}
	if want := riff(mono, honest("data", six)); file.String() != want {
		t.Errorf("wrote %q, want %q", &file, want)
	}
}

// FuzzReader checks that any file gives the same result however it arrives.
func FuzzReader(f *testing.F) {
	for _, tt := range readable {
		f.Add([]byte(tt.file))
	}
	for _, tt := range unreadable {
		f.Add([]byte(tt.file))
	}
	f.Add([]byte(riff(plain(tagPCM, 2, 11025, 16), honest("data", strings.Repeat(six, 20)))))
	f.Fuzz(func(t *testing.T, file []byte) {
		whole, err := readAll(bytes.NewReader(file))
		dribbled, dribbledErr := readAll(iotest.OneByteReader(bytes.NewReader(file)))
		if diff := cmp.Diff(whole, dribbled); diff != "" || fmt.Sprint(err) != fmt.Sprint(dribbledErr) {
			t.Errorf("errors %v and %v (-whole +byte by byte):\n%s", err, dribbledErr, diff)
		}
	})
}

func BenchmarkReader(b *testing.B) {
	for _, rate := range []int{8000, 44100, 48000} {
		file := riff(plain(tagPCM, 1, rate, 16), honest("data", strings.Repeat(six, 10*rate)))
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				r, err := NewReader(strings.NewReader(file))
				for err == nil {
					_, err = r.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestHeaderOfNoPossibleFileIsRefused(t *testing.T) {
	for _, size := range [][2]int{{0, 1}, {1 << 15, 1}, {1, -1}} {
		if WriteHeader(io.Discard, size[0], int64(size[1])) == nil {
			t.Errorf("%d channels of %d samples were taken", size[0], size[1])
		}
	}
}
