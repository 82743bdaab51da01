package ali

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file makes values fit their columns, so that what is written may say less but says nothing false.

// leastDecimals of a degree put a point within 8 m.
const leastDecimals = 4

// CommentRoom is how many characters of a spill's comments the layout shows, on any call.
func (l *Layout) CommentRoom() int {
	return min(l.room(fComments, Wireline), l.room(fComments, Wireless), l.room(fComments, VoIP))
}

// room is the width of a field: of all its spans if it wraps, and else of the first.
func (l *Layout) room(f field, numbering Service) (room int) {
	for i := range l.spans {
		if sp := &l.spans[i]; slices.Contains(sp.fields, f) && sp.appliesTo(numbering) {
			if room += sp.room(); !fields[f].wraps {
				break
			}
		}
	}
	return room
}

func (s *span) room() int {
	room := s.to - s.from
	for _, literal := range s.literals {
		room -= len(literal)
	}
	return room
}

// fit settles the values that take more than one span.
func (l *Layout) fit(v *values, numbering Service) {
	room := func(f field) int { return l.room(f, numbering) }
	for f := range fieldCount {
		if fields[f].wraps {
			v[f] = cutWords(v[f], room(f))
		}
	}

	switch number, suffix, _ := strings.Cut(v[fHouseNumber], " "); {
	case len(number) <= room(fHouseNumber) && len(suffix) <= room(fHouseSuffix):
		v[fHouseNumber], v[fHouseSuffix] = number, suffix
	case len(v[fHouseNumber]) > room(fHouseNumber):
		v[fHouseNumber] = ""
	}

	if round(fLat, v[fLat], room(fLat)) == "" || round(fLon, v[fLon], room(fLon)) == "" {
		v[fLat], v[fLon] = "", ""
	}
}

// cutWords cuts text at the right. A word with a digit goes whole or not at all: APT 12 is not APT 1204.
func cutWords(text string, room int) string {
	if len(text) <= room {
		return text
	}
	start := strings.LastIndexByte(text[:room], ' ') + 1
	if word, _, _ := strings.Cut(text[start:], " "); start+len(word) > room && strings.ContainsAny(word, "0123456789") {
		return text[:start]
	}
	return text[:room]
}

// round returns a measure with as many decimals as fit, or nothing. An uncertainty rounds up, so as
// never to claim more than is known.
func round(f field, value string, room int) string {
	if len(value) <= room {
		return value
	}
	x, least := parseDecimal(value), 0
	switch f {
	case fLat, fLon:
		least = leastDecimals
	case fUncertainty, fAltitudeError:
		x = math.Ceil(x)
	}
	_, fraction, _ := strings.Cut(formatMeasure(x), ".")
	for decimals := max(len(fraction), least); decimals >= least; decimals-- {
		if text := strconv.FormatFloat(x, 'f', decimals, 64); len(text) <= room {
			return text
		}
	}
	return ""
}

// mimicsLabel reports whether text in a span would be read as a labelled field that shares its
// columns, as an apartment named CALLBK=… would.
func (l *Layout) mimicsLabel(at int, text string) bool {
	return slices.ContainsFunc(l.spans[:at], func(other span) bool {
		if !other.labelled || l.spans[at].labelled || !other.overlaps(&l.spans[at]) {
			return false
		}
		_, matches := other.match(nil, text)
		return matches
	})
}

// lowerASCII is for Latin-1, which package strings would take for broken UTF-8.
func lowerASCII(s string) string {
	text := []byte(s)
	for i, b := range text {
		if isLetter(b) {
			text[i] |= 0x20
		}
	}
	return string(text)
}
