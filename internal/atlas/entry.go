package atlas

import (
	"cmp"
	"strings"

	"spillway/internal/words"
)

// entry is what a feature's fields say of its address.
type entry struct {
	house, detail, landmark string
	street                  street
	locality                locality
}

// street is a name as the map has it, and as the MSAG and so ALI has it.
type street struct{ name, legacy string }

type locality struct {
	communities                        [5]string // any of which a caller may use; the first that is filled is shown
	county, state, postalCode, country string
}

func (l *locality) community() string { return cmp.Or(l.communities[:]...) }

func (f *feature) entry() entry {
	e := entry{
		house: f.house(), detail: f.detail(), landmark: f.values[landmarkName],
		street: f.street(), locality: f.locality(),
	}
	whole := f.values[wholeAddress]
	if whole == "" && e.street.name == "" {
		whole = f.values[plainName]
	} else {
		e.landmark = cmp.Or(e.landmark, f.values[plainName])
	}
	// A name with no other part may have the rest in fields that are not known here.
	isBareName := e.street.name == f.values[streetName] && !strings.Contains(e.street.name, " ")
	if whole != "" && (e.street.name == "" || e.house == "" || isBareName) {
		e.complete(whole)
	}
	if cross := f.values[crossStreet]; cross != "" && e.house == "" && e.street.name != "" {
		e.street = street{name: e.street.name + " & " + cross}
	}
	return e
}

// complete takes what the fields lack from an address that is written in one piece.
func (e *entry) complete(whole string) {
	parsed, l := ParseAddress(whole), &e.locality
	e.house = cmp.Or(e.house, parsed.HouseNumber)
	e.street.name = cmp.Or(parsed.Street, e.street.name)
	e.detail = cmp.Or(e.detail, parsed.Detail)
	e.landmark = cmp.Or(e.landmark, parsed.Landmark)
	l.communities[0] = cmp.Or(l.communities[0], parsed.Community)
	l.state = cmp.Or(l.state, parsed.State)
	l.postalCode = cmp.Or(l.postalCode, parsed.PostalCode)
}

func (f *feature) house() string {
	digits, suffix := f.whole(number), f.values[numberSuffix]
	if digits == "0" { // what an integer field holds for none
		digits = ""
	}
	if len(suffix) > 1 || isDigits(suffix) { // 12 1/2, but 12A
		suffix = " " + suffix
	}
	return strings.TrimSpace(f.values[numberPrefix] + digits + suffix)
}

func (f *feature) detail() string {
	return words.Join(" ", labelled("Bldg", f.whole(building)), labelled("Floor", f.whole(floor)),
		labelled("Unit", f.whole(unit)), labelled("Room", f.whole(room)))
}

// labelled says what a lone "4B" is. NENA's own form, "Apartment 4B", says so itself.
func labelled(label, value string) string {
	if value == "" || strings.ContainsAny(value, " #") || !isDesignator(value) {
		return value
	}
	return label + " " + value
}

func (f *feature) street() street {
	var s street
	if f.values[legacyName] != "" {
		s.legacy = f.joined(legacyPreDirection, legacyPostDirection)
	}
	switch whole := f.values[wholeStreet]; {
	case f.values[streetName] != "":
		if s.name = f.joined(preModifier, postModifier); s.name == f.values[streetName] {
			s.name = cmp.Or(whole, s.name)
		}
	case whole != "":
		s.name = f.surround(whole)
	default:
		s.name = s.legacy
	}
	return s
}

// surround adds the other parts to a field that holds the whole street in some files, and only its name in others.
func (f *feature) surround(name string) string {
	before, after := f.joined(preModifier, preSeparator), f.joined(postType, postModifier)
	if before == "" && after == "" {
		return name
	}
	short := " " + shortened(name) + " "
	if strings.HasPrefix(short, " "+shortened(before)+" ") {
		before = ""
	}
	if strings.HasSuffix(short, " "+shortened(after)+" ") {
		after = ""
	}
	return words.Join(" ", before, name, after)
}

func (f *feature) locality() locality {
	l := locality{county: f.values[county], state: f.values[state], postalCode: f.whole(postalCode), country: f.values[country]}
	for i, name := range f.values[municipality : rightCommunity+1] {
		if !strings.EqualFold(name, "Unincorporated") { // NENA's word for no municipality
			l.communities[i] = name
		}
	}
	if n := len(l.postalCode); (n == 3 || n == 4) && isDigits(l.postalCode) && stateCode(l.state) != "" {
		l.postalCode = "00"[:5-n] + l.postalCode // a ZIP code that was stored as a number
	}
	return l
}
