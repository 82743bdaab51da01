package chat

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { peer.Seeded(m) }

var commands = Commands{"#L", "#T", "#P"}

func TestSplit(t *testing.T) {
	a := func(n int) string { return strings.Repeat("a", n) }
	family := "👨‍👩‍👧"
	for name, tc := range map[string]struct {
		prefix, text string
		want         []string
	}{
		"just fits":             {"", a(100) + " é" + a(58), []string{a(100) + " é" + a(58)}},
		"one too many":          {"", a(100) + " " + a(60), []string{a(100), a(60)}},
		"a bracket counts two":  {"", a(100) + " [" + a(58), []string{a(100), "[" + a(58)}},
		"one word":              {"", a(170), []string{a(160), a(10)}},
		"only the part in need": {"", a(100) + " " + a(40) + " á " + a(69), []string{a(100) + " " + a(40), "á", a(69)}},
		"an emoji stays whole":  {"", a(65) + family, []string{a(65), family}},
		"every part is private": {"#P ", a(100) + " " + a(57), []string{"#P " + a(100), "#P " + a(57)}},
		"a door":                {"", "#2 door", []string{"#2 door"}},
		"a command":             {"", "#t north\r\n \u200b#L", []string{"- #t north\n-  \u200b#L"}},
		"after any line end":    {"", "a\u2028#T b\v#L", []string{"a\n- #T b\n- #L"}},
		"one made by the split": {"", a(158) + " #Lobby", []string{a(158), "- #Lobby"}},
	} {
		if got := commands.split(tc.prefix, tc.text); !slices.Equal(got, tc.want) {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
}

func TestNoPartIsACommandOrTooLongAndNothingIsLost(t *testing.T) {
	word := rapid.SampledFrom([]string{"#T", "#p", "#L9", "#2", " ", " ", "\n", "door", "é", "€", "火", "🚒", strings.Repeat("x", 60)})
	rapid.Check(t, func(t *rapid.T) {
		text, prefix := strings.Join(rapid.SliceOfN(word, 0, 80).Draw(t, "words"), ""), rapid.SampledFrom([]string{"", "#P "}).Draw(t, "prefix")
		joined := ""
		for _, part := range commands.split(prefix, text) {
			rest, prefixed := strings.CutPrefix(part, prefix)
			tooLong := utf8.RuneCountInString(part) > 160 || strings.ContainsAny(part, "火🚒") && len(utf16.Encode([]rune(part))) > 70
			if !prefixed || tooLong || slices.ContainsFunc(strings.Split(rest, "\n"), commands.begins) {
				t.Fatalf("a part is %q", part)
			}
			joined += rest
		}
		if bare := strings.NewReplacer(" ", "", "\n", "", "-", ""); bare.Replace(joined) != bare.Replace(text) {
			t.Fatalf("the parts make %q", joined)
		}
	})
}
