package e2e

import (
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spillway/internal/peer"
)

// Each party has a pitch, in Hz. All fit a whole number of times into 20 ms, and none is a key's or a TTY's.
const (
	callerPitch = 550
	firstPitch  = 1050
	secondPitch = 2300
	toneLevel   = 0.2 // of full scale
)

// law is a law of G.711, by each of its names.
type law struct {
	Name        string
	PayloadType int
	soxType     string
}

var uLaw, aLaw = law{"PCMU", 0, "ul"}, law{"PCMA", 8, "al"}

// sound is the arguments with which sox makes some audio: its input, and its effects. It lasts a
// minute, because baresip hangs up at the end of its file.
type sound struct{ input, effects []string }

func tone(pitch int) sound {
	return sound{[]string{"-r", "8000", "-n"}, strings.Fields(fmt.Sprint("synth 60 sine ", pitch, " vol ", toneLevel))}
}

var silence = sound{[]string{"-r", "8000", "-n"}, []string{"trim", "0", "60"}}

// typing is text as minimodem sends it, after half a second of silence.
func typing(tb testing.TB, text string) sound {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "typed.wav")
	outputOf(tb, text, peer.Program(tb, "minimodem", "minimodem"), "--tx", "tdd", "--samplerate", "8000", "--volume", "0.3", "--file", path)
	return sound{[]string{path}, []string{"pad", "0.5", "60"}}
}

func (s sound) write(tb testing.TB, path string, format ...string) {
	tb.Helper()
	outputOf(tb, "", peer.Program(tb, "sox", "sox"), slices.Concat([]string{"--no-dither"}, s.input, format, []string{path}, s.effects)...)
}

func outputOf(tb testing.TB, stdin, program string, args ...string) string {
	tb.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(tb.Context(), program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s: %v\n%s", program, err, &stderr)
	}
	return string(out)
}

// listener is a party whose received audio can be had, as 16-bit little-endian samples.
type listener interface {
	testing.TB
	heard() string
}

// levelOf is a pitch's median level over blocks of 20 ms, as a part of the level at which it was sent.
func levelOf(pitch int, audio string) float64 {
	var levels []float64
	for ; len(audio) >= 320; audio = audio[320:] {
		var sum complex128
		for i := range 160 {
			sample := int16(audio[2*i]) | int16(audio[2*i+1])<<8
			sum += cmplx.Rect(float64(sample)/32768, 2*math.Pi*float64(pitch*i)/8000)
		}
		levels = append(levels, cmplx.Abs(sum)/80/toneLevel)
	}
	slices.Sort(levels)
	return levels[len(levels)/2]
}

// hears waits for half a second of new audio that has these pitches within 1 dB of their level, and
// the other parties' at least 34 dB down.
func hears(l listener, pitches ...int) {
	l.Helper()
	const halfSecond = 8000 // bytes
	before := len(l.heard())
	eventually(l, func() string {
		audio := l.heard()
		if len(audio) < before+halfSecond {
			return fmt.Sprintf("%T gets no audio, and should hear %v", l, pitches)
		}
		for _, pitch := range []int{callerPitch, firstPitch, secondPitch} {
			level := levelOf(pitch, audio[len(audio)-halfSecond:])
			if wanted := slices.Contains(pitches, pitch); wanted && math.Abs(level-1) > 0.11 || !wanted && level > 0.02 {
				return fmt.Sprintf("%T hears %d Hz at %.3f of its level, and should hear %v", l, pitch, level, pitches)
			}
		}
		return ""
	})
}

// reads waits until minimodem finds this text, and no other, in all that a party has heard.
func reads(l listener, text string) {
	l.Helper()
	minimodem, sox := peer.Program(l, "minimodem", "minimodem"), peer.Program(l, "sox", "sox")
	path, decoded, got := filepath.Join(l.TempDir(), "heard.wav"), 0, ""
	eventually(l, func() string {
		if audio := l.heard(); len(audio) >= decoded+4000 {
			decoded = len(audio)
			outputOf(l, audio, sox, "-r", "8000", "-c", "1", "-t", "s16", "-L", "-", path)
			got = outputOf(l, "", minimodem, "--rx", "tdd", "--quiet", "--file", path)
		}
		return unless(got == text, "%T reads %q, want %q", l, got, text)
	})
}
