package learn

import (
	"regexp"
	"slices"
	"strings"

	"spillway/ali"
)

// span is one line of the layout file.
type span struct {
	place
	field, text string // one or the other
	format      string
	when        []ali.Service
	suggested   bool // it is written as a comment
	remark      string
}

// sheet is the screens laid over each other, and the spans found on them so far.
type sheet struct {
	screens []*screen
	widths  []int // of the longest text on each line
	spans   []span
	doubts  []string
}

func newSheet(screens []*screen) *sheet {
	sh := &sheet{screens: screens}
	for _, sc := range screens {
		for n, line := range sc.lines {
			if n == len(sh.widths) {
				sh.widths = append(sh.widths, 0)
			}
			sh.widths[n] = max(sh.widths[n], len(line))
		}
	}
	return sh
}

// count returns how many screens pass a test.
func (sh *sheet) count(test func(*screen) bool) (n int) {
	for _, sc := range sh.screens {
		if test(sc) {
			n++
		}
	}
	return n
}

func (sh *sheet) of(service ali.Service) []*screen {
	return slices.DeleteFunc(slices.Clone(sh.screens), func(sc *screen) bool { return sc.service != service })
}

// marks returns every screen's marks of a kind, apart from those that a span already reads.
func (sh *sheet) marks(kind string) (marks []mark) {
	for _, sc := range sh.screens {
		for _, m := range sc.marks {
			if m.kind == kind && !sh.taken(m.extent()) {
				marks = append(marks, m)
			}
		}
	}
	return marks
}

func (sh *sheet) taken(p place) bool {
	return slices.ContainsFunc(sh.spans, func(s span) bool { return s.overlaps(p) })
}

// blank reports whether no screen has anything in a place.
func (sh *sheet) blank(p place) bool {
	return p.from >= 0 && sh.count(func(sc *screen) bool { return !isBlank(sc.cut(p)) }) == 0
}

// constant reports whether a label is printed on every screen, whether or not it has a value.
func (sh *sheet) constant(l label) bool {
	return l.text != "" && sh.count(func(sc *screen) bool { return sc.cut(l.place) == l.text }) == len(sh.screens)
}

func (sh *sheet) add(s span) { sh.spans = append(sh.spans, s) }

// excuse lets other text stand in and around a place, where it would otherwise count as a fault.
func (sh *sheet) excuse(p place) {
	sh.add(span{place: p.widened(), field: "unused", remark: "other text may stand here"})
}

// excuseNeighbours does so if text touches the place, which a reader takes for a shifted line.
func (sh *sheet) excuseNeighbours(p place) {
	for _, column := range []int{p.from - 1, p.to} {
		if beside := (place{p.line, column, column + 1}); column >= 0 && !sh.blank(beside) && !sh.taken(beside) {
			sh.add(span{place: beside, field: "unused"})
		}
	}
}

// placeClass finds the class of service, and so what kind of call each screen shows.
func (sh *sheet) placeClass() {
	var places []place
	var labels []label
	for _, m := range sh.marks(class) {
		if m.value != "" {
			places, labels = append(places, m.place), append(labels, m.label)
		}
	}
	at, n := commonest(places)
	if 3*n < len(sh.screens) {
		return
	}
	if l, _ := commonest(labels); sh.constant(l) {
		sh.add(span{place: l.place, text: l.text})
	}
	sh.add(span{place: at, field: "class"})
	sh.excuseNeighbours(at)
	for _, sc := range sh.screens {
		sc.service = ali.ServiceOf(strings.TrimSpace(sc.cut(at)))
	}
}

var anyLabel = regexp.MustCompile(`\b[A-Za-z]{2,12}[:=#]`)

// placeAnchors adds the other labels that every screen has, by which a reader notices a line out
// of place. Those below the last value prove nothing about it, and feeds vary there.
func (sh *sheet) placeAnchors() {
	last := 0
	for _, s := range sh.spans {
		last = max(last, s.line)
	}
	lines := sh.screens[0].lines
	for n, line := range lines[:min(last+1, len(lines))] {
		for _, at := range anyLabel.FindAllStringIndex(line, -1) {
			if l := (label{place{n, at[0], at[1]}, line[at[0]:at[1]]}); sh.constant(l) && !sh.taken(l.place) {
				sh.add(span{place: l.place, text: l.text})
			}
		}
	}
	// A reader puts the first line with text on the first line with a span.
	if !sh.taken(place{0, 0, maxColumns}) {
		sh.add(span{place: place{0, 0, sh.widths[0]}, field: "unused"})
	}
}
