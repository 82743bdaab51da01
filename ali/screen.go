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
	used     []*span // those that gave a value
	anchors  int     // labels and numbers found in their places
	faults   []fault // at most one a line
	anchored bool    // a label on or below the last vital line is in its place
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
func (s *screen) lay(l *Layout, lines []string, damage Damage) {
	for len(lines) > 1 && isBlank(lines[0]) {
		lines = lines[1:]
	}
	// Noise can turn any byte into ETX, so even a frame with an end may have been cut.
	cut := damage != Intact && damage != NoCheck
	*s = screen{layout: l, cut: cut, lines: s.lines[:0], faults: s.faults[:0], used: s.used[:0]}
	for range l.firstLine {
		s.lines = append(s.lines, "")
	}
	s.lines = append(s.lines, lines...)
	s.length = len(s.lines)
	if damage == NoStart && !screenStart.MatchString(lines[0]) { // it may begin anywhere in its first line
		s.fault(&l.spans[0], true)
	}
	if s.isShortForm() {
		s.length = l.shortForm
	}
	for i := range l.spans {
		if sp := &l.spans[i]; sp.isLabel() {
			s.checkLabel(sp)
		}
		if s.displace || len(s.faults) > maxFaults {
			return
		}
	}
}

// isShortForm reports whether the spill stops early: it has none of the later lines' labels, and
// none of their figures.
func (s *screen) isShortForm() bool {
	n := s.layout.shortForm
	if n == 0 || len(s.lines) < n {
		return false
	}
	return !slices.ContainsFunc(s.layout.spans, func(sp span) bool {
		switch {
		case sp.line < n:
			return false
		case sp.isLabel():
			return s.find(&sp) >= 0
		}
		shape := fields[sp.fields[0]].shape
		value, ok := shape.check(strings.TrimSpace(sp.cut(s.line(sp.line))))
		return shape == decimal && ok && strings.Contains(value, ".")
	})
}

// line is empty where the spill has no such line.
func (s *screen) line(n int) string {
	if n >= len(s.lines) {
		return ""
	}
	return s.lines[n]
}

// find returns the line that holds a label, looking at its own line first, or -1.
func (s *screen) find(label *span) int {
	holds := func(line string) bool { return strings.Contains(line, label.literals[0]) }
	if holds(s.line(label.line)) {
		return label.line
	}
	return slices.IndexFunc(s.lines, holds)
}

func (s *screen) checkLabel(label *span) {
	switch text := strings.TrimSpace(label.cut(s.line(label.line))); {
	case !s.reaches(label) && (s.cut || s.length < len(s.lines) || s.length == s.layout.shortForm):
	case text == label.literals[0]:
		s.anchors++
		s.anchored = s.anchored || label.line >= s.layout.lastVital
	case s.anchored && label.line > s.layout.lastVital: // feeds differ in their last lines, which are then only left unread
		s.length = min(s.length, label.line)
	case s.standsInColumn(label):
		s.displace = true
	case s.find(label) == label.line || label.line >= len(s.lines):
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

// isFaulty reports whether a line that holds the field contradicts the layout.
func (s *screen) isFaulty(f field) bool {
	return slices.ContainsFunc(s.faults, func(bad fault) bool {
		return slices.ContainsFunc(s.layout.spans, func(sp span) bool { return sp.line == bad.span.line && slices.Contains(sp.fields, f) })
	})
}

// fits reports whether the layout is the spill's own, on the evidence of what has been read.
func (s *screen) fits() bool {
	evidence := s.anchors
	if s.values[fCallback] != "" || s.values[fPANI] != "" {
		evidence++
	}
	if _, known := s.layout.class(strings.ToUpper(s.values[fClass])); known {
		evidence++
	}
	return !s.displace && len(s.faults) <= maxFaults && evidence >= 2+len(s.faults)
}

func (s *screen) problems() (problems []string) {
	for _, f := range s.faults {
		sp := f.span
		if f.shifted {
			problems = append(problems, fmt.Sprintf("line %d of the spill is missing or out of its columns, and was not read", sp.line+1))
		} else {
			problems = append(problems, fmt.Sprintf("line %d of the spill has %q in columns %d-%d, which layout %s does not expect",
				sp.line+1, tidy(sp.cut(s.lines[sp.line])), sp.from+1, sp.to, s.layout.name))
		}
	}
	return problems
}
