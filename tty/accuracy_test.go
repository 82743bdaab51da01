package tty_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"spillway/tty"
)

// TestAccuracy holds the character error rate of each keyboard and line to a limit, in percent.
func TestAccuracy(t *testing.T) {
	machine := keyboard{lead: 0.15, hold: 0.2}
	typist := keyboard{lead: 0.01, hold: 0.2, meanPause: 0.25}
	bursts := keyboard{meanPause: 0.15}
	tests := []struct {
		name   string
		sender keyboard
		line   []fault
		limit  float64
	}{
		{"back to back", machine, []fault{muLaw}, 0},
		{"typed", typist, []fault{aLaw}, 0},
		{"bare bursts", bursts, nil, 0},
		{"bare bursts in noise", bursts, []fault{noise(10)}, 0.2},
		{"bare bursts close together", keyboard{meanPause: 0.03, stopBits: 1}, []fault{noise(20)}, 0},
		{"one stop bit", keyboard{stopBits: 1}, nil, 0},
		{"one stop bit and 3 % fast", keyboard{stopBits: 1, baud: 46.8}, nil, 0},
		{"two stop bits and 3 % slow", keyboard{stopBits: 2, baud: 44.1}, nil, 0},
		{"47.6 baud", keyboard{baud: 47.6}, nil, 0},
		{"50 baud", keyboard{baud: 50}, nil, 0},
		{"50 baud in bare bursts", keyboard{baud: 50, meanPause: 0.3}, []fault{noise(20)}, 0},
		{"tones 5 % high", keyboard{markHz: 1470, spaceHz: 1890, meanPause: 0.15}, nil, 0},
		{"tones 5 % low", keyboard{markHz: 1330, spaceHz: 1710, meanPause: 0.15}, nil, 0},
		{"tones 4 % together", keyboard{markHz: 1456, spaceHz: 1728, meanPause: 0.15}, nil, 0},
		{"tones 5 % apart", keyboard{markHz: 1330, spaceHz: 1890, meanPause: 0.15}, nil, 0},
		{"mark 10 dB up", keyboard{twistDB: 10, meanPause: 0.15}, []fault{noise(15)}, 0.2},
		{"space 10 dB up", keyboard{twistDB: -10, meanPause: 0.15}, []fault{noise(15)}, 0.2},
		{"-48 dBm0", keyboard{dBm0: -48, meanPause: 0.15}, []fault{aLaw}, 0},
		{"clipped", keyboard{dBm0: 12}, nil, 0},
		{"hum", keyboard{dBm0: -35, meanPause: 0.15}, []fault{hum}, 0},
		{"fading", typist, []fault{fading, noise(15)}, 0},
		{"phase jumps in noise", keyboard{phaseJumps: true, markHz: 1411, spaceHz: 1786}, []fault{noise(-3)}, 0.2},
		{"phase jumps and loss", keyboard{phaseJumps: true, markHz: 1411, spaceHz: 1786}, []fault{loss(0.05, lost)}, 2.5},
		{"no LTRS after a space", keyboard{habit: unshifting}, nil, 0},
		{"no FIGS after a space", keyboard{habit: plainShift}, nil, 0},
		{"typed in noise", typist, []fault{noise(3)}, 0.3},
		{"noise 6 dB up", machine, []fault{noise(-6)}, 0.5},
		{"noise 8 dB up", machine, []fault{noise(-8)}, 1.5},
		{"5 % loss", machine, []fault{loss(0.05, lost)}, 0.5},
		{"10 % loss", machine, []fault{loss(0.1, lost)}, 1.5},
		{"10 % loss as silence", machine, []fault{loss(0.1, 0)}, 1.5},
		{"typed with 5 % loss", typist, []fault{loss(0.05, lost)}, 1.5},
		{"near echo", typist, []fault{echo(0.0233, -6)}, 0.7},
		{"far echo", bursts, []fault{echo(0.3, -20)}, 1.5},
		{"GSM", typist, []fault{codec("gsm")}, 1},
		{"AMR 4.75", typist, []fault{codec("amr-nb", "-C0")}, 1},
		{"talker", typist, []fault{talker}, 0.5},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			var sent, wrong int
			for seed := range uint64(5) {
				rng := seeded(seed)
				want := gibberish(rng, 150)
				audio := slices.Concat(silence(rng.Float64()), tt.sender.play(rng, want), silence(0.5))
				for _, f := range tt.line {
					audio = f(t, rng, audio)
				}
				got := strings.ReplaceAll(decode(audio).text(), "|", " ")
				if got != want {
					t.Logf("seed %d:\nsent %s\nread %s", seed, want, got)
				}
				sent, wrong = sent+len(want), wrong+edits(want, got)
			}
			if rate := 100 * float64(wrong) / float64(sent); rate > tt.limit {
				t.Errorf("%.2f %% of characters are wrong, want at most %g", rate, tt.limit)
			}
		})
	}
}

