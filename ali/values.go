package ali

import "strings"

// This file takes the fields out of a screen. Whether the screen fits is judged in screen.go.

// read fills in the values. Which number is which depends on the service.
func (s *screen) read(numbering Service) {
	spans := s.layout.spans
	s.checkEdges()
	s.values, s.used = values{}, s.used[:0]
	var pieces [fieldCount]wrapped
	var claimed *span // a label found in its place settles what its columns hold
	for i := range spans {
		sp := &spans[i]
		if sp.isLabel() || !sp.labelled && !sp.appliesTo(numbering) || claimed != nil && claimed.overlaps(sp) {
			continue
		}
		legible := s.reaches(sp) && !s.isShifted(sp.line)
		if f := sp.fields[0]; fields[f].wraps && !sp.labelled {
			s.values[f] = pieces[f].add(s.values[f], sp, s.line(sp.line), legible)
		} else if legible = legible && s.readSpan(sp); legible && sp.labelled {
			claimed = sp
		}
		if legible {
			s.used = append(s.used, sp)
		}
	}
	s.dropIncomplete()
	for f := range s.values {
		s.values[f] = tidy(s.values[f])
	}
}

// checkEdges finds the lines on which a vital field runs over its columns.
func (s *screen) checkEdges() {
	for i := range s.layout.spans {
		sp := &s.layout.spans[i]
		if !sp.isLabel() && fields[sp.fields[0]].vital && s.reaches(sp) && sp.straddled(s.lines[sp.line]) {
			s.fault(sp, true)
		}
	}
}

// dropIncomplete drops what is not whole without a field that could not be read: Elm Street is not Elm Court.
func (s *screen) dropIncomplete() {
	for i := range s.layout.spans {
		sp := &s.layout.spans[i]
		if sp.isLabel() || s.reaches(sp) && !s.isShifted(sp.line) {
			continue
		}
		switch sp.fields[0] {
		case fDirection, fStreetType, fPostDirection:
			s.values[fStreet] = ""
		case fHouseSuffix:
			s.values[fHouseNumber] = ""
		}
	}
}

// wrapped follows a field through the spans that it runs over.
type wrapped struct {
	width   int // of the spans so far
	spoiled bool
}

// add returns the field's text with one more span of it. Part of a street is another street, so a
// span that cannot be read spoils a vital field, unless the text had plainly ended before it.
func (w *wrapped) add(sofar string, sp *span, line string, legible bool) string {
	before, text := w.width, sp.cut(line)
	w.width += sp.to - sp.from
	if !legible && fields[sp.fields[0]].vital && len(strings.TrimRight(sofar, " ")) >= before-1 {
		w.spoiled = true
	}
	switch {
	case w.spoiled:
		return ""
	case !legible || isBlank(text):
		return sofar
	}
	return sofar + strings.Repeat(" ", max(before-len(sofar), 0)) + text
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

// agencies returns the responders, from their own fields or from the free text at the end.
func (s *screen) agencies() (list []Agency) {
	for _, a := range agencyFields {
		if name := s.values[a.name]; name != "" {
			list = append(list, Agency{Role: a.role, Name: name, Phone: strings.Map(onlyDigits, s.values[a.phone])})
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

func onlyDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}
