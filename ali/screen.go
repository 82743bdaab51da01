package ali

import (
	"fmt"
	"slices"
	"strings"
)

// maxFaults is how many lines may disagree with a layout that is still taken to be the right one.
const maxFaults = 2

// screen is one spill's text laid over one layout: what stands in each span, and how well it fits.
type screen struct {
	layout *Layout
	lines  []string // lines[i] is the layout's line i
	cut    bool     // the text may stop short, in the middle of its last line
	length int      // how many lines the spans apply to: fewer in the short form

	values   values
	anchors  int     // labels and numbers found in their places
	faults   []fault // at most one a line
	displace bool    // a label stands on another line than its own
}

// fault is a place where the text contradicts the layout.
type fault struct {
	span    *span
	shifted bool // the whole line is out of place, so none of it is read
}

// numberings are the services that put their numbers in different places.
var numberings = []Service{Wireline, Wireless, VoIP}

// lay puts text over the layout and checks its labels. Blank lines at the top are not counted,
// since framings and editors add and remove them.
func (s *screen) lay(l *Layout, lines []string, cut bool) {
	for len(lines) > 1 && isBlank(lines[0]) {
		lines = lines[1:]
	}
	*s = screen{layout: l, cut: cut, lines: s.lines[:0], faults: s.faults[:0]}
	for range l.firstLine {
		s.lines = append(s.lines, "")
	}
	s.lines = append(s.lines, lines...)
	s.length = len(s.lines)
	if s.isShortForm() {
		s.length = l.shortForm
	}
	for i := range l.spans {
		if sp := &l.spans[i]; sp.isLabel() {
			s.checkLabel(sp)
		}
	}
}

// isShortForm reports whether the spill stops early: it has none of the labels of the later lines,
// and too few lines to be the full form with its labels left blank.
func (s *screen) isShortForm() bool {
	n := s.layout.shortForm
	if n == 0 || len(s.lines) <= n {
		return false
	}
	for i := range s.layout.spans {
		if sp := &s.layout.spans[i]; sp.isLabel() && sp.line >= n && s.find(sp) >= 0 {
			return false
		}
	}
	return !s.cut || len(s.lines) == n+1
}

// find returns the line that holds a label, looking at its own line first, or -1.
func (s *screen) find(label *span) int {
	holds := func(line string) bool { return strings.Contains(line, label.literals[0]) }
	if label.line < len(s.lines) && holds(s.lines[label.line]) {
		return label.line
	}
	return slices.IndexFunc(s.lines, holds)
}

func (s *screen) checkLabel(label *span) {
	if !s.reaches(label) {
		s.displace = s.displace || !s.cut && s.standsInColumn(label)
		return
	}
	switch text := strings.TrimSpace(label.cut(s.lines[label.line])); {
	case text == label.literals[0]:
		s.anchors++
	case s.standsInColumn(label):
		s.displace = true
	case s.find(label) == label.line:
		s.fault(label, true)
	case text != "":
		s.fault(label, false)
	}
}

// standsInColumn reports whether any line has the label in the label's columns.
func (s *screen) standsInColumn(label *span) bool {
	return slices.ContainsFunc(s.lines, func(line string) bool {
		return strings.TrimSpace(label.cut(line)) == label.literals[0]
	})
}

// reaches reports whether the text is known to hold all of the span.
func (s *screen) reaches(sp *span) bool {
	last := len(s.lines) - 1
	return sp.line < s.length && (!s.cut || sp.line < last || sp.to <= len(s.lines[last]))
}

func (s *screen) fault(sp *span, shifted bool) {
	for i, f := range s.faults {
		if f.span.line == sp.line {
			s.faults[i].shifted = f.shifted || shifted
			return
		}
	}
	s.faults = append(s.faults, fault{sp, shifted})
}

func (s *screen) isShifted(line int) bool {
	return slices.ContainsFunc(s.faults, func(f fault) bool { return f.shifted && f.span.line == line })
}

