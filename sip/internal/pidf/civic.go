package pidf

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// civic reads a geopriv's address. Several are one place in different languages (RFC 5139, section 3.5).
func (r *Reading) civic(parts []*xmltree.Node) call.Address {
	var versions []*xmltree.Node
	for _, part := range parts {
		switch {
		case !part.Is("civicAddress"):
		case !part.Whole(): // MAIN ST without its NW is another street
			r.problem("a location's address is not used: it is cut short")
		case address(part) != call.Address{}:
			versions = append(versions, part)
		}
	}
	if len(versions) == 0 {
		return call.Address{}
	}
	return address(preferEnglish(versions))
}

// preferEnglish returns the first version in English, else the first in no stated language, else the first.
func preferEnglish(versions []*xmltree.Node) *xmltree.Node {
	if len(versions) == 0 {
		return nil
	}
	for _, want := range []string{"en", ""} {
		for _, version := range versions {
			if language, _, _ := strings.Cut(version.Attr("lang"), "-"); strings.EqualFold(language, want) {
				return version
			}
		}
	}
	return versions[0]
}

// fields are the elements of a civic address that have a value and are yet to be given a place.
type fields []*xmltree.Node

// take removes the elements of a name and returns their value. Repeats in one language are all
// kept, as CLDXF gives the parts of a landmark's name that way.
func (f *fields) take(name string) string {
	var named []*xmltree.Node
	*f = slices.DeleteFunc(*f, func(field *xmltree.Node) bool {
		if field.Is(name) {
			named = append(named, field)
		}
		return field.Is(name)
	})
	language := preferEnglish(named).Attr("lang")
	var values []string
	for _, field := range named {
		if field.Attr("lang") == language && !slices.Contains(values, field.Text()) {
			values = append(values, field.Text())
		}
	}
	if strings.EqualFold(name, "LMKP") {
		return words.Join(" ", values...)
	}
	return words.Join(" / ", values...) // two house numbers must not read as one
}

func address(civic *xmltree.Node) call.Address {
	f := fields(slices.DeleteFunc(slices.Clone(civic.Children), func(field *xmltree.Node) bool { return field.Text() == "" }))
	a := call.Address{
		HouseNumber: cmp.Or(f.take("HNC"), houseNumber(f.take("HNP"), f.take("HNO"), f.take("HNS"))),
		Street:      f.street(),
		State:       f.take("A1"),
		County:      f.take("A2"),
		PostalCode:  words.Join("-", f.take("PC"), f.take("PCE")),
		Country:     f.take("country"),
		Landmark:    words.Join(", ", cmp.Or(f.take("LMK"), f.take("LMKP")), f.take("NAM")),
	}
	var areas []string
	a.Community, areas = f.community()
	a.Detail = words.Join(", ", f.detail(), words.Join(", ", areas...))
	return a
}

var (
	attachedPrefix = regexp.MustCompile(`^\pL$|\d\pL$|-$`)
	attachedSuffix = regexp.MustCompile(`^\pL$|^-`)
)

// houseNumber writes A223 and 12B as on a door, but never lets 12 and 1/2 run into 121/2.
func houseNumber(prefix, number, suffix string) string {
	if attachedPrefix.MatchString(prefix) {
		prefix, number = "", prefix+number
	}
	if attachedSuffix.MatchString(suffix) {
		number, suffix = number+suffix, ""
	}
	return words.Join(" ", prefix, number, suffix)
}

// street keeps the order of CLDXF's complete street name. RFC 4119 had no RD, and put the name in A6.
func (f *fields) street() string {
	before := words.Join(" ", f.take("PRM"), f.take("PRD"), f.take("STP"), f.take("STPS"))
	after := words.Join(" ", f.take("STS"), f.take("POD"), f.take("POM"))
	name := f.take("RD")
	if name == "" {
		name = f.take("A6")
	} else {
		*f = slices.DeleteFunc(*f, func(field *xmltree.Node) bool { return field.Is("A6") && containsFold(name, field.Text()) })
	}
	if name == "" {
		return "" // a bare "N ST" would be taken for a street of that name
	}
	return words.Join(" ", before, name, after)
}

// community is the municipality, else the unincorporated community, the postal one, or the
// neighbourhood. Smaller areas are returned too: one city may have a street's name in two boroughs.
func (f *fields) community() (community string, areas []string) {
	city, division, postal, neighbourhood := f.take("A3"), f.take("A4"), f.take("PCN"), f.take("A5")
	community = cmp.Or(city, division, postal, neighbourhood)
	if strings.EqualFold(city, "Unincorporated") { // CLDXF's word for no municipality
		community = cmp.Or(division, postal, neighbourhood, city)
	}
	for _, area := range []string{neighbourhood, division} {
		if area != "" && !strings.EqualFold(area, community) {
			areas = append(areas, "in "+area)
		}
	}
	return community, areas
}

func containsFold(text, part string) bool {
	return strings.Contains(strings.ToLower(text), strings.ToLower(part))
}
