package words

import "testing"

func TestClipAndFirst(t *testing.T) {
	for _, c := range []struct {
		text           string
		limit          int
		clipped, first string
	}{
		{"", 4, "", ""},
		{"fire", 4, "fire", "fire"},
		{"fires", 4, "fire", "fire"},
		{"cafés", 4, "caf\uFFFD", "café"},
		{"a\xffb", 4, "a\uFFFDb", "a\uFFFDb"},
	} {
		if clipped, first := Clip(c.text, c.limit), First(c.text, c.limit); clipped != c.clipped || first != c.first {
			t.Errorf("%q is clipped to %q and begins %q, want %q and %q", c.text, clipped, first, c.clipped, c.first)
		}
	}
}
