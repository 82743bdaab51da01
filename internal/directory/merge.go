package directory

import (
	"cmp"
	"fmt"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
)

const (
	alsoListed     = "Also listed: "
	maxMergedNotes = 3 * maxNotes
)

// merge adds a later row of the same number to a profile. The first address stays, and whatever
// differs goes to the notes, so that the call taker sees both.
func merge(p, later *call.Profile) {
	p.Deaf = p.Deaf || later.Deaf
	p.SpeechDisabled = p.SpeechDisabled || later.SpeechDisabled
	p.WantsText = p.WantsText || later.WantsText

	place, laterPlace := placeOf(p), placeOf(later)
	switch {
	case place == "":
		p.Address, p.Lat, p.Lon, laterPlace = later.Address, later.Lat, later.Lon, ""
	case !strings.EqualFold(place, laterPlace):
	case p.Lat == 0:
		p.Lat, p.Lon, laterPlace = later.Lat, later.Lon, ""
	case later.Lat != 0 && (later.Lat != p.Lat || later.Lon != p.Lon):
		laterPlace = pointOf(later)
	default:
		laterPlace = ""
	}
	p.Name = cmp.Or(p.Name, later.Name)
	other := laterPlace
	if !strings.EqualFold(p.Name, later.Name) {
		other = words.Join(", ", later.Name, laterPlace)
	}
	if other != "" {
		other = alsoListed + other + "."
	}
	for _, text := range []string{other, later.Notes} {
		if !holds(p.Notes, text) {
			p.Notes = tidy(words.Join(" ", p.Notes, text), maxMergedNotes)
		}
	}
}

// placeOf is a profile's address, or else its coordinates.
func placeOf(p *call.Profile) string {
	a := p.Address
	address := words.Join(", ", a.Landmark, words.Join(" ", a.HouseNumber, a.Street), a.Detail, a.Community, a.County, words.Join(" ", a.State, a.PostalCode))
	if address == "" && p.Lat != 0 {
		return pointOf(p)
	}
	return address
}

func pointOf(p *call.Profile) string { return fmt.Sprintf("%v, %v", p.Lat, p.Lon) }
