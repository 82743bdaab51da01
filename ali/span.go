package ali

import (
	"cmp"
	"slices"
	"strings"
)

// span is a run of columns on one line, and the template of what stands in it: a label such as
// "P#", a field such as "{street}", or both, as in "within {uncertainty} meters".
type span struct {
	line     int // from 0
	from, to int // columns from 0; to is past the end
	literals []string
	fields   []field // fields[i] stands between literals[i] and literals[i+1]
	format   string
	right    bool      // written flush right
	when     []Service // nil for every service

	// Worked out when the layout is loaded.
	labelled            bool // the template has text of its own
	gapBefore, gapAfter bool // no other span covers the neighbouring column
	fallback            bool // a later span reads these columns when this one's template does not match
}

func (s *span) isLabel() bool { return len(s.fields) == 0 }

func (s *span) appliesTo(service Service) bool {
	return s.when == nil || slices.Contains(s.when, service)
}

func (s *span) overlaps(o *span) bool {
	return s.line == o.line && s.from < o.to && o.from < s.to
}

// cut returns the span's columns of a line, which may be shorter than the span.
func (s *span) cut(line string) string {
	return line[min(s.from, len(line)):min(s.to, len(line))]
}

// straddled reports whether a word runs over an edge of the span into columns that should be blank.
func (s *span) straddled(line string) bool {
	joined := func(column int) bool {
		return column > 0 && column < len(line) && line[column-1] != ' ' && line[column] != ' '
	}
	return s.gapBefore && joined(s.from) || s.gapAfter && joined(s.to)
}

// match appends the text of each of the template's fields, if the text follows the template.
func (s *span) match(parts []string, text string) ([]string, bool) {
	if !s.labelled {
		return append(parts, text), true
	}
	text, ok := strings.CutPrefix(strings.TrimSpace(text), strings.TrimSpace(s.literals[0]))
	for i := 1; ok && i < len(s.literals); i++ {
		part := text
		if s.literals[i] == "" {
			text = ""
		} else {
			part, text, ok = strings.Cut(strings.TrimSpace(text), cmp.Or(strings.TrimSpace(s.literals[i]), " "))
		}
		parts = append(parts, part)
	}
	return parts, ok && text == ""
}