// edits returns the Levenshtein distance.
func edits(sent, read string) int {
	a, b := []rune(sent), []rune(read)
	above, row := make([]int, len(b)+1), make([]int, len(b)+1)
	for i := range len(a) + 1 {
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			default:
				row[j] = 1 + min(above[j-1], above[j], row[j-1])
			}
		}
		above, row = row, above
	}
	return above[len(b)]
}

func TestEveryKeyAlone(t *testing.T) {
	lines := map[string]struct {
		sender keyboard
		line   fault
	}{
		"clean":    {keyboard{}, muLaw},
		"noisy":    {keyboard{}, noise(10)},
		"off tune": {keyboard{markHz: 1450, spaceHz: 1865, dBm0: -40}, aLaw},
		"50 baud":  {keyboard{baud: 50}, muLaw},
	}
	for name, tt := range lines {
		t.Run(name, func(t *testing.T) {
			for i, key := range "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-$',!:(\")=?+./; " {
				rng := seeded(uint64(i))
				audio := slices.Concat(silence(1+rng.Float64()), tt.sender.play(rng, string(key)), silence(0.5))
				l := newListener().hear(tt.line(t, rng, audio))
				if want := strings.TrimSpace(string(key)); l.text() != want || !l.Detected() {
					t.Errorf("%q: read %q, detected %t", key, l.text(), l.Detected())
				}
			}
		})
	}
}

func TestAudioCutAtTheTone(t *testing.T) {
	const text = "HELP 4410"
	audio := keyboard{stopBits: 1}.play(seeded(1), text)
	if got := decode(audio).text(); got != text {
		t.Errorf("read %q, want %q", got, text)
	}
	// The part of a digit that arrived must not be taken for another.
	for cut := 8; cut < 7*176; cut += 8 {
		got := decode(audio[:len(audio)-cut]).text()
		if got != text && got != "HELP 441" && got != "HELP 441\ufffd" {
			t.Errorf("without the last %d ms: read %q", cut/8, got)
		}
	}
}

func TestNoTextInOtherSounds(t *testing.T) {
	sounds := map[string]func(testing.TB) []float64{
		"speech": speech,
		"music":  music,
		"noise":  func(tb testing.TB) []float64 { tb.Helper(); return noise(0)(tb, seeded(1), silence(600)) },
	}
	for name, sound := range sounds {
		t.Run(name, func(t *testing.T) {
			audio := sound(t)
			if l := decode(audio); l.Detected() || len(l.turns) > 0 {
				t.Errorf("read %q, detected %t", l.text(), l.Detected())
			}

			// A caller who speaks between bursts, or is put on hold, with a TTY as quiet as the sound's overtones.
			l, burst := newListener(), append(silence(0.05), keyboard{dBm0: -30}.play(seeded(1), "OK GA ")...)
			for stretch := range slices.Chunk(audio, 100_000) {
				l.hear(burst).hear(stretch)
			}
			for _, turn := range l.hear(silence(1)).turns {
				if turn.Text != "OK GA" {
					t.Errorf("between bursts: read %q", turn.Text)
				}
			}
			if want := (len(audio) + 99_999) / 100_000; len(l.turns) != want {
				t.Errorf("read %d bursts of %d", len(l.turns), want)
			}
		})
	}
}

