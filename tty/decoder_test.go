package tty_test

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"spillway/tty"
)

func TestAnySplitGivesTheSameTurns(t *testing.T) {
	rng := seeded(1)
	text := gibberish(rng, 60) + " X\b " + gibberish(rng, 700)
	audio := pcm(noise(-5)(t, rng, keyboard{hold: 0.2, meanPause: 0.05}.play(rng, text)))
	read := func(size func() int) []tty.Turn {
		l := newListener()
		for rest := audio; len(rest) > 0; {
			n := min(size(), len(rest))
			l.Write(rest[:n])
			l.collect()
			rest = rest[n:]
		}
		l.Flush()
		l.collect()
		return l.turns
	}
	want := read(func() int { return len(audio) })
	if len(want) < 4 {
		t.Fatalf("only %d turns were read", len(want))
	}
	for _, most := range []int{1, 161, 5000} {
		if diff := cmp.Diff(want, read(func() int { return rng.IntN(most + 1) })); diff != "" {
			t.Errorf("in pieces of up to %d samples (-whole +split):\n%s", most, diff)
		}
	}
}

func TestCharacterIsOutWithin500ms(t *testing.T) {
	const text = "THEQUICKBROWNFOXJUMPS"
	for offset := range 16 { // every place in the framer's cycle
		for _, pause := range []float64{0, 0.1, 1} {
			l := newListener()
			audio, due := silence(0.005*float64(offset)), []int(nil)
			for _, key := range text {
				audio = append(audio, keyboard{}.play(seeded(1), string(key))...)
				due = append(due, len(audio)+tty.SampleRate/2)
				audio = append(audio, silence(pause)...)
			}
			audio = append(audio, silence(1)...)
			heard := 0
			for n, at := range due {
				l.hear(audio[heard:at])
				if heard = at; !strings.HasPrefix(l.text(), text[:n+1]) {
					t.Fatalf("offset %d, pause %g s: only %q is out 500 ms after %q", offset, pause, l.text(), text[:n+1])
				}
			}
		}
	}
}

func TestStartAndLevel(t *testing.T) {
	l := newListener().hear(silence(1))
	l.Lose(3600 * tty.SampleRate)
	l.hear(silence(1)).hear(keyboard{dBm0: -23}.play(seeded(1), "HELP")).hear(silence(1))
	if len(l.turns) != 1 {
		t.Fatalf("read %q", l.text())
	}
	if turn := l.turns[0]; math.Abs(float64(turn.StartSample-3602*tty.SampleRate)) > 16 || turn.LevelDBm0 != -23 {
		t.Errorf("start %d and level %d, want %d and -23", turn.StartSample, turn.LevelDBm0, 3602*tty.SampleRate)
	}
}

// A loss may cost characters, but never without a trace: 14410 and 1410 are both house numbers.
func TestOutageLeavesAMark(t *testing.T) {
	const text = "AT 19463 ELM ST"
	whole := keyboard{lead: 0.15, hold: 0.3}.play(seeded(1), text)
	for _, packets := range []int{2, 3, 4, 6, 10, 25, 60} {
		for from := 30 * packet; from+packets*packet < len(whole); from += packet {
			audio := slices.Clone(whole)
			overwrite(audio[from:][:packets*packet], lost)
			if got := decode(audio).text(); got != text && !strings.ContainsRune(got, utf8.RuneError) {
				t.Errorf("%d packets lost from packet %d: read %q", packets, from/packet, got)
			}
		}
	}
}

func TestOutageInALullLeavesNoMark(t *testing.T) {
	outage := silence(1)
	overwrite(outage, lost)
	burst := slices.Concat(silence(1), keyboard{}.play(seeded(1), "HELP GA "), silence(1))
	burst = burst[:len(burst)/packet*packet]
	if got, want := decode(outage, burst, outage, burst, outage).text(), "HELP GA|HELP GA"; got != want {
		t.Errorf("read %q, want %q", got, want)
	}
}

