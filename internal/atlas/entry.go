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
	whole, cross := f.values[wholeAddress], f.values[crossStreet]
	if whole == "" && e.street.name == "" {
		whole = f.values[plainName]
	} else {
		e.landmark = cmp.Or(e.landmark, f.values[plainName])
	}
	switch name := e.street.name; {
	case e.house == "" && name != "" && cross != "":
		e.street = street{name: name + " & " + cross}
	case whole == "":
		if e.house == "" && name == f.values[wholeStreet] && startsWithHouse(name) { // "street" may be the whole line
			e.complete(name, true)
		}
	case name == "" || name == f.values[streetName]: // whose other parts may be in fields that are not known here
		e.complete(whole, true)
	case e.house == "":
		e.complete(whole, false)
	}
	if e.house == "" {
		e.street.name = withAmpersand(e.street.name)
	}
	return e
}

// withAmpersand rewrites "Elm St / Oak Ave" and "Elm St and Oak Ave", but not "Lewis and Clark Rd".
func withAmpersand(name string) string {
	for _, cut := range crossWord.FindAllStringIndex(name, mostCuts) {
		first, second := strings.TrimSpace(name[:cut[0]]), strings.TrimSpace(name[cut[1]:])
		if all := plainWords(withoutDirections(first)); len(all) > 1 && streetTypes[all[len(all)-1]] != "" && second != "" {
			return first + " & " + second
		}
	}
	return name
}

// complete takes what the fields lack from an address that is written in one piece.
func (e *entry) complete(whole string, withStreet bool) {
	parsed, l := ParseAddress(whole), &e.locality
	if withStreet {
		e.street.name = cmp.Or(parsed.Street, e.street.name)
	}
	e.house = cmp.Or(e.house, parsed.HouseNumber)
	e.detail = cmp.Or(e.detail, parsed.Detail)
	e.landmark = cmp.Or(e.landmark, parsed.Landmark)
	l.communities[0] = cmp.Or(l.communities[0], parsed.Community)
	l.state = cmp.Or(l.state, parsed.State)
	l.postalCode = cmp.Or(l.postalCode, withoutPlusFour(parsed.PostalCode))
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
	l := locality{county: f.values[county], state: f.values[state], postalCode: withoutPlusFour(f.whole(postalCode)), country: f.values[country]}
	for i, name := range f.values[municipality : rightCommunity+1] {
		if !strings.EqualFold(name, "Unincorporated") { // NENA's word for no municipality
			l.communities[i] = name
		}
	}
	if zip := RestoreZIP(l.postalCode); zip != l.postalCode && stateCode(l.state) != "" {
		l.postalCode = zip
	}
	return l
}

// withoutPlusFour keeps each block of a street from being a locality of its own.
func withoutPlusFour(code string) string {
	if len(code) >= len("809211234") && isDigits(code[:5]) {
		return code[:5]
	}
	return code
}
