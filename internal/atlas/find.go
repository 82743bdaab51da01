package atlas

import (
	"regexp"
	"slices"
	"strings"

	"spillway/internal/call"
)

// samePlaceM is how far apart points with one address may be, and still be one place: the doors of
// a building, or the carriageways of a divided road.
const samePlaceM = 100

// crossWord is what people write for "&".
var crossWord = regexp.MustCompile(`(?i) and | at |[/@]`)

const mostCuts = 4 // at crossWord; "Lewis and Clark Rd and Elm St" has two

// Find returns the site's point for an address or an intersection, unless it is unknown or could be
// either of two places. Only spelling is forgiven: a missing direction or street type finds nothing.
func (a *Atlas) Find(address call.Address) (call.Point, bool) {
	if a == nil {
		return call.Point{}, false
	}
	p := &a.places
	found := p.inLocality(p.called(address), address)
	if len(found) == 0 {
		return call.Point{}, false
	}
	if !p.areOnePlace(found) && !p.shareCommunity(found) {
		return call.Point{}, false
	}
	for _, detail := range []string{keyOfDetail(address.Detail), ""} { // the unit, or else the building
		if some := p.withDetail(found, detail); len(some) > 0 {
			found = some
			break
		}
	}
	if !p.areOnePlace(found) {
		return call.Point{}, false
	}
	return p.all[slices.Min(found)].at.point(), true
}

func (p *places) called(address call.Address) []uint32 {
	house, street := keyOfHouse(address.HouseNumber), address.Street
	if house != "" {
		return p.at(house, keyOfStreet(street))
	}
	if strings.Contains(street, "&") {
		return p.at("", keyOfStreet(street))
	}
	var found []uint32
	for _, cut := range crossWord.FindAllStringIndex(street, mostCuts) {
		found = append(found, p.at("", keyOfStreet(street[:cut[0]]+"&"+street[cut[1]:]))...)
	}
	return found
}

// inLocality drops the places that the address's state, community or postal code rules out. Even the
// site's only 12 MAIN ST is not the one in another town.
func (p *places) inLocality(found []uint32, address call.Address) []uint32 {
	state, community, code := stateCode(address.State), shortened(address.Community), keyOfPostalCode(address.PostalCode)
	isNamed := func(name string) bool { return name != "" && shortened(name) == community }
	hasOtherCode := func(i uint32) bool {
		its := keyOfPostalCode(p.localities[p.all[i].locality].postalCode)
		return code != "" && its != "" && its != code
	}
	fits := map[uint32]bool{} // by locality, of which a tower block's thousand units have one
	found = slices.DeleteFunc(found, func(i uint32) bool {
		which := p.all[i].locality
		if _, known := fits[which]; !known {
			l := &p.localities[which]
			switch its := stateCode(l.state); {
			case state != "" && its != "" && its != state:
				fits[which] = false
			case community != "" && l.community() != "":
				fits[which] = slices.ContainsFunc(l.communities[:], isNamed)
			default:
				fits[which] = !hasOtherCode(i)
			}
		}
		return !fits[which]
	})
	if inCode := slices.DeleteFunc(slices.Clone(found), hasOtherCode); len(inCode) > 0 {
		return inCode
	}
	return found
}

func keyOfPostalCode(code string) string { return withoutPlusFour(squashed(code)) }

func (p *places) areOnePlace(found []uint32) bool {
	first := p.all[slices.Min(found)].at.point()
	return !slices.ContainsFunc(found, func(i uint32) bool { return first.MetresTo(p.all[i].at.point()) > samePlaceM })
}

// shareCommunity reports whether scattered points may be the units of one estate, and not namesakes.
func (p *places) shareCommunity(found []uint32) bool {
	const widestEstateM = 1000
	first := p.all[found[0]]
	return !slices.ContainsFunc(found, func(i uint32) bool {
		return !strings.EqualFold(p.localities[p.all[i].locality].community(), p.localities[first.locality].community()) ||
			first.at.point().MetresTo(p.all[i].at.point()) > widestEstateM
	})
}

func (p *places) withDetail(found []uint32, key string) []uint32 {
	return slices.DeleteFunc(slices.Clone(found), func(i uint32) bool {
		_, detail, _ := p.texts(i)
		return keyOfDetail(detail) != key
	})
}

// keyOfDetail makes one of Apt 4B, Unit 4B and #4B, and keeps Floor 4 apart from Unit 4.
func keyOfDetail(detail string) string {
	var key []string
	for _, word := range plainWords(detail) {
		switch kind := unitWords[word]; kind {
		case "":
			key = append(key, word)
		case "UNIT":
		default:
			key = append(key, kind)
		}
	}
	return strings.Join(key, " ")
}
