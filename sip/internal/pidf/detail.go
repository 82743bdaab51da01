package pidf

import (
	"regexp"
	"strings"

	"spillway/internal/words"
)

// maxExtensions bounds the elements of no known meaning that one address may show.
const maxExtensions = 12

// details are the elements that lead from the street to the caller, from large to small
// (RFC 5139, RFC 6848 and CLDXF). One with no label speaks for itself.
var details = []struct{ element, label string }{
	{"A6", ""}, {"RDSEC", "Road section"}, {"RDBR", "Branch road"}, {"RDSUBBR", "Sub-branch road"},
	{"MP", "Milepost"}, {"DT", ""}, {"PN", "Pole"},
	{"SITE", ""}, {"SUBSITE", ""}, {"BLD", "Building"}, {"WING", "Wing"}, {"FLR", "Floor"},
	{"UNIT", "Unit"}, {"UNIT_VALUE", "Unit"}, {"ROOM", "Room"}, {"SECTION", "Section"}, {"ROW", "Row"}, {"SEAT", "Seat"},
	{"LOC", ""},
}

// selfNamed matches a value that already says what it is, so that "Apt 4" does not become "Unit Apt 4".
var selfNamed = regexp.MustCompile(`(?i)^(apt|apartment|suite|ste|lot|bldg|fl|flr|rm|mile|mile marker)\b[. #]+\S`)

// detail words all that is left of an address.
func (f *fields) detail() string {
	for _, postal := range []string{"PLC", "POBOX", "ADDCODE"} {
		f.take(postal) // these lead nobody to a door
	}
	var phrases []string
	for _, d := range details {
		value, label := f.take(d.element), d.label
		if value == "" {
			continue
		}
		if d.element == "UNIT_VALUE" {
			value = words.Join(" ", f.take("UNIT_PRETYPE"), value)
		}
		if containsFold(value, label) || selfNamed.MatchString(value) {
			label = ""
		}
		phrases = append(phrases, words.Join(" ", label, value))
	}
	// RFC 6848 lets anyone add elements, and "gate 36B" may be all that there is.
	for _, field := range (*f)[:min(len(*f), maxExtensions)] {
		phrases = append(phrases, field.Name+" "+field.Text())
	}
	return strings.Join(phrases, ", ")
}
