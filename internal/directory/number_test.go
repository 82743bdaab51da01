package directory

import (
	"errors"
	"testing"

	"spillway/internal/call"
)

func TestNumberSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"3035550170": {
			"3035550170", "(303) 555-0170", "+1 303 555 0170", "1-303-555-0170", "303.555.0170", "303/555-0170", "303–555‑0170",
			"(+1) 303 555 0170", "TEL:+1-303-555-0170;ext=12", "3035550170.0", "13035550170,00", "303-555-0170 x12",
			"303 555 0170, Ext. 4", "303-555-0170 (ext 4)", "3035550170#12", "3.035550170E+09", "3,03555017000E+09", "1.3035550170e10",
		},
		"+442079460175": {"+44 20 7946 0175", "+44 (0)20 7946 0175", "011 44 20 7946 0175"},
	} {
		for _, text := range spellings {
			if got, err := readNumber(text); got != want || err != nil {
				t.Errorf("%s: got %s, %v", text, got, err)
			}
		}
	}
}

func TestWhatIsNotOneNumber(t *testing.T) {
	for want, texts := range map[error][]string{
		errRounded: {"3.03556E+09", "3,04E+09", "3E+09", "3.03555017E+09"},
		errNotANumber: {
			"", "none", "555-0175", "303-555-017", "303-555-01755", "1303555017", "+1 303 555 017", "9115550175",
			"303-555-0175 / 303-555-0176", "303-555-0175 x 303-555-0176", "303555017.5e0", "303555017.0", "3.0355501755E+09",
		},
	} {
		for _, text := range texts {
			if got, err := readNumber(text); !errors.Is(err, want) {
				t.Errorf("%s: got %s, %v", text, got, err)
			}
		}
	}
}

func FuzzReadNumber(f *testing.F) {
	for _, text := range []string{"tel:+1 (303) 555-0175 x2", "3.035550175E+09", "+44 (0)20 7946 0175"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		number, err := readNumber(text)
		if again, _ := readNumber(number); err == nil && (again != number || call.ParseNumber(number) != number) {
			t.Fatalf("%q reads as %s, and that as %s", text, number, again)
		}
	})
}