// read fills in the values. Which number is which depends on the service.
func (s *screen) read(numbering Service) {
	spans := s.layout.spans
	for i := range spans {
		sp := &spans[i]
		if !sp.isLabel() && fields[sp.fields[0]].vital && s.reaches(sp) && sp.straddled(s.lines[sp.line]) {
			s.fault(sp, true)
		}
	}

	s.values = values{}
	var spoiled [fieldCount]bool
	var claimed *span // a label found in its place settles what its columns hold
	var width [fieldCount]int
	for i := range spans {
		sp := &spans[i]
		switch {
		case sp.isLabel() || !sp.labelled && !sp.appliesTo(numbering) || claimed != nil && claimed.overlaps(sp):
		case !s.reaches(sp) || s.isShifted(sp.line):
			// Part of a street is another street, unless it plainly ended before this span.
			if f := sp.fields[0]; fields[f].wraps && fields[f].vital {
				spoiled[f] = spoiled[f] || !sp.continues || len(strings.TrimRight(s.values[f], " ")) >= width[f]-1
			}
		case fields[sp.fields[0]].wraps && !sp.labelled:
			f := sp.fields[0]
			if text := sp.cut(s.lines[sp.line]); !isBlank(text) {
				s.values[f] += strings.Repeat(" ", max(width[f]-len(s.values[f]), 0)) + text
			}
			width[f] += sp.to - sp.from
		case s.readSpan(sp) && sp.labelled:
			claimed = sp
		}
	}
	for f := range s.values {
		if s.values[f] = tidy(s.values[f]); spoiled[f] {
			s.values[f] = ""
		}
	}
}

// readSpan reports whether the span's template matches its text.
func (s *screen) readSpan(sp *span) bool {
	text := sp.cut(s.lines[sp.line])
	if isBlank(text) {
		return false
	}
	var room [4]string
	parts, ok := sp.match(room[:0], text)
	if !ok {
		if !sp.fallback {
			s.fault(sp, false)
		}
		return false
	}
	for i, f := range sp.fields {
		value, ok := fields[f].shape.check(strings.TrimSpace(parts[i]))
		switch {
		case !ok:
			s.fault(sp, false)
		case value != "" && (s.values[f] == "" || sp.labelled):
			s.values[f] = value
		}
	}
	return true
}

// class returns the class of service, which must be known before the numbers can be read.
func (s *screen) class() string {
	for i := range s.layout.spans {
		if sp := &s.layout.spans[i]; !sp.isLabel() && sp.fields[0] == fClass && s.reaches(sp) {
			s.readSpan(sp)
		}
	}
	return strings.ToUpper(s.values[fClass])
}

// fits reports whether the layout is the spill's own, on the evidence of what has been read.
func (s *screen) fits() bool {
	evidence := s.anchors
	if s.values[fCallback] != "" || s.values[fPANI] != "" {
		evidence++
	}
	if _, known := classes[strings.ToUpper(s.values[fClass])]; known {
		evidence++
	}
	return !s.displace && len(s.faults) <= maxFaults && evidence >= 2+len(s.faults)
}

func (s *screen) problems() (problems []string) {
	for _, f := range s.faults {
		sp := f.span
		if f.shifted {
			problems = append(problems, fmt.Sprintf("line %d of the spill is out of its columns and was not read", sp.line+1))
		} else {
			problems = append(problems, fmt.Sprintf("line %d of the spill has %q in columns %d-%d, which layout %s does not expect",
				sp.line+1, tidy(sp.cut(s.lines[sp.line])), sp.from+1, sp.to, s.layout.name))
		}
	}
	return problems
}

// agencies returns the responders, from their own fields or from the free text at the end.
func (s *screen) agencies() (list []Agency) {
	for _, a := range agencyFields {
		if name := s.values[a.name]; name != "" {
			phone, _ := parseNumber(s.values[a.phone])
			list = append(list, Agency{Role: a.role, Name: name, Phone: phone})
		}
	}
	from := min(s.length, s.layout.agenciesAt)
	if from == 0 || s.cut {
		return list
	}
	free := make([]Agency, 0, len(agencyFields))
	for _, line := range s.lines[from:] {
		if name := tidy(line); name != "" {
			free = append(free, Agency{Name: name})
		}
	}
	if len(free) == len(agencyFields) { // with any other count, which is which is not known
		for i, a := range agencyFields {
			free[i].Role = a.role
		}
	}
	if len(free) == 0 {
		return list
	}
	return append(list, free...)
}