// A machine's gaps between bursts can be as whole and regular as lost packets.
func TestBurstsAtAFixedPace(t *testing.T) {
	const text = "HOT MOB 5909"
	for _, k := range []keyboard{{}, {baud: 50, stopBits: 2}, {baud: 50, stopBits: 1}} {
		k.habit = asScripted
		for ms := 0; ms <= 120; ms += 5 {
			var audio []float64
			for _, key := range bothShifts(text) {
				audio = slices.Concat(audio, k.play(seeded(1), string(key)), silence(float64(ms)/1000))
			}
			if got := decode(audio).text(); got != text {
				t.Errorf("%g baud, %g stop bits, gaps of %d ms: read %q", k.baud, k.stopBits, ms, got)
			}
		}
	}
}

func TestStepInGain(t *testing.T) {
	for _, dBm0 := range []float64{-35, -23, -3} {
		audio := slices.Concat(script("AT >19"), keyboard{habit: asScripted, dBm0: dBm0}.play(seeded(1), "463 <ELM"))
		if got, want := decode(audio).text(), "AT 19463 ELM"; got != want {
			t.Errorf("to %g dBm0: read %q, want %q", dBm0, got, want)
		}
	}
}

// At 50 baud phase tells nothing of a bit that is lost whole.
func TestLostBitIsNeverAWrongDigit(t *testing.T) {
	const text = "1234567890123"
	whole, marked := keyboard{baud: 50, lead: 0.16}.play(seeded(1), text), 0
	for from := 24 * packet; from+2*packet < len(whole); from += packet {
		audio := slices.Clone(whole)
		overwrite(audio[from:][:2*packet], lost)
		switch got := decode(audio).text(); {
		case strings.ContainsRune(got, '\ufffd'):
			marked++
		case got != text:
			t.Errorf("packets %d and the next lost: read %q", from/packet, got)
		}
	}
	if marked == 0 {
		t.Error("no loss was beyond repair, so nothing was tested")
	}
}

func TestNoTextInSignals(t *testing.T) {
	steps := func(seconds float64, hz ...float64) func(float64) float64 {
		return func(at float64) float64 { return hz[int(at/seconds)%len(hz)] }
	}
	sweep := func(seconds float64) func(float64) float64 {
		return func(at float64) float64 { return 1250 + 600*math.Sin(2*math.Pi*at/seconds) }
	}
	rng := seeded(1)
	data := func(mark, space float64) (hz []float64) {
		for range 5000 {
			hz = append(hz, []float64{mark, space}[rng.IntN(2)])
		}
		return hz
	}
	signals := map[string]func(at float64) (hz float64){
		"steady mark":              steps(1, 1400),
		"steady space":             steps(1, 1800),
		"two-tone alarm":           steps(0.25, 1400, 1800),
		"special information tone": steps(0.33, 985, 1428, 1777, 0),
		"wailing siren":            sweep(4),
		"yelping siren":            sweep(0.3),
		"fax handshake":            steps(1.0/300, data(1650, 1850)...),
		"caller ID":                steps(1.0/1200, data(1200, 2200)...),
	}
	for name, hz := range signals {
		audio, cycles := silence(30), 0.0
		for i := range audio {
			cycles += hz(float64(i)/tty.SampleRate) / tty.SampleRate
			audio[i] = amplitude(-15) * math.Sin(2*math.Pi*cycles)
		}
		if l := decode(audio); l.Detected() {
			t.Errorf("%s: read %q", name, l.text())
		}
	}
}
