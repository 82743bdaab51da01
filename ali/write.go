package ali

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Write returns the text of a frame that shows the spill in this layout, in Latin-1.
//
// Words too wide for their columns are cut at the right, and one with a digit in it is left out
// whole. A number, a class, a house number or a coordinate is never cut: a measure is rounded, a
// coordinate to no fewer than four decimals, and what still does not fit is left blank. Control
// characters become spaces, so no value can break the frame or move a line.
//
// Address.Tower is not written: a CAD tells a tower's address by the class alone, so give a class
// that says the same.
func (l *Layout) Write(s Spill) string {
	kind, _ := l.class(s.Class)
	s.Service = cmp.Or(kind.service, s.Service)
	numbering := s.Service
	if !slices.Contains(numberings, numbering) {
		numbering = Wireless
		if s.PANI == "" {
			numbering = Wireline
		}
	}
	v := l.valuesOf(s)
	l.fit(&v, numbering)

	lines := make([][]byte, max(len(l.widths), l.spans[len(l.spans)-1].line+1, l.agenciesAt))
	for i, width := range l.widths {
		lines[i] = bytes.Repeat([]byte{' '}, width)
	}
	var last *span // the last span written: of spans that share columns, the first with a value wins
	for i := range l.spans {
		sp := &l.spans[i]
		if !sp.appliesTo(numbering) || last != nil && last.overlaps(sp) {
			continue
		}
		if text := sp.fill(&v, s); text != "" && !l.mimicsLabel(i, text) {
			lines[sp.line], last = sp.place(lines[sp.line], text), sp
		}
	}
	if l.agenciesAt > 0 {
		for _, a := range s.Agencies {
			lines = append(lines, []byte(toLatin1(a.Name)))
		}
	}
	return string(bytes.Join(lines, []byte{'\r'}))
}

// valuesOf is the reverse of interpret.
func (l *Layout) valuesOf(s Spill) (v values) {
	v[fCallback], v[fPANI], v[fPilot] = s.Callback, s.PANI, cmp.Or(s.Pilot, s.Callback)
	if s.Service == VoIP || s.Service == Wireless && !l.hasOnItsFirstLine(fPANI) {
		// With no caller's number, the pANI takes its place at the top.
		v[fCallback] = cmp.Or(s.Callback, s.PANI)
	}
	v[fClass], v[fName], v[fCompany], v[fESN] = s.Class, cmp.Or(s.Name, s.Carrier), s.CompanyID, s.ESN
	v[fComments], v[fPSAP] = s.Comments, s.PSAP

	a := s.Address
	v[fHouseNumber], v[fDetail], v[fCommunity], v[fState] = a.HouseNumber, a.Detail, a.Community, a.State
	l.splitStreet(&v, a.Street)

	if fix := s.Fix; fix.Known() {
		v[fLat], v[fLon] = fmt.Sprintf("%+011.6f", fix.Lat), fmt.Sprintf("%+011.6f", fix.Lon)
		v[fUncertainty], v[fConfidence] = formatMeasure(fix.UncertaintyM), formatMeasure(fix.ConfidencePct)
		v[fAltitude], v[fAltitudeError] = formatMeasure(fix.AltitudeM), formatMeasure(fix.AltitudeUncertaintyM)
		v[fMethod], v[fFixOf] = fix.Method, "caller"
		if fix.Tower {
			v[fFixOf] = "tower"
		}
	}
	for _, agency := range s.Agencies {
		for _, f := range agencyFields {
			if f.role == agency.Role {
				v[f.name], v[f.phone] = agency.Name, agency.Phone
			}
		}
	}
	for f := range v {
		if v[f] = toLatin1(v[f]); !s.NotFound && saysNotFound(v[f]) {
			v[f] = lowerASCII(v[f]) // in capitals, it would make a reader discard the address
		}
	}
	return v
}

func (l *Layout) hasOnItsFirstLine(f field) bool {
	return slices.ContainsFunc(l.spans, func(s span) bool { return s.line == l.firstLine && slices.Contains(s.fields, f) })
}

var (
	directions  = strings.Fields("N S E W NE NW SE SW")
	streetTypes = strings.Fields("ST AVE RD LN DR CT BLVD HWY PKWY WAY CIR TRL PL TER")
)

// splitStreet moves a street's directions and type to their own fields, where the layout has them.
func (l *Layout) splitStreet(v *values, street string) {
	words := strings.Fields(street)
	take := func(f field, at int, among []string) {
		if l.has[f] && len(words) > 1 && slices.Contains(among, words[at]) {
			v[f] = words[at]
			words = slices.Delete(words, at, at+1)
		}
	}
	take(fDirection, 0, directions)
	take(fPostDirection, len(words)-1, directions)
	take(fStreetType, len(words)-1, streetTypes)
	v[fStreet] = strings.Join(words, " ")
}

// fill returns the span's template with its values in, or nothing if one of them is missing. It
// takes from a wrapping field what it has used.
func (s *span) fill(v *values, spill Spill) string {
	text := s.literals[0]
	room := s.room()
	for i, f := range s.fields {
		value := v[f]
		switch {
		case (f == fDate || f == fTime) && !spill.Stamp.IsZero():
			value = spill.Stamp.Format(s.format)
		case fields[f].shape == phoneNumber:
			value = formatNumber(value, cmp.Or(s.format, "###-###-####"))
		case fields[f].shape == decimal && len(value) > room:
			value = round(f, value, room)
		case fields[f].wraps:
			value = value[:min(len(value), room)]
		case fields[f].shape == anyText && f != fClass:
			value = cutWords(value, room)
		}
		if _, ok := fields[f].shape.check(strings.TrimSpace(value)); !ok || value == "" || len(value) > room {
			return ""
		}
		if fields[f].wraps {
			v[f] = v[f][len(value):]
		}
		text, room = text+value+s.literals[i+1], room-len(value)
	}
	return text
}

func (s *span) place(line []byte, text string) []byte {
	at := s.from
	if s.right {
		at = s.to - len(text)
	}
	for len(line) < at+len(text) {
		line = append(line, ' ')
	}
	copy(line[at:], text)
	return line
}

// formatNumber puts the digits in place of the #, from the right. Other numbers than North
// American ones have no place in a spill.
func formatNumber(number, format string) string {
	if parsed, ok := parseNumber(number); !ok || parsed != number || number == "" {
		return ""
	}
	number = strings.Repeat(" ", 10-len(number)) + number
	text := []byte(format)
	for i := range text {
		if text[i] == '#' && number != "" {
			text[i], number = number[0], number[1:]
		}
	}
	return string(text)
}

func formatMeasure(x float64) string {
	if x == 0 {
		return ""
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func toLatin1(s string) string {
	text := make([]byte, 0, len(s))
	for _, r := range s {
		switch {
		case isSpaceOrControl(r):
			r = ' '
		case r > 0xff:
			r = '?'
		}
		text = append(text, byte(r))
	}
	return string(text)
}