func TestNoAllocationForAPacket(t *testing.T) {
	rng := seeded(1)
	d, typing := tty.NewDecoder(), pcm(keyboard{}.play(rng, gibberish(rng, 100)))
	quiet := pcm(noise(10)(t, rng, silence(5)))
	if n := testing.AllocsPerRun(1, func() { // it runs twice, which stays short of settling a turn
		for p := range slices.Chunk(typing, packet) {
			d.Write(p)
		}
		d.Lose(packet)
		d.Write(quiet)
	}); n > 0 {
		t.Errorf("typing allocates %g times", n)
	}
	if d.Changes() == nil {
		t.Fatal("nothing was read")
	}
	if n := testing.AllocsPerRun(10, func() {
		d.Write(quiet)
		if changes := d.Changes(); changes != nil {
			t.Errorf("changes in silence: %v", changes)
		}
	}); n > 0 {
		t.Errorf("a quiet line allocates %g times", n)
	}
}

func TestStateStaysUnder64kB(t *testing.T) {
	rng := seeded(1)
	audio := pcm(keyboard{}.play(rng, gibberish(rng, 600)+" "))
	heap := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	decoders := make([]*tty.Decoder, 8)
	before := heap()
	for i := range decoders {
		decoders[i] = tty.NewDecoder()
		for range 10 {
			decoders[i].Write(audio)
			decoders[i].Lose(tty.SampleRate)
			decoders[i].Changes()
		}
	}
	each := (heap() - before) / int64(len(decoders))
	runtime.KeepAlive(decoders)
	runtime.KeepAlive(audio)
	if t.Logf("%d bytes", each); each >= 64_000 {
		t.Errorf("a decoder holds %d bytes after 20 minutes", each)
	}
}

// FuzzDecoder reads its input as a script of keys, gaps, losses and levels, since raw samples would seldom be a TTY.
func FuzzDecoder(f *testing.F) {
	f.Add([]byte("\x1f\x14\x01\x12\x16\x04\x1b\x17\x45\x13\x00\x00\x90\xc5\x1a\x03\xff\x04"))
	f.Add([]byte(strings.Repeat("\x04", 300) + strings.Repeat("\x01", 600)))
	f.Fuzz(func(t *testing.T, script []byte) {
		l, k := newListener(), keyboard{habit: asScripted}
		for _, b := range script[:min(len(script), 1000)] {
			switch n := int(b & 63); b >> 6 {
			case 0:
				k.baud = 45.45 + 4.55*float64(n/32)
				l.hear(k.play(seeded(1), letterKeys[n%32:][:1]))
			case 1:
				l.Lose(n * n * 7)
			case 2:
				l.hear(silence(float64(n*n) / 800))
			case 3:
				k.dBm0 = float64(6 - n)
			}
		}
		l.Flush()
		l.collect()
		for i, turn := range l.turns {
			if turn.Text != strings.TrimSpace(turn.Text) || utf8.RuneCountInString(turn.Text) > 256 || !utf8.ValidString(turn.Text) ||
				turn.Alternate != "" && turn.Alternate == turn.Text || i > 0 && turn.StartSample < l.turns[i-1].StartSample {
				t.Errorf("turn %d of %+v", i, l.turns)
			}
		}
	})
}

func BenchmarkDecoder(b *testing.B) {
	rng := seeded(1)
	text := gibberish(rng, 300)
	for _, bb := range []struct {
		name  string
		audio func() []float64
	}{
		{"silence", func() []float64 { return silence(60) }},
		{"speech", func() []float64 { return speech(b) }},
		{"typed", func() []float64 { return keyboard{lead: 0.01, hold: 0.2, meanPause: 0.25}.play(rng, text) }},
		{"back-to-back", func() []float64 { return keyboard{}.play(rng, text) }},
	} {
		audio := pcm(bb.audio())
		b.Run(bb.name, func(b *testing.B) {
			for b.Loop() {
				d := tty.NewDecoder()
				for p := range slices.Chunk(audio, packet) {
					d.Write(p)
					d.Changes()
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(audio)/packet), "ns/packet")
		})
	}
}
