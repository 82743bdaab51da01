package learn

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"spillway/ali"
)

// place is a run of columns on a line, all counted from 0; to is past the end.
type place struct{ line, from, to int }

func (p place) overlaps(o place) bool { return p.line == o.line && p.from < o.to && o.from < p.to }
func (p place) union(o place) place   { return place{p.line, min(p.from, o.from), max(p.to, o.to)} }
func (p place) widened() place        { return place{p.line, max(p.from-1, 0), p.to + 1} }

// The kinds of mark.
const (
	number  = "number"
	class   = "class"
	measure = "measure" // a coordinate, or any other figure
)

// mark is a value that gives itself away. A label with nothing after it is a mark without a value.
type mark struct {
	place // of the value
	kind  string
	value string
	field string // what its label or its shape says that it is, if anything
	label label
}

type label struct {
	place
	text string
}

const (
	numberShape  = `(?:\(\d{3}\) ?|\b\d{3}[-. ]?)\d{3}[-. ]?\d{4}\b`
	numberValue  = `\(?\d{3}\)?[-. ]?\d{3}[-. ]?\d{4}\b|\(?   \)?[- ]?   -    `
	degreesValue = `[-+]?(?:\d{1,3}\.\d+|\d{8,9}\b)`
	figureValue  = `[-+]?\d+(?:\.\d+)?`
)

// labelled are the ways in which feeds name their values. A label is a word of its own, except
// that ESN can touch a long name.
var labelled = []struct {
	kind, field string
	pattern     *regexp.Regexp
}{
	{number, "callback", named(`\b(?:CALLBK|CALL ?BACK|CBN|CPN|CB)`, numberValue)},
	{number, "pani", named(`\b(?:P-?ANI|ESRK|ESRD|ESQK|ALT#)`, numberValue)},
	{number, "pilot", named(`\b(?:P#|PILOT|MTN)`, numberValue)},
	{class, "class", named(`\b(?:COS|CLASS)`, `[A-Z0-9$]{4}|[0-9GH]\b`)},
	{measure, "esn", named(`ESN`, `\d{1,6}\b`)},
	{measure, "lat", named(`\b(?:LATITUDE|LAT|Y)`, degreesValue)},
	{measure, "lon", named(`\b(?:LONGITUDE|LONG|LON|X)`, degreesValue)},
	{measure, "uncertainty", named(`\b(?:UNC|COF|UF)`, figureValue)},
	{measure, "confidence", named(`\b(?:COP|CNF|CF)`, figureValue)},
	{measure, "altitude", named(`\b(?:ELV|Z)`, figureValue)},
	{measure, "altitude_error", named(`\bZUNC`, figureValue)},
}

func named(label, value string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(` + label + `[:=#]?)(?: *?(` + value + `)|[^A-Z]|$)`)
}

var (
	bareNumber  = regexp.MustCompile(numberShape)
	bareDegrees = regexp.MustCompile(`[-+]\d{2,3}\.\d+\b|\b\d{2,3}\.\d{4,}\b`)
	inFeet      = regexp.MustCompile(`(?i)^ *(?:FT|FEET)\b`)
	bareClass   = regexp.MustCompile(`\b[A-Za-z][A-Za-z0-9]{2}(?:[A-Za-z0-9]\b|\$)`)
)

func findMarks(n int, line string) (marks []mark) {
	add := func(m mark) {
		m.value = strings.TrimSpace(line[m.from:m.to])
		taken := func(o mark) bool { return o.extent().overlaps(m.extent()) }
		if !slices.ContainsFunc(marks, taken) {
			marks = append(marks, m)
		}
	}
	for _, l := range labelled {
		for _, at := range l.pattern.FindAllStringSubmatchIndex(line, -1) {
			m := mark{place: place{n, at[3], at[3]}, kind: l.kind, field: l.field, label: label{place{n, at[2], at[3]}, line[at[2]:at[3]]}}
			if at[4] >= 0 {
				m.place = place{n, at[4], at[5]}
			}
			if !inFeet.MatchString(line[m.to:]) { // a layout's measures are metres
				add(m)
			}
		}
	}
	for _, at := range bareNumber.FindAllStringIndex(line, -1) {
		add(mark{place: place{n, at[0], at[1]}, kind: number})
	}
	for _, at := range bareDegrees.FindAllStringIndex(line, -1) {
		if field := axisOf(line[at[0]:at[1]]); field != "" {
			add(mark{place: place{n, at[0], at[1]}, kind: measure, field: field})
		}
	}
	for _, at := range bareClass.FindAllStringIndex(line, -1) {
		if ali.ServiceOf(line[at[0]:at[1]]) != "" {
			add(mark{place: place{n, at[0], at[1]}, kind: class, field: "class"})
		}
	}
	slices.SortFunc(marks, func(a, b mark) int { return a.from - b.from })
	return marks
}

// extent is the mark with its label.
func (m mark) extent() place {
	if m.label.text == "" {
		return m.place
	}
	return m.union(m.label.place)
}

// axisOf tells a latitude from a longitude, as they are in North America.
func axisOf(degrees string) string {
	switch x, _ := strconv.ParseFloat(degrees, 64); {
	case x <= -50 && x >= -180, x >= 72 && x <= 180:
		return "lon"
	case x >= 10 && x < 72:
		return "lat"
	}
	return ""
}

func digitsOf(s string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, s)
}

// isVacant reports whether a number's columns hold nothing but its punctuation.
func isVacant(s string) bool { return strings.Trim(s, " ()-.") == "" }
