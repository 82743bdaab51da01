package sheet

import (
	"strconv"
	"strings"
	"unicode"

	"spillway/internal/textfile"
)

// clean returns a cell as a person sees it in a spreadsheet. Line breaks inside it are kept.
func clean(cell string) string {
	if !isPlain(cell) {
		cell = strings.Map(visible, textfile.ToUTF8(cell))
	}
	cell = strings.TrimSpace(cell)
	// Both marks tell Excel to keep leading zeros.
	if len(cell) >= 3 && cell[:2] == `="` && cell[len(cell)-1] == '"' {
		return strings.TrimSpace(strings.ReplaceAll(cell[2:len(cell)-1], `""`, `"`))
	}
	if cell != "" && cell[0] == '\'' {
		return strings.TrimSpace(cell[1:])
	}
	return cell
}

func isPlain(cell string) bool {
	for i := range len(cell) {
		if cell[i] < ' ' || cell[i] > '~' {
			return false
		}
	}
	return true
}

func visible(r rune) rune {
	switch {
	case r == '\n':
		return r
	case unicode.IsSpace(r):
		return ' '
	case unicode.In(r, unicode.Cc, unicode.Cf): // such as the marks of direction round a pasted telephone number
		return -1
	}
	return r
}

// ParseNumber reads a finite decimal number with a point or a comma, any kind of minus sign, and
// perhaps a degree sign. A single comma is always a decimal comma; groups of thousands are refused.
func ParseNumber(text string) (float64, bool) {
	text = strings.Map(func(r rune) rune {
		switch {
		case r >= '0' && r <= '9', r == '.', r == '-', r == '+', r == 'e', r == 'E':
			return r
		case r == ',':
			return '.'
		case r == '−', unicode.Is(unicode.Pd, r):
			return '-'
		}
		return '?' // strconv would take NaN, Inf and hexadecimal
	}, strings.TrimSpace(strings.TrimSuffix(text, "°")))
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, false
	}
	return value, true
}
