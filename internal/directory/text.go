package directory

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"spillway/internal/call"
)

// The longest texts, in characters.
const (
	maxMethod  = 40
	maxPart    = 200 // a name, or a part of an address
	maxAddress = 500
	maxNotes   = 1000
)

const ellipsis = "…"

// tidy makes text one line with nothing in it that a terminal or a CAD would obey, and marks a cut.
func tidy(text string, longest int) string {
	if !isTidy(text) {
		text = strings.Join(strings.Fields(strings.Map(func(r rune) rune {
			if unicode.In(r, unicode.Cc, unicode.Cf) && !unicode.IsSpace(r) {
				return -1
			}
			return r
		}, text)), " ")
	}
	if len(text) > longest && utf8.RuneCountInString(text) > longest {
		return string([]rune(text)[:longest-1]) + ellipsis
	}
	return text
}

// isTidy spares most cells of a large file the work.
func isTidy(text string) bool {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == ' ' && (i == 0 || i == len(text)-1 || text[i-1] == ' ') {
			return false
		}
	}
	return true
}

// tidyAddressLine keeps the lines of an envelope apart with commas.
func tidyAddressLine(text string) string {
	if strings.ContainsAny(text, "\r\n") {
		var lines []string
		for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
			if line = strings.Trim(line, " ,"); line != "" {
				lines = append(lines, line)
			}
		}
		text = strings.Join(lines, ", ")
	}
	return tidy(text, maxAddress)
}

// textsOf lists every string of a profile, the notes last.
func textsOf(p *call.Profile) [11]*string {
	a := &p.Address
	return [...]*string{&p.Name, &a.HouseNumber, &a.Street, &a.Detail, &a.Community, &a.State, &a.County, &a.PostalCode, &a.Country, &a.Landmark, &p.Notes}
}

// tidyProfile reports whether anything had to be cut.
func tidyProfile(p *call.Profile) (cut bool) {
	for _, text := range textsOf(p) {
		longest := maxPart
		if text == &p.Notes {
			longest = maxNotes
		}
		*text = tidy(*text, longest)
		cut = cut || len(*text) > longest && strings.HasSuffix(*text, ellipsis)
	}
	return cut
}
