package tty_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/zaf/g711"

	"spillway/internal/peer"
	"spillway/tty"
)

const packet = 160 // samples

// lost marks a sample that never arrived.
var lost = math.NaN()

// A fault is one thing that a line does to audio. It may change the audio in place.
type fault func(tb testing.TB, rng *rand.Rand, audio []float64) []float64

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 911)) }

func silence(seconds float64) []float64 { return make([]float64, int(seconds*tty.SampleRate)) }

// noise is white, and snrDB below a tone at -15 dBm0.
func noise(snrDB float64) fault {
	return func(_ testing.TB, rng *rand.Rand, audio []float64) []float64 {
		rms := amplitude(-15-snrDB) / math.Sqrt2
		for i := range audio {
			audio[i] += rms * rng.NormFloat64()
		}
		return audio
	}
}

// hum is mains and an offset, both far louder than any tone.
func hum(_ testing.TB, _ *rand.Rand, audio []float64) []float64 {
	for i := range audio {
		audio[i] += 4000 + 8000*math.Sin(2*math.Pi*60*float64(i)/tty.SampleRate)
	}
	return audio
}

// loss replaces a share of the packets by fill: lost, or the 0 that a recorder writes.
func loss(share, fill float64) fault {
	return func(_ testing.TB, rng *rand.Rand, audio []float64) []float64 {
		for p := range slices.Chunk(audio, packet) {
			if rng.Float64() < share {
				overwrite(p, fill)
			}
		}
		return audio
	}
}

func overwrite(audio []float64, fill float64) {
	for i := range audio {
		audio[i] = fill
	}
}

func echo(delaySeconds, dB float64) fault {
	return func(_ testing.TB, _ *rand.Rand, audio []float64) []float64 {
		delay, gain := int(delaySeconds*tty.SampleRate), math.Pow(10, dB/20)
		for i := len(audio) - 1; i >= delay; i-- {
			audio[i] += gain * audio[i-delay]
		}
		return audio
	}
}

// fading swings the level by 4 dB each way, as a handset does that rocks in its coupler.
func fading(_ testing.TB, _ *rand.Rand, audio []float64) []float64 {
	for i := range audio {
		audio[i] *= math.Pow(10, 0.2*math.Sin(2*math.Pi*0.4*float64(i)/tty.SampleRate))
	}
	return audio
}

func muLaw(_ testing.TB, _ *rand.Rand, audio []float64) []float64 {
	for i, s := range pcm(audio) {
		audio[i] = float64(g711.DecodeUlawFrame(g711.EncodeUlawFrame(s)))
	}
	return audio
}

func aLaw(_ testing.TB, _ *rand.Rand, audio []float64) []float64 {
	for i, s := range pcm(audio) {
		audio[i] = float64(g711.DecodeAlawFrame(g711.EncodeAlawFrame(s)))
	}
	return audio
}

// codec passes the audio through one of sox's speech codecs.
func codec(format string, options ...string) fault {
	return func(tb testing.TB, _ *rand.Rand, audio []float64) []float64 {
		tb.Helper()
		sox := peer.Program(tb, "sox", "sox")
		if formats := run(tb, nil, sox, "-h"); !bytes.Contains(formats, []byte(" "+format+" ")) {
			peer.Missing(tb, "sox's "+format+" codec", "libsox-fmt-all")
		}
		raw := []string{"-t", "s16", "-L", "-r", "8000", "-c", "1", "-"}
		coded := run(tb, toBytes(pcm(audio)), sox, slices.Concat([]string{"-D"}, raw, options, []string{"-t", format, "-"})...)
		return fromBytes(run(tb, coded, sox, slices.Concat([]string{"-D", "-t", format, "-"}, raw)...))
	}
}

// talker adds speech as loud as a tone at -15 dBm0.
func talker(tb testing.TB, rng *rand.Rand, audio []float64) []float64 {
	tb.Helper()
	voice := speech(tb)
	voice = voice[rng.IntN(len(voice)-len(audio)):][:len(audio)]
	var energy float64
	for _, s := range voice {
		energy += s * s
	}
	gain := amplitude(-15) / math.Sqrt(2*energy/float64(len(voice)))
	for i, s := range voice {
		audio[i] += gain * s
	}
	return audio
}

func speech(tb testing.TB) []float64 {
	tb.Helper()
	return recordings(tb, "/usr/share/asterisk/sounds/en_US_f_Allison/*.wav", "asterisk-core-sounds-en-wav")
}

func music(tb testing.TB) []float64 {
	tb.Helper()
	return recordings(tb, "/usr/share/asterisk/moh/*.wav", "asterisk-moh-opsound-wav")
}

// recordings joins Debian's telephone recordings, which are all 16-bit mono at 8 kHz.
func recordings(tb testing.TB, pattern, debianPackage string) []float64 {
	tb.Helper()
	names, _ := filepath.Glob(pattern)
	if len(names) == 0 {
		peer.Missing(tb, pattern, debianPackage)
	}
	if audio, ok := loaded.Load(pattern); ok {
		return audio.([]float64)
	}
	var data []byte
	for _, name := range names {
		file, err := os.ReadFile(name)
		if err != nil {
			tb.Fatal(err)
		}
		_, chunk, _ := bytes.Cut(file, []byte("data"))
		data = append(data, chunk[4:len(chunk)&^1]...)
	}
	audio := fromBytes(data)
	loaded.Store(pattern, audio)
	return audio
}

var loaded sync.Map // recordings by pattern, which nobody may change

func run(tb testing.TB, stdin []byte, program string, args ...string) []byte {
	tb.Helper()
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(stdin), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s: %v: %s", cmd, err, &stderr)
	}
	return stdout
}

func pcm(audio []float64) []int16 {
	samples := make([]int16, len(audio))
	for i, s := range audio {
		samples[i] = int16(math.Round(min(max(s, -32767), 32767)))
	}
	return samples
}

func floats(samples []int16) []float64 {
	audio := make([]float64, len(samples))
	for i, s := range samples {
		audio[i] = float64(s)
	}
	return audio
}

func toBytes(samples []int16) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, samples) // it fails only on types of no fixed size
	return data
}

func fromBytes(data []byte) []float64 {
	audio := make([]float64, len(data)/2)
	for i := range audio {
		audio[i] = float64(int16(binary.LittleEndian.Uint16(data[2*i:])))
	}
	return audio
}

// A listener uses a Decoder as a call does.
type listener struct {
	*tty.Decoder
	turns []tty.Turn
}

func newListener() *listener { return &listener{Decoder: tty.NewDecoder()} }

// hear feeds the audio a packet at a time.
func (l *listener) hear(audio []float64) *listener {
	for p := range slices.Chunk(audio, packet) {
		if math.IsNaN(p[0]) {
			l.Lose(len(p))
		} else {
			l.Write(pcm(p))
		}
		l.collect()
	}
	return l
}

func (l *listener) collect() {
	for _, t := range l.Changes() {
		if t.Index == len(l.turns) {
			l.turns = append(l.turns, t)
		}
		l.turns[t.Index] = t
	}
}

// text returns the turns so far, with a bar between them.
func (l *listener) text() string {
	var texts []string
	for _, t := range l.turns {
		texts = append(texts, t.Text)
	}
	return strings.Join(texts, "|")
}

// decode hears a whole call.
func decode(audio ...[]float64) *listener {
	l := newListener().hear(slices.Concat(audio...))
	l.Flush()
	l.collect()
	return l
}
