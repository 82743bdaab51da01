package ali

import (
	"slices"
	"strings"
)

// Placement is a span of a layout, and what one spill has in it.
type Placement struct {
	Line, From, To int    // counted from 1 in the spill's text; To is the last column
	Holds          string // the names of its fields
	Text           string
	Faulty         bool // it contradicts the layout, or lies on a line that does, and was not read
}

// Explain reads a frame, and says which of its columns gave which field. An inferred spill has no spans.
func (r *Reader) Explain(f Frame) (Spill, []Placement) {
	spill := r.Read(f)
	if spill.Inferred {
		return spill, nil
	}
	s := &r.screen
	s.lay(r.layouts[0], r.lines, f.Damage)
	s.readAsItsClass()
	var placed []Placement
	for i := range s.layout.spans {
		sp := &s.layout.spans[i]
		text := tidy(sp.cut(s.line(sp.line)))
		faulty := s.isShifted(sp.line) || slices.ContainsFunc(s.faults, func(f fault) bool { return f.span == sp })
		if text == "" || sp.isLabel() || !faulty && (!slices.Contains(s.used, sp) || sp.fields[0] == fUnused) {
			continue
		}
		var names []string
		for _, f := range sp.fields {
			names = append(names, fields[f].name)
		}
		placed = append(placed, Placement{sp.line + len(r.lines) - len(s.lines) + 1, sp.from + 1, sp.to, strings.Join(names, ", "), text, faulty})
	}
	return spill, placed
}
