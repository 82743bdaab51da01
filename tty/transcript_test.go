package tty_test

import (
	"slices"
	"strings"
	"testing"
)

// script plays keys exactly as written, with < for LTRS and > for FIGS.
func script(keys string) []float64 { return keyboard{habit: asScripted}.play(seeded(1), keys) }

func TestTurns(t *testing.T) {
	quietParty := keyboard{dBm0: -32, markHz: 1420, spaceHz: 1825}
	tests := []struct {
		name  string
		audio [][]float64
		want  string
	}{
		{"GA and SK", [][]float64{script("HELP GA OK SK BYE SKSK X")}, "HELP GA|OK SK|BYE SKSK|X"},
		{"not inside words", [][]float64{script("GAS SKY SAGA TASK X")}, "GAS SKY SAGA TASK X"},
		{"GA after a question mark", [][]float64{script("WHERE>?<GA ELM")}, "WHERE?GA|ELM"},
		{"slow GAS", [][]float64{script("GA"), silence(5), script("S LEAK")}, "GAS LEAK"},
		{"reply after GA", [][]float64{script("HELP GA"), silence(1), script(">911")}, "HELP GA|911"},
		{"pause after a word", [][]float64{script("HELP "), silence(5), script("FIRE")}, "HELP|FIRE"},
		{"pause before a word", [][]float64{script("HELP"), silence(5), script(" FIRE")}, "HELP|FIRE"},
		{"short pause", [][]float64{script("HELP "), silence(3), script("FIRE")}, "HELP FIRE"},
		{"slow word", [][]float64{script("MA"), silence(12), script("PLE")}, "MAPLE"},
		{"slow number", [][]float64{script(">44"), silence(50), script("10")}, "4410"},
		{"slow number with FIGS again", [][]float64{script(">44"), silence(20), script(">10")}, "4410"},
		{"long silence", [][]float64{script("HELP"), silence(20), script("FIRE")}, "HELP|FIRE"},
		{"another party", [][]float64{script("HELP"), silence(0.5), quietParty.play(seeded(1), "WHERE")}, "HELP|WHERE"},
		{"another speed", [][]float64{script("PLEASE SEND HELP GA "), silence(1), keyboard{baud: 50}.play(seeded(1), "WHERE ARE YOU")}, "PLEASE SEND HELP GA|WHERE ARE YOU"},
		{"backspace", [][]float64{script(">4419\b0 <EKM\b\bLM")}, "4410 ELM"},
		{"backspace after a pause", [][]float64{script(">4419 "), silence(8), script("\b\b>0")}, "4410"},
		{"backspace over GA", [][]float64{script("GA \bS")}, "GAS"},
		{"all rubbed out", [][]float64{script("NO\b\b\b")}, ""},
		{"new lines", [][]float64{script("\r\nA\r\nB\n\rC\r\n")}, "A\nB\nC"},
		{"bell", [][]float64{script("A>\a<B")}, "AB"},
		{"longest turn", [][]float64{script(strings.Repeat("A", 300))}, strings.Repeat("A", 256) + "|" + strings.Repeat("A", 44)},
		{"long turn", [][]float64{script(strings.Repeat("ABCDEF ", 30))}, strings.Repeat("ABCDEF ", 28) + "ABCDEF|ABCDEF"},
		{"many turns", [][]float64{script(strings.Repeat("GA ", 40))}, strings.Repeat("GA|", 39) + "GA"},
		{"many spaces", [][]float64{script(strings.Repeat(" ", 600) + "HELP")}, "HELP"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			if got := decode(tt.audio...).text(); got != tt.want {
				t.Errorf("read %q, want %q", got, tt.want)
			}
		})
	}
}

func TestShift(t *testing.T) {
	tests := []struct{ name, keys, text, alternate string }{
		{"both codes sent", ">12 >4410 <RRQP", "12 4410 RRQP", ""},
		{"nonsense is kept", "QQQQ WPQR >!:$=(", "QQQQ WPQR !:$=(", ""},
		{"letters by sense", ">123 MAIN ST", "123 MAIN ST", ""},
		{"figures by sense", ">12 4410", "12 4410", "12 RRQP"},
		{"letters, in doubt", ">12 PERRY", "12 PERRY", "12 03446"},
		{"figures by a later LTRS", ">12 4410 <ELM", "12 4410 ELM", ""},
		{"letters by a later FIGS", ">12 RRQP >5", "12 RRQP 5", "12 4410 5"},
		{"letters by habit", ">1 MAIN >2 RRQP", "1 MAIN 2 RRQP", ""},
		{"figures by habit", ">303 555 0142 <APT >4 3", "303 555 0142 APT 4 3", ""},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			l := decode(script("<" + tt.keys))
			if len(l.turns) != 1 || l.turns[0].Text != tt.text || l.turns[0].Alternate != tt.alternate {
				t.Errorf("read %+v, want %q or %q", l.turns, tt.text, tt.alternate)
			}
		})
	}
}

func TestLaterCodeRevisesText(t *testing.T) {
	l := newListener().hear(script(">4 3")).hear(silence(1))
	if got := l.turns[0]; got.Text != "4 E" || got.Alternate != "4 3" {
		t.Fatalf("at first: %+v", got)
	}
	if got := l.hear(script("0142 <ELM")).hear(silence(1)).turns[0]; got.Text != "4 30142 ELM" || got.Alternate != "" {
		t.Errorf("in the end: %+v", got)
	}
}

func TestLostShiftCodeIsRestored(t *testing.T) {
	const keys = "<I AM AT >4410 <MAPLE ST"
	for _, shift := range []int{strings.IndexByte(keys, figsKey), strings.LastIndexByte(keys, ltrsKey)} {
		audio := script(keys)
		start := len(script(keys[:shift])) / packet * packet
		overwrite(audio[start:][:3*packet], lost)
		if got, want := decode(slices.Concat(audio, silence(1))).text(), "I AM AT 4410 MAPLE ST"; got != want {
			t.Errorf("without code %d: read %q, want %q", shift, got, want)
		}
	}
}
