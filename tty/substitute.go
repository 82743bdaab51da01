package tty

import (
	"strings"
	"unicode"
)

// substitutes stand in for characters that Baudot lacks. None is empty or begins with
// a digit, so a substitute can neither lengthen a number nor join two.
var substitutes = []struct{ lacking, sent string }{
	{"ÀÁÂÃÄÅ", "A"},
	{"Æ", "AE"},
	{"Ç", "C"},
	{"ÈÉÊË", "E"},
	{"ÌÍÎÏ", "I"},
	{"Ñ", "N"},
	{"ÒÓÔÕÖØ", "O"},
	{"Œ", "OE"},
	{"ß", "SS"},
	{"ÙÚÛÜ", "U"},
	{"ÝŸ", "Y"},
	{"‘’`´", "'"},
	{"“”«»", "\""},
	{"‐‑–—−_~", "-"},
	{"[{<", "("},
	{"]}>", ")"},
	{"\\|", "/"},
	{"&", "+"},
	{"…", "..."},
	{"¡", "!"},
	{"#", "NO."},
	{"@", "(AT)"},
	{"%", " PCT"},
	{"°", " DEG"},
	{"½", " 1/2"},
	{"¼", " 1/4"},
	{"¾", " 3/4"},
	{"*", "(STAR)"},
	{"•", "-"},
}

// substitute returns text in Baudot's own characters.
func substitute(text string) string {
	var b strings.Builder
	for _, r := range strings.ToUpper(strings.ReplaceAll(text, "\r\n", "\n")) {
		b.WriteString(nearest(r))
	}
	return b.String()
}

func nearest(r rune) string {
	switch {
	case r == '\n' || r == '\r' || r == '\u2028':
		return "\r\n"
	case r != 0 && strings.ContainsRune(letters+figures, r):
		return string(r)
	case unicode.IsSpace(r):
		return " "
	case unicode.In(r, unicode.Cc, unicode.Cf, unicode.Mn): // controls and accents print nothing of their own
		return ""
	}
	for _, s := range substitutes {
		if strings.ContainsRune(s.lacking, r) {
			return s.sent
		}
	}
	return "?"
}
