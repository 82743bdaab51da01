package directory

import (
	"cmp"
	"strings"

	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/sheet"
	"spillway/internal/words"
)

// row is the one at which a file of profiles stands.
type row struct{ *sheet.Reader }

func (r row) profile() (p call.Profile, err error) {
	if p.Lat, p.Lon, err = r.point(); err != nil {
		return p, err
	}
	for _, need := range []struct {
		column int
		has    *bool
	}{{colDeaf, &p.Deaf}, {colHardOfHearing, &p.Deaf}, {colDeafOrHard, &p.Deaf}, {colSpeech, &p.SpeechDisabled}, {colText, &p.WantsText}} {
		switch text := r.Text(need.column); strings.ToLower(text) {
		case "yes", "y", "true", "1", "x":
			*need.has = true
		case "no", "n", "false", "0", "":
		default:
			return p, r.Errorf("%s is %.20q: write yes or no, or leave it blank", r.Header(need.column), text)
		}
	}
	p.Name = cmp.Or(r.Text(colName), r.join(colFirstName, colLastName))
	if r.Text(colName) != "" && !r.Has(colFirstName) && !strings.Contains(p.Name, r.Text(colLastName)) { // Name, Surname
		p.Name = r.join(colName, colLastName)
	}
	var other string
	p.Address, other = r.address()
	if p.Notes = r.Text(colNotes); other != "" {
		p.Notes = words.Join(" ", alsoListed+other+".", p.Notes)
	}
	return p, nil
}

func (r row) point() (lat, lon float64, err error) {
	lat, _, latErr := r.Number(colLat)
	lon, _, lonErr := r.Number(colLon)
	if err := cmp.Or(latErr, lonErr); err != nil {
		return 0, 0, err
	}
	if err := checkPoint(lat, lon); err != nil {
		return 0, 0, r.Errorf("%w", err)
	}
	if lacksMinus(lat, lon) {
		return 0, 0, r.Errorf("lon is east of Greenwich, which puts the address in Asia: give a western longitude its minus sign")
	}
	return lat, lon, nil
}

// address also returns whatever in its other cells disagrees with an address in one cell.
func (r row) address() (a call.Address, other string) {
	a, other = r.firstLine()
	if city := r.Text(colCity); a.State == "" && a.PostalCode == "" && !holds(a.Community, city) { // 12 Elm St, back house
		a.Detail, a.Community = words.Join(", ", a.Detail, a.Community), city
	}
	if unit := r.Text(colUnit); !holds(a.Detail, unit) {
		a.Detail = words.Join(", ", a.Detail, unit)
	}
	cells := [...]string{r.Text(colCity), r.Text(colCounty), r.Text(colState), atlas.RestoreZIP(r.Text(colZip))}
	for i, part := range [...]*string{&a.Community, &a.County, &a.State, &a.PostalCode} {
		if *part == "" {
			*part = cells[i]
		} else if !holds(*part, cells[i]) {
			other = words.Join(", ", other, cells[i])
		}
	}
	return a, other
}

// firstLine reads the house and the street, with all that shares a cell with them.
func (r row) firstLine() (a call.Address, other string) {
	house, line, street := r.join(colHouse, colHouseSuffix), tidyAddressLine(r.Text(colAddress)), ""
	if r.Text(colStreet) != "" {
		street = tidyAddressLine(r.join(colStreetPrefix, colStreet, colStreetType, colStreetSuffix))
	}
	if house == "" && street != "" && strings.Trim(line, "0123456789") == "" { // Address, Street
		house, line = line, ""
	}
	switch parts := words.Join(" ", house, street); {
	case line == "" && house != "":
		return call.Address{HouseNumber: house, Street: street}, ""
	case line == "":
		return atlas.ParseAddress(street), ""
	case holds(line, parts):
		return atlas.ParseAddress(line), ""
	case street == "":
		return atlas.ParseAddress(house + " " + line), ""
	default:
		return atlas.ParseAddress(line), parts
	}
}

// holds reports whether the words of part stand together in text.
func holds(text, part string) bool {
	spaced := func(s string) string { return " " + strings.ToUpper(strings.ReplaceAll(s, ",", " ")) + " " }
	return part == "" || text != "" && strings.Contains(spaced(text), spaced(part))
}

func (r row) join(columns ...int) (text string) {
	for _, column := range columns {
		if cell := r.Text(column); text == "" {
			text = cell
		} else if cell != "" {
			text += " " + cell
		}
	}
	return text
}
