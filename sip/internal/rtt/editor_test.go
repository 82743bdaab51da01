package rtt

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// Steps of a script that are not text.
const (
	reply     = "<the other side speaks>"
	shortWait = "<3 s>"
	longWait  = "<30 s>"
)

// transcript plays a script, and returns every turn as it was last given.
func transcript(e *Editor, script ...string) (turns []string) {
	var now time.Duration
	for _, step := range script {
		switch step {
		case reply:
			e.EndTurn()
		case shortWait:
			now += 3 * time.Second
		case longWait:
			now += 30 * time.Second
		default:
			for _, turn := range e.Write(step, now) {
				if turn.Index == len(turns) {
					turns = append(turns, "")
				}
				turns[turn.Index] = turn.Text
			}
		}
	}
	return turns
}

var scripts = map[string]struct {
	script []string
	want   string
}{
	"typing":             {[]string{"\ufeffhe", "lp\a\x00\x7f", "\tme"}, "help me"},
	"line ends":          {[]string{"\na\u2028b\u2029c\r\nd\re\n\nf"}, "a|b|c|d|e|f"},
	"erasing":            {[]string{"\bfirw\be 🚒\b"}, "fire "},
	"erasing an accent":  {[]string{"e\u0301\b"}, "e"},
	"erasing a line end": {[]string{"a\r\n\bb"}, "ab"},
	"a blank line":       {[]string{"a\n\n\bb"}, "a|b"},
	"erasing a turn":     {[]string{"12\nx\b\b\b3\ny"}, "13||y"},
	"erasing everything": {[]string{"a\b\b\bb"}, "b"},

	"a reply":               {[]string{"help ", reply, "yes"}, "help |yes"},
	"a reply within a word": {[]string{"he", reply, "lp  me now"}, "help  |me now"},
	"a reply after a stop":  {[]string{"help!", reply, "yes"}, "help!|yes"},
	"a reply in a number":   {[]string{"mile 3.", reply, "5"}, "mile 3.5"},
	"a reply in Chinese":    {[]string{"救命", reply, "是的"}, "救命|是的"},
	"erasing past a reply":  {[]string{"12 Elk ", reply, "x\b\b\bm St"}, "12 Elm ||St"},
	"a pause":               {[]string{"a ", shortWait, "b ", longWait, "\ufeff", "c d"}, "a b |c d"},
	"a pause within a word": {[]string{"a", longWait, "b c"}, "ab |c"},

	"graphic rendition":    {[]string{"a\u009b1;31mb\x1b[0mc"}, "abc"},
	"escapes":              {[]string{"a\x1bab\x1b(Bc\x1b\x1b\\d\u009c"}, "abcd"},
	"strings":              {[]string{"a\u0098é1\u009cb\x1bXx\x1b\\c\x1b]0;title\ad"}, "abcd"},
	"an unended escape":    {[]string{"\x1b", shortWait, "help \x1b救"}, "help 救"},
	"an unended sequence":  {[]string{"\x1b[31", shortWait, "911 \x1b[3\ufffdhelp"}, "911 \ufffdhelp"},
	"an unended string":    {[]string{"\u0098help", shortWait, ""}, "help"},
	"a string, then Enter": {[]string{"\u0098help\u2028me"}, "help|me"},
	"a string, then SGR":   {[]string{"\u0098help\x1b[0m me"}, "help me"},
	"an endless string":    {[]string{"\u0098" + strings.Repeat("x", 257)}, strings.Repeat("x", 257)},
}

func TestEditor(t *testing.T) {
	for name, tc := range scripts {
		var keys []string
		for _, step := range tc.script {
			if step == "" || step[0] == '<' {
				keys = append(keys, step)
			} else {
				keys = append(keys, strings.Split(step, "")...)
			}
		}
		for _, script := range [][]string{tc.script, keys} {
			if got := strings.Join(transcript(new(Editor), script...), "|"); got != tc.want {
				t.Errorf("%s, in %d writes: got %q", name, len(script), got)
			}
		}
	}
}

func TestOnlyChangedTurnsAreGiven(t *testing.T) {
	var e Editor
	for i, tc := range []struct {
		text string
		want []Turn
	}{
		{"\ufeff", nil},
		{"ab", []Turn{{0, "ab", ms}}},
		{"\n", nil},
		{"c", []Turn{{1, "c", 3 * ms}}},
		{"\b\b\b", []Turn{{0, "a", ms}, {1, "", 3 * ms}}},
	} {
		if got := e.Write(tc.text, time.Duration(i)*ms); !slices.Equal(got, tc.want) {
			t.Errorf("%q: got %v", tc.text, got)
		}
	}
}

func TestLongTurns(t *testing.T) {
	for unit, want := range map[string]int{"much smoke": 505, "火": 500, "x": 1000, "👩🏽\u200d🚒\ufe0f🚒": 1001, "\u0301": 2000} {
		var e Editor
		text := strings.Repeat(unit, 40000)
		turns := transcript(&e, text)
		if got := utf8.RuneCountInString(turns[0]); got != want || strings.Join(turns, "") != text || len(e.drafts) > maxTurns {
			t.Errorf("%q: the first turn has %d characters, and %d turns are kept", unit, got, len(e.drafts))
		}
	}
}

func TestTurnsHoldWhatTheTypistSees(t *testing.T) {
	steps := rapid.SampledFrom([]string{"a", "é", "火", " ", ".", "\b", "\b", "\u2028", reply, longWait})
	rapid.Check(t, func(t *rapid.T) {
		script := rapid.SliceOfN(steps, 0, 2*maxTurns).Draw(t, "script")
		var screen []string
		for _, step := range script {
			if step == "\b" {
				screen = screen[:max(len(screen)-1, 0)]
			} else if step[0] != '<' {
				screen = append(screen, step)
			}
		}
		if got := transcript(new(Editor), script...); strings.Join(got, "") != strings.ReplaceAll(strings.Join(screen, ""), "\u2028", "") {
			t.Fatalf("got %q for %q", got, screen)
		}
	})
}

func FuzzEditor(f *testing.F) {
	for _, tc := range scripts {
		f.Add(strings.Join(tc.script, "|"))
	}
	hidden := func(r rune) bool { return unicode.IsControl(r) || isLineEnd(r) || r == byteOrderMark }
	f.Fuzz(func(t *testing.T, script string) {
		turns := transcript(new(Editor), append(strings.Split(script, "|"), shortWait, "\nhelp")...)
		for _, turn := range turns {
			if strings.ContainsFunc(turn, hidden) || !utf8.ValidString(turn) || utf8.RuneCountInString(turn) > 4*longTurn {
				t.Fatalf("gave %q", turn)
			}
		}
		if turns[len(turns)-1] != "help" {
			t.Fatalf("what followed was swallowed: %q", turns)
		}
	})
}
