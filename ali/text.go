package ali

import (
	"strings"
	"unicode/utf8"
)

// cutLine cuts at the first line end. CR, LF and CRLF each count as one, so that a capture whose
// line ends were changed keeps its columns.
func cutLine(s string) (line, rest string, found bool) {
	for i := range len(s) {
		switch s[i] {
		case '\r':
			return s[:i], strings.TrimPrefix(s[i+1:], "\n"), true
		case '\n':
			return s[:i], s[i+1:], true
		}
	}
	return s, "", false
}

// appendLines appends the lines of s. The last one is what follows the last line end, even if empty.
func appendLines(lines []string, s string) []string {
	for more := true; more; {
		var line string
		line, s, more = cutLine(s)
		lines = append(lines, line)
	}
	return lines
}

func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isBlank(s string) bool {
	return strings.TrimSpace(s) == ""
}

// digitRun counts the digits with which s begins.
func digitRun(s string) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

// toUTF8 reads bytes that are not UTF-8 as Latin-1, which is what older equipment sends.
func toUTF8(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	runes := make([]rune, len(s))
	for i := range len(s) {
		runes[i] = rune(s[i])
	}
	return string(runes)
}

// narrow returns UTF-8 text in Latin-1, where a character is a column, if it can be written so.
func narrow(s string) string {
	if utf8.RuneCountInString(s) == len(s) || strings.ContainsFunc(s, func(r rune) bool { return r > 0xff }) {
		return s
	}
	text := make([]byte, 0, len(s))
	for _, r := range s {
		text = append(text, byte(r))
	}
	return string(text)
}

// tidy makes a field's bytes fit to show: UTF-8, with single spaces and no control characters.
func tidy(s string) string {
	s = strings.TrimSpace(s)
	for i := range len(s) {
		if b := s[i]; b < ' ' || b > '~' || b == ' ' && s[i-1] == ' ' {
			return strings.Join(strings.FieldsFunc(toUTF8(s), isSpaceOrControl), " ")
		}
	}
	return s
}

func isSpaceOrControl(r rune) bool {
	return r <= ' ' || 0x7f <= r && r <= 0xa0
}

// joinWords joins the parts that are not empty with single spaces.
func joinWords(parts ...string) string {
	joined := ""
	for _, part := range parts {
		switch {
		case part == "":
		case joined == "":
			joined = part
		default:
			joined += " " + part
		}
	}
	return joined
}

// hasPhrase reports whether the phrase stands in s as whole words.
func hasPhrase(s, phrase string) bool {
	for from := 0; ; {
		i := strings.Index(s[from:], phrase)
		if i < 0 {
			return false
		}
		start, end := from+i, from+i+len(phrase)
		if (start == 0 || !isLetter(s[start-1])) && (end == len(s) || !isLetter(s[end])) {
			return true
		}
		from = end
	}
}
