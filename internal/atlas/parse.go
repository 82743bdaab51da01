package atlas

import (
	"regexp"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
)

var (
	// 12, 12A, 12-A, 104-20 (Queens), and N123 or W156N8480 (Wisconsin); but not 5TH.
	houseNumber = regexp.MustCompile(`(?i)^(\d+(-\d+)?(-?[A-Z]|½)?|([NSEW]\d+){1,2})$`)
	fraction    = regexp.MustCompile(`^([1-3]/[2-4]|½)$`)
	postalEnd   = regexp.MustCompile(`(?i)(^| )(\d{5}(-\d{4})?|[A-Z]\d[A-Z] ?\d[A-Z]\d)$`)

	unitWords = table(`UNIT APT APARTMENT STE SUITE LOT SPC SPACE TRLR TRAILER, BLDG BUILDING, FLOOR FL FLR, ROOM RM`)
	loneUnits = table(`REAR, FRONT, UPSTAIRS, DOWNSTAIRS, BASEMENT, BSMT`)
)

// ParseAddress splits an address as a call taker types it. Only a comma starts the community. What
// cannot be split stays in the street, and no word is lost.
func ParseAddress(text string) call.Address {
	var parts []string
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '\n' }) {
		if part = strings.Join(strings.Fields(part), " "); part != "" {
			parts = append(parts, part)
		}
	}
	var a call.Address
	if len(parts) == 0 {
		return a
	}
	if len(parts) > 1 && houseNumber.MatchString(parts[0]) { // 12, Main St
		parts = append([]string{parts[0] + " " + parts[1]}, parts[2:]...)
	}
	if len(parts) > 1 && !startsWithHouse(parts[0]) && !strings.Contains(parts[0], "&") && startsWithHouse(parts[1]) {
		if isDetail(strings.Fields(parts[0])) {
			a.Detail = parts[0]
		} else {
			a.Landmark = parts[0]
		}
		parts = parts[1:]
	}
	splitStreet(&a, parts[0])
	for _, part := range splitRegion(&a, parts[1:]) {
		if a.Community == "" && !isDetail(strings.Fields(part)) {
			a.Community = part
		} else {
			a.Detail = words.Join(", ", a.Detail, part)
		}
	}
	return a
}

// startsWithHouse is false of "9 Mile Rd & Elm St" and of "12 St", where the number names the street.
func startsWithHouse(line string) bool {
	all := strings.Fields(line)
	if len(all) < 2 || !houseNumber.MatchString(all[0]) || strings.Contains(line, "&") {
		return false
	}
	next := squashed(all[1])
	return next != "AND" && (len(all) > 2 || streetTypes[next] == "")
}

func splitStreet(a *call.Address, line string) {
	all := strings.Fields(line)
	if startsWithHouse(line) {
		n := 1
		if len(all) > 2 && fraction.MatchString(all[1]) {
			n = 2
		}
		a.HouseNumber, all = strings.Join(all[:n], " "), all[n:]
	}
	const longestDetail = 8 // words: a building, a floor, a unit and a room
	for i := max(1, len(all)-longestDetail); i < len(all); i++ {
		if isDetail(all[i:]) && (i > 1 || directions[squashed(all[0])] == "") { // not 12 N Front
			a.Detail, all = words.Join(", ", a.Detail, strings.Join(all[i:], " ")), all[:i]
			break
		}
	}
	a.Street = strings.Join(all, " ")
}

// isDetail reports whether the words name a part of a building, and nothing else.
func isDetail(all []string) bool {
	for len(all) > 0 {
		switch word := squashed(all[0]); {
		case len(all) > 1 && (unitWords[word] != "" || all[0] == "#") && isDesignator(all[1]):
			all = all[2:]
		case len(all) > 1 && unitWords[squashed(all[1])] == "FLOOR" && otherWords[word] != "" && isDigits(otherWords[word][:1]): // 2nd floor
			all = all[2:]
		case loneUnits[word] != "", all[0][0] == '#' && isDesignator(word):
			all = all[1:]
		default:
			return false
		}
	}
	return true
}

// isDesignator is true of 4B and of C, and false of the RD in SAND LOT RD.
func isDesignator(word string) bool {
	word = squashed(word)
	return strings.ContainsAny(word, "0123456789") || word != "" && len(word) <= 2 && streetTypes[word] == ""
}

// splitRegion takes the country, postal code and state off the end, and returns the parts that are left.
func splitRegion(a *call.Address, parts []string) []string {
	last := func() string {
		if len(parts) == 0 {
			return ""
		}
		return parts[len(parts)-1]
	}
	take := func(end string) string {
		parts[len(parts)-1] = strings.TrimSpace(strings.TrimSuffix(last(), end))
		if last() == "" {
			parts = parts[:len(parts)-1]
		}
		return strings.TrimSpace(end)
	}
	if slices.Contains([]string{"US", "USA", "UNITEDSTATES", "CANADA"}, squashed(last())) {
		a.Country = take(last())
	}
	if code := postalEnd.FindString(last()); code != "" && (!isDetail(strings.Fields(last())) || strings.HasPrefix(strings.ToUpper(last()), "FL ")) {
		a.PostalCode = take(code)
	}
	switch word := last()[strings.LastIndexByte(last(), ' ')+1:]; {
	case word == "" || isDetail(strings.Fields(last())):
	case stateCode(last()) != "" && len(parts) > 1 && !isDetail(strings.Fields(parts[len(parts)-2])): // alone, Washington is a town
		a.State = take(last())
	case len(squashed(word)) == 2 && stateCode(word) != "":
		a.State = take(word)
	}
	return parts
}

// RestoreZIP puts back the zeros that a spreadsheet takes from the ZIP codes of New England and Puerto Rico.
func RestoreZIP(zip string) string {
	if (len(zip) == 3 || len(zip) == 4) && isDigits(zip) {
		return "00"[:5-len(zip)] + zip
	}
	return zip
}
