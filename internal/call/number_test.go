package call

import "testing"

func FuzzParseNumber(f *testing.F) {
	for _, seed := range []string{"(303) 555-0175", "+1 303.555.0175", "+442079460123", "911", "+", "anonymous"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		number := ParseNumber(text)
		if again := ParseNumber(number); again != number || Dialable(text) && number == "" {
			t.Errorf("%q reads as %q, and that as %q", text, number, again)
		}
	})
}
