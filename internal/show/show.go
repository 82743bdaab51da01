// Package show puts records into words for a terminal.
package show

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"spillway/internal/call"
	"spillway/internal/words"
)

// Safe replaces what a terminal would obey rather than print. Callers' text must stay text.
func Safe(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\r' || r == '\t':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return '\uFFFD'
		}
		return r
	}, s)
}

// Number writes a North American number with hyphens, and any other as it is.
func Number(number string) string {
	if len(number) != 10 || number[0] == '+' {
		return number
	}
	return number[:3] + "-" + number[3:6] + "-" + number[6:]
}

// Address writes an address on one line.
func Address(a call.Address) string {
	return words.Join(", ", a.Landmark, words.Join(" ", a.HouseNumber, a.Street), a.Detail, words.Join(" ", a.Community, a.State))
}

// Place says where the call is from, in words that cannot pass a tower off as the caller.
func Place(r *call.Record) string { return place(r.Location, r.Tower) }

// Location is [Place] for one report.
func Location(l call.Location) string { return place(l, call.Address{}) }

func place(l call.Location, mast call.Address) string {
	var fix string
	if l.HasPoint() {
		fix = fmt.Sprintf("%.6f, %.6f", l.Lat, l.Lon)
	}
	if l.UncertaintyM > 0 {
		fix += " within " + strconv.FormatFloat(l.UncertaintyM, 'f', -1, 64) + " m"
	}
	switch tower := Address(cmp.Or(mast, l.Address)); {
	case l.Describes == call.OfCaller && (l.Inferred || l.Damaged):
		return Safe("UNCONFIRMED: " + words.Join("; ", Address(l.Address), fix))
	case l.Describes == call.OfCaller:
		return Safe(words.Join("; ", Address(l.Address), fix))
	case l.Centroid:
		return Safe("CELL CENTROID ONLY: " + words.Join("; ", tower, fix))
	case fix != "" || tower != "":
		return Safe("TOWER ONLY: " + words.Join("; ", tower, fix))
	}
	return "no location"
}

// Crash is what happened to a vehicle, or nothing.
func Crash(r *call.Record) string {
	t := r.Telematics
	if t == nil || t.Crash == nil {
		return ""
	}
	return Safe(t.Crash.Summary)
}

// State is the record's state, or that the caller gave up.
func State(r *call.Record) string {
	if r.Abandoned {
		return "abandoned"
	}
	return string(r.State)
}
