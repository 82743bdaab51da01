package learn

import (
	"regexp"
	"slices"
	"strings"
)

// measureWidth holds -104.123456 and a column to spare.
const measureWidth = 12

var (
	measureFields = []string{"lat", "lon", "esn", "uncertainty", "confidence", "altitude", "altitude_error"}
	wholeFigure   = regexp.MustCompile(`^ *(?:` + figureValue + `)? *$`)
)

// phrases are measures that come in words.
var phrases = []struct {
	template string
	pattern  *regexp.Regexp
}{
	{"{confidence}% sure {fix_of}", regexp.MustCompile(`\d+% sure (?:caller|tower) *$`)},
	{"within {uncertainty} meters", regexp.MustCompile(`within [\d.]+ meters *$`)},
}

// gauge is a place where one measure stands.
type gauge struct {
	place
	field string
	label label
}

// placeMeasures finds coordinates and other figures. Later values may be wider than any seen, so
// each takes what room there is around it.
func (sh *sheet) placeMeasures() {
	var gauges []*gauge
	for _, field := range measureFields {
		if g := sh.gauge(field); g != nil {
			gauges = append(gauges, g)
		}
	}
	grow := func(g *gauge, column int) bool {
		next := place{g.line, column, column + 1}
		free := sh.blank(next) && !sh.taken(next) && !slices.ContainsFunc(gauges, func(o *gauge) bool { return o.overlaps(next) })
		if free {
			g.place = g.union(next)
		}
		return free
	}
	for _, g := range gauges {
		grow(g, g.from-1) // for a third digit of longitude, if it is set flush right
	}
	for _, g := range gauges {
		for room := true; room && g.to-g.from < measureWidth; {
			room = grow(g, g.to) || grow(g, g.from-1)
		}
	}
	for _, g := range gauges {
		sh.placeGauge(g)
	}
	for _, g := range gauges {
		sh.excuseUnit(g)
	}
	sh.placePhrases()
}

// gauge returns where a field usually stands, or nil.
func (sh *sheet) gauge(field string) *gauge {
	// X, Y and Z are initials too, so a label with no value counts only if it is always there.
	marks := slices.DeleteFunc(sh.marks(measure), func(m mark) bool {
		return m.field != field || m.value == "" && !sh.constant(m.label)
	})
	labels := make([]label, len(marks))
	for i, m := range marks {
		labels[i] = m.label
		labels[i].line = m.line
	}
	usual, n := commonest(labels)
	// "APT Z 12" is no altitude. A coordinate's shape vouches for it, so one is enough.
	if n == 0 || field != "lat" && field != "lon" && !sh.constant(usual) && (n < 2 || len(usual.text) < 2) {
		return nil
	}
	var g *gauge
	for i, m := range marks {
		switch {
		case labels[i] != usual:
		case g == nil:
			g = &gauge{m.place, field, m.label}
		case usual.text != "" || g.overlaps(m.place):
			g.place = g.union(m.place)
		}
	}
	if usual.text != "" {
		g.from = usual.to
	}
	return g
}

func (sh *sheet) placeGauge(g *gauge) {
	unreadable := sh.count(func(sc *screen) bool {
		if g.label.text != "" && sc.cut(g.label.place) != g.label.text {
			return false
		}
		return !wholeFigure.MatchString(sc.cut(g.place))
	})
	rest := place{g.line, g.from, sh.widths[g.line]}
	switch {
	case g.field == "altitude" && sh.constant(g.label) && sh.holdsOnlyAltitude(rest):
		sh.add(span{place: g.label.place, text: g.label.text})
		sh.add(span{place: rest, text: "{altitude}+/-{altitude_error}"})
		sh.add(span{place: rest, field: g.field})
	case g.from == g.to:
	case g.label.text == "":
		sh.add(span{place: g.place, field: g.field})
	case unreadable > 0 && g.field != "lat" && g.field != "lon":
	case sh.constant(g.label):
		sh.add(span{place: g.label.place, text: g.label.text})
		sh.add(span{place: g.place, field: g.field})
	default:
		whole := g.union(g.label.place)
		sh.add(span{place: whole, text: g.label.text + "{" + g.field + "}"})
		sh.add(span{place: whole, field: "unused", remark: "other text may stand here"})
	}
}

var altitude = regexp.MustCompile(`^ *(?:` + figureValue + `(?:\+/-[\d.]+)?)? *$`)

// holdsOnlyAltitude reports whether a place has room for a height with its error, which only some
// calls give, and never holds anything else.
func (sh *sheet) holdsOnlyAltitude(p place) bool {
	return p.to-p.from > measureWidth && sh.count(func(sc *screen) bool { return !altitude.MatchString(sc.cut(p)) }) == 0
}

// excuseUnit allows for a unit that touches a figure, as in 90%.
func (sh *sheet) excuseUnit(g *gauge) {
	after := place{g.line, g.to, g.to + 1}
	touched := sh.count(func(sc *screen) bool {
		return !isBlank(sc.cut(place{g.line, g.to - 1, g.to})) && !isBlank(sc.cut(after))
	})
	if touched > 0 && sh.taken(g.place) && !sh.taken(after) {
		sh.add(span{place: after, field: "unused"})
	}
}

// placePhrases gives a phrase the rest of its line.
func (sh *sheet) placePhrases() {
	for _, phrase := range phrases {
		for n, width := range sh.widths {
			rest := place{n, 0, width}
			for _, s := range sh.spans {
				if s.line == n {
					rest.from = max(rest.from, s.to)
				}
			}
			whole := func(sc *screen) bool {
				text := strings.TrimSpace(sc.cut(rest))
				return text != "" && phrase.pattern.FindString(text) == text
			}
			if rest.from < rest.to && sh.count(whole) > 0 {
				sh.add(span{place: rest, text: phrase.template})
				sh.add(span{place: rest, field: "unused", remark: "other text may stand here"})
			}
		}
	}
}
