package tty_test

import (
	"strings"
	"testing"

	"spillway/tty"
)

func TestEncode(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{"every character", `THE QUICK BROWN FOX JUMPS OVER LAZY DOGS 0123456789 -$',!:(")=?+./;`, ""},
		{"both shifts after spaces", "4410 RRQP 4410 4410 RRQP RRQP", ""},
		{"lines", "1\n2\r\nE", "1\n2\nE"},
		{"lower case and accents", "Peña, Jose\u0301, Straße", "PENA, JOSE, STRASSE"},
		{"symbols", "#4 & 5% @ [x]", "NO.4 + 5 PCT (AT) (X)"},
		{"typography", "“it’s” 1–2…", `"IT'S" 1-2...`},
		{"fractions", "12½ ELM", "12 1/2 ELM"},
		{"numbers stay apart", "12\t34\u00a056→78\xff9", "12 34 56?78?9"},
		{"controls", "A\x00\x1b\ufeffB", "AB"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			if tt.want == "" {
				tt.want = tt.text
			}
			l := decode(floats(tty.Encode(tt.text)))
			if l.text() != tt.want || l.turns[0].Alternate != "" {
				t.Errorf("read %+v, want %q", l.turns, tt.want)
			}
		})
	}
}

func TestEncodeNothing(t *testing.T) {
	if samples := tty.Encode("\ufeff"); samples != nil {
		t.Errorf("%d samples", len(samples))
	}
}

func TestEncodeTiming(t *testing.T) {
	const ms, frame = tty.SampleRate / 1000, 8 * 22
	for text, frames := range map[string]int{"A": 2, "1 2": 5, strings.Repeat("A", 100): 102} {
		if got, want := len(tty.Encode(text)), (150+frames*frame+300+60)*ms; got != want {
			t.Errorf("%q: %d samples, want %d", text, got, want)
		}
	}
	if start := decode(floats(tty.Encode("A"))).turns[0].StartSample / ms; start < 149+frame || start > 151+frame {
		t.Errorf("the first letter is at %d ms, want it after the lead and LTRS", start)
	}
}

// FuzzEncode checks that whatever is sent is read without doubt, with the digits of the text.
func FuzzEncode(f *testing.F) {
	f.Add("Apt #4, 12 Peña Ct 555-0142")
	f.Add(" \n1 Q\x00é\xff")
	digits := func(text string) string {
		return strings.Map(func(r rune) rune {
			if r < '0' || r > '9' {
				return -1
			}
			return r
		}, text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if len(text) > 100 || strings.ContainsAny(text, "\b½¼¾") {
			t.Skip()
		}
		l := decode(floats(tty.Encode(text)))
		if digits(l.text()) != digits(text) || strings.ContainsRune(l.text(), '\ufffd') {
			t.Errorf("read %q", l.text())
		}
	})
}
