package learn

import (
	"regexp"
	"slices"
	"strings"
)

// hunches say what text may be. The first that holds for half of its values is suggested.
var hunches = []struct {
	field, format string
	pattern       *regexp.Regexp
}{
	{"date", "MM/DD/YYYY", regexp.MustCompile(`^\d\d/\d\d/\d{4}$`)},
	{"date", "MM/DD", regexp.MustCompile(`^\d\d/\d\d$`)},
	{"date", "MMDDYYYY", regexp.MustCompile(`^[01]\d[0-3]\d20\d\d$`)},
	{"time", "hh:mm:ss", regexp.MustCompile(`^\d\d:\d\d:\d\d$`)},
	{"time", "hh:mm", regexp.MustCompile(`^\d\d:\d\d$`)},
	{"direction", "", regexp.MustCompile(`^(?:[NSEW]|[NS][EW])$`)},
	{"street_type", "", regexp.MustCompile(`^` + streetType + `$`)},
	{"street", "", regexp.MustCompile(` ` + streetType + `\b`)},
	{"state", "", regexp.MustCompile(`^[A-Z]{2}$`)},
	{"name", "", regexp.MustCompile(`[A-Z], ?[A-Z]|WIRELESS|MOBIL|CELLULAR`)},
	{"police", "", regexp.MustCompile(`\b(?:PD|SO|POLICE|SHERIFF)\b`)},
	{"fire", "", regexp.MustCompile(`\b(?:FD|FIRE)\b`)},
	{"ems", "", regexp.MustCompile(`\b(?:EMS|AMBULANCE)\b`)},
	{"esn", "", regexp.MustCompile(`^0\d{2,5}$`)},
	{"house_number", "", regexp.MustCompile(`^\d{1,6}$`)},
}

const streetType = `(?:ST|AVE|RD|LN|DR|CT|BLVD|HWY|PKWY|WAY|CIR|TRL|PL|TER)`

// maxSuggestions keeps the draft of a very busy screen within the size of a layout file.
const maxSuggestions = 150

// suggestTheRest adds a comment for each run of columns that holds text which no span reads.
func (sh *sheet) suggestTheRest() {
	var found []span
	for n, width := range sh.widths {
		unread := func(column int) bool {
			p := place{n, column, column + 1}
			return sh.count(func(sc *screen) bool { return !isBlank(sc.cut(p)) && !sh.reads(sc, p) }) > 0
		}
		for from := 0; from < width; from++ {
			to := from
			// Two spaces, or a change from letters to figures, part two fields; one space, two words.
			for unread(to) || to > from && unread(to+1) && sh.sameWords(place{n, from, to}, to+1) {
				to++
			}
			if to > from {
				found = append(found, sh.suggest(place{n, from, to}))
			}
			from = to
		}
	}
	sh.spans = append(sh.spans, found[:min(len(found), maxSuggestions)]...)
}

// reads reports whether a span accounts for what a screen has in a place.
func (sh *sheet) reads(sc *screen, p place) bool {
	return slices.ContainsFunc(sh.spans, func(s span) bool {
		prefix, _, _ := strings.Cut(s.text, "{")
		return s.overlaps(p) && s.field != "unused" && strings.Contains(sc.cut(s.place), prefix)
	})
}

// sameWords reports whether the text from a column on seems to continue the words before it.
func (sh *sheet) sameWords(before place, column int) bool {
	const shortestWord = 3 // a state or a direction is a field of its own
	return before.to-before.from >= shortestWord && sh.count(func(sc *screen) bool {
		return digit.MatchString(sc.cut(place{before.line, before.to - 1, column + 1}))
	}) == 0
}

var letter = regexp.MustCompile(`[^\d ,./:()+%=#-]`)

func (sh *sheet) suggest(p place) span {
	var values, shapes []string
	for _, sc := range sh.screens {
		if text := strings.TrimSpace(sc.cut(p)); text != "" && !sh.reads(sc, p) {
			values = append(values, text)
			shapes = append(shapes, letter.ReplaceAllString(digit.ReplaceAllString(text, "9"), "A"))
		}
	}
	shape, _ := commonest(shapes)
	s := span{place: p, field: "unused", suggested: true, remark: "not known: " + shape}
	for _, h := range hunches {
		misses := slices.DeleteFunc(slices.Clone(values), h.pattern.MatchString)
		if len(values) > 0 && 2*len(misses) <= len(values) {
			s.field, s.format, s.remark = h.field, h.format, "a guess: "+shape
			break
		}
	}
	besideFix := slices.ContainsFunc(sh.spans, func(o span) bool { return o.line == p.line && o.field == "lon" })
	if s.field == "house_number" && besideFix {
		s.field = "uncertainty"
	}
	return s
}
