package recording

import (
	"bytes"
	"encoding/binary"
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
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/drivers/wav"
	"spillway/internal/peer"
	"spillway/tty"
)

// A burst is text typed on one channel of a stereo recording.
type burst struct {
	channel     int
	seconds, dB float64
	text        string
}

func stereo(tb testing.TB, seconds int, bursts ...burst) []byte {
	tb.Helper()
	frames := make([]int16, 2*seconds*tty.SampleRate)
	for _, b := range bursts {
		for i, s := range tty.Encode(b.text) {
			frames[2*(int(b.seconds*tty.SampleRate)+i)+b.channel] += int16(float64(s) * math.Pow(10, b.dB/20))
		}
	}
	var file bytes.Buffer
	if err := wav.Write(&file, frames); err != nil {
		tb.Fatal(err)
	}
	header := file.Bytes()
	header[22], header[32] = 2, 4 // channels, and bytes a frame
	binary.LittleEndian.PutUint32(header[28:], 4*tty.SampleRate)
	return header
}

func TestRead(t *testing.T) {
	tests := []struct {
		name   string
		bursts []burst
		want   []string
	}{
		{"silence", nil, nil},
		{"only spaces", []burst{{0, 1, 0, "   "}}, nil},
		{"all rubbed out", []burst{{0, 1, 0, "A\b"}}, nil},
		{"a party on each channel", []burst{{1, 0, 0, "911 GA"}, {0, 3, -20, "FIRE GA"}, {1, 6, 0, "WHERE GA"}},
			[]string{"1 911 GA", "0 FIRE GA", "1 WHERE GA"}},
		{"both at once", []burst{{0, 1, -20, "4410 ELM"}, {1, 1.1, 0, "WHERE ARE YOU"}}, []string{"0 4410 ELM", "1 WHERE ARE YOU"}},
		{"a short reply over a question", []burst{{1, 1, 0, "ARE YOU ALONE NOW"}, {0, 1.5, -20, "NO"}}, []string{"1 ARE YOU ALONE NOW", "0 NO"}},
		{"the same words in turn", []burst{{0, 1, 0, "OK"}, {1, 3, -20, "OK"}}, []string{"0 OK", "1 OK"}},
		{"dual mono", []burst{{0, 1, 0, "HELP GA 12 ELM"}, {1, 1, 0, "HELP GA 12 ELM"}}, []string{"0 HELP GA", "0 12 ELM"}},
		{"crosstalk both ways", []burst{{1, 0, 0, "WHERE"}, {0, 0, -25, "WHERE"}, {0, 2, -5, "12 ELM"}, {1, 2, -30, "12 ELM"}},
			[]string{"1 WHERE", "0 12 ELM"}},
		{"a late echo with a wrong digit", []burst{{1, 0, 0, "4410 ELM"}, {0, 0.3, -15, "4418 ELM"}}, []string{"1 4410 ELM"}},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			c, err := Read(bytes.NewReader(stereo(t, 10, tt.bursts...)))
			if err != nil || c.Length != 10*time.Second || c.Detected != (len(tt.bursts) > 0) {
				t.Errorf("error %v, length %v, detected %t", err, c.Length, c.Detected)
			}
			var got []string
			for _, turn := range c.Turns {
				got = append(got, fmt.Sprint(turn.Channel, " ", turn.Text))
			}
			if diff := cmp.Diff(tt.want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestTextBeforeAReadErrorIsKept(t *testing.T) {
	broken := errors.New("disk failed")
	file := stereo(t, 4, burst{0, 0, 0, "HELP"})
	c, err := Read(io.MultiReader(bytes.NewReader(file[:len(file)/2]), iotest.ErrReader(broken)))
	if !errors.Is(err, broken) || len(c.Turns) != 1 || c.Turns[0].Text != "HELP" {
		t.Errorf("got %+v and %v", c, err)
	}
}

// BenchmarkBesideMinimodem reads one file with both decoders: Debian's recorded
// speech, and as long of TTY, half of it typed and half sent back to back.
func BenchmarkBesideMinimodem(b *testing.B) {
	minimodem := peer.Program(b, "minimodem", "minimodem")
	name := filepath.Join(b.TempDir(), "mix.wav")
	var file bytes.Buffer
	if err := errors.Join(wav.Write(&file, speechAndTTY(b)), os.WriteFile(name, file.Bytes(), 0o600)); err != nil {
		b.Fatal(err)
	}
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now() // one goroutine that never waits, so this is processor time or more
		in, err := os.Open(name)
		if err != nil {
			b.Fatal(err)
		}
		c, err := Read(in)
		in.Close()
		ours += time.Since(start)

		cmd := exec.Command(minimodem, "--rx", "tdd", "--quiet", "--file", name)
		if err := errors.Join(err, cmd.Run()); err != nil || !c.Detected {
			b.Fatalf("error %v, detected %t", err, c.Detected)
		}
		theirs += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours.Seconds()*1000/float64(b.N), "ms")
	b.ReportMetric(theirs.Seconds()*1000/float64(b.N), "minimodem-ms")
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
}

func speechAndTTY(b *testing.B) (audio []int16) {
	b.Helper()
	const prompts, text = "/usr/share/asterisk/sounds/en_US_f_Allison/*.wav", "MY FATHER FELL AT 4410 W LARKSPUR LN CALL 555 0142 GA "
	names, _ := filepath.Glob(prompts)
	if len(names) == 0 {
		peer.Missing(b, prompts, "asterisk-core-sounds-en-wav")
	}
	for _, name := range names {
		file, err := os.ReadFile(name)
		if err != nil {
			b.Fatal(err)
		}
		r, err := wav.NewReader(bytes.NewReader(file))
		for err == nil {
			var block [][]int16
			if block, err = r.Next(); err == nil {
				audio = append(audio, block[0]...)
			}
		}
	}
	var typed []int16
	for key := range strings.SplitSeq(text, "") {
		typed = append(typed, tty.Encode(key)...)
	}
	half := len(audio) / 2
	for _, tones := range [][]int16{typed, tty.Encode(text)} {
		audio = append(audio, slices.Repeat(tones, half/len(tones))...)
	}
	return audio
}
