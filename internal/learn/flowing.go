package learn

import (
	"regexp"
	"slices"
	"strings"
)

// placeFlowingLines handles lines such as "LAT=38.9 LON=-104.73 UNC=12", whose values are not
// padded, so that each one moves the next. Such a line is read by its words, not by its columns.
func (sh *sheet) placeFlowingLines() {
	for n, width := range sh.widths {
		from, flows := sh.flowsFrom(n)
		rest := place{n, from, width + measureWidth}
		if !flows || sh.taken(rest) {
			continue
		}
		var templates []string
		for _, sc := range sh.screens {
			if len(valuesOn(sc, n)) > 0 {
				templates = append(templates, template(sc, rest))
			}
		}
		if text, count := commonest(templates); 2*count > len(templates) && !strings.Contains(text, "}{") {
			sh.add(span{place: rest, text: text})
		}
	}
}

// valuesOn returns the marks on a line that have a value and say what it is.
func valuesOn(sc *screen, line int) []mark {
	return slices.DeleteFunc(slices.Clone(sc.marks), func(m mark) bool {
		return m.line != line || m.value == "" || m.field == "" || m.kind == class
	})
}

// flowsFrom reports whether a line's values run on from each other: the gap before each never
// changes, and they either move or are written like a=1 b=2. It returns the column of the first.
func (sh *sheet) flowsFrom(line int) (from int, flows bool) {
	starts, gaps := map[string]int{}, map[string]int{}
	from = maxColumns
	moves, padded := false, false
	for _, sc := range sh.screens {
		marks := valuesOn(sc, line)
		for i, m := range marks {
			start := m.extent().from
			if from = min(from, start); i == 0 {
				continue
			}
			gap := start - marks[i-1].to
			if usual, seen := gaps[m.field]; seen && usual != gap {
				return 0, false
			}
			usual, seen := starts[m.field]
			moves = moves || seen && usual != start
			padded = padded || gap > 2 || !strings.ContainsAny(m.label.text, "=:")
			starts[m.field], gaps[m.field] = start, gap
		}
	}
	return from, moves || len(gaps) > 0 && !padded
}

var (
	word       = regexp.MustCompile(`[^ ,;%]+`)
	manyUnused = regexp.MustCompile(`\{unused\}(?: +\{unused\})+`)
)

// template returns a screen's text with fields in place of its values. No word of it is kept but
// labels and units.
func template(sc *screen, p place) string {
	var text strings.Builder
	between := func(from, to int) {
		text.WriteString(word.ReplaceAllStringFunc(sc.cut(place{p.line, from, to}), func(w string) string {
			if strings.EqualFold(w, "M") {
				return w
			}
			return "{unused}"
		}))
	}
	at := p.from
	for _, m := range valuesOn(sc, p.line) {
		between(at, m.extent().from)
		text.WriteString(m.label.text + "{" + m.field + "}")
		at = m.to
	}
	between(at, p.to)
	return manyUnused.ReplaceAllString(strings.TrimSpace(text.String()), "{unused}")
}
