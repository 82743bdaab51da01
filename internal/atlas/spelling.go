package atlas

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// table reads groups of words, each of which stands for the first of its group. A _ is a space.
func table(groups string) map[string]string {
	short := map[string]string{}
	for group := range strings.SplitSeq(groups, ",") {
		forms := strings.Fields(group)
		for _, form := range forms {
			short[strings.ReplaceAll(form, "_", " ")] = forms[0]
		}
	}
	return short
}

var directions = table(`N NORTH, S SOUTH, E EAST, W WEST, NE NORTHEAST, NW NORTHWEST, SE SOUTHEAST, SW SOUTHWEST`)

// streetTypes has the commoner suffixes of USPS Publication 28, and the forms that MSAGs keep.
var streetTypes = table(`ALY ALLEY, AVE AVENUE AV, BND BEND, BLF BLUFF, BLVD BOULEVARD BL, BR BRANCH, BRG BRIDGE,
	BYP BYPASS, CYN CANYON, CSWY CAUSEWAY, CTR CENTER CENTRE, CIR CIRCLE, CMN COMMON, COR CORNER, CT COURT, CV COVE,
	CRK CREEK, CRES CRESCENT, XING CROSSING, DR DRIVE, EST ESTATE, ESTS ESTATES, EXPY EXPRESSWAY EXPWY, EXT EXTENSION,
	FWY FREEWAY, GDN GARDEN, GDNS GARDENS, GLN GLEN, GRN GREEN, GRV GROVE, HBR HARBOR, HTS HEIGHTS, HWY HIGHWAY, HL HILL,
	HLS HILLS, HOLW HOLLOW, JCT JUNCTION, KNL KNOLL, LK LAKE, LNDG LANDING, LN LANE, LOOP LP, MNR MANOR, MDW MEADOW,
	MDWS MEADOWS, PKWY PARKWAY PKY, PASS, PATH, PIKE, PL PLACE, PLZ PLAZA, PT POINT, RDG RIDGE, RD ROAD, RTE ROUTE RT, ROW,
	RUN, SPG SPRING, SPGS SPRINGS, SQ SQUARE, ST STREET STR, STA STATION, TER TERRACE TERR, TRCE TRACE, TRL TRAIL,
	TPKE TURNPIKE, VLY VALLEY, VW VIEW, VLG VILLAGE, VIS VISTA, WALK, WAY WY`)

var otherWords = table(`ST SAINT, MT MOUNT, MTN MOUNTAIN, FT FORT, CO COUNTY, TWP TOWNSHIP, JR JUNIOR, 1ST FIRST,
	2ND SECOND, 3RD THIRD, 4TH FOURTH, 5TH FIFTH, 6TH SIXTH, 7TH SEVENTH, 8TH EIGHTH, 9TH NINTH, 10TH TENTH,
	11TH ELEVENTH, 12TH TWELFTH`)

// states has those of the United States and Canada that lie west of Greenwich.
var states = table(`AL ALABAMA, AK ALASKA, AZ ARIZONA, AR ARKANSAS, CA CALIFORNIA, CO COLORADO, CT CONNECTICUT,
	DE DELAWARE, DC DISTRICT_OF_COLUMBIA, FL FLORIDA, GA GEORGIA, HI HAWAII, ID IDAHO, IL ILLINOIS, IN INDIANA, IA IOWA,
	KS KANSAS, KY KENTUCKY, LA LOUISIANA, ME MAINE, MD MARYLAND, MA MASSACHUSETTS, MI MICHIGAN, MN MINNESOTA,
	MS MISSISSIPPI, MO MISSOURI, MT MONTANA, NE NEBRASKA, NV NEVADA, NH NEW_HAMPSHIRE, NJ NEW_JERSEY, NM NEW_MEXICO,
	NY NEW_YORK, NC NORTH_CAROLINA, ND NORTH_DAKOTA, OH OHIO, OK OKLAHOMA, OR OREGON, PA PENNSYLVANIA, PR PUERTO_RICO,
	RI RHODE_ISLAND, SC SOUTH_CAROLINA, SD SOUTH_DAKOTA, TN TENNESSEE, TX TEXAS, UT UTAH, VT VERMONT, VA VIRGINIA,
	VI VIRGIN_ISLANDS, WA WASHINGTON, WV WEST_VIRGINIA, WI WISCONSIN, WY WYOMING, AB ALBERTA, BC BRITISH_COLUMBIA,
	MB MANITOBA, NB NEW_BRUNSWICK, NL NEWFOUNDLAND_AND_LABRADOR, NS NOVA_SCOTIA, NT NORTHWEST_TERRITORIES, NU NUNAVUT,
	ON ONTARIO, PE PRINCE_EDWARD_ISLAND, QC QUEBEC, SK SASKATCHEWAN, YT YUKON`)

func stateCode(name string) string { return states[strings.Join(plainWords(name), " ")] }

// plainWords returns the words in capitals, without accents or punctuation. N.W. and O'Neil are one word each.
func plainWords(text string) []string {
	runes := []rune(norm.NFD.String(text))
	var plain strings.Builder
	for i, r := range runes {
		switch {
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			plain.WriteRune(unicode.ToUpper(r))
		case r == '\'' || r == '’' || unicode.Is(unicode.Mn, r):
		case r == '.' && isInitial(runes, i-1) && isInitial(runes, i+1):
		default:
			plain.WriteByte(' ')
		}
	}
	return strings.Fields(plain.String())
}

func isInitial(runes []rune, i int) bool {
	isWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	return isWord(i) && unicode.IsLetter(runes[i]) && !isWord(i-1) && !isWord(i+1)
}

// shortened spells a name one way, however it was abbreviated.
func shortened(name string) string {
	all := plainWords(name)
	named := namingDirection(all)
	for i, word := range all {
		for _, forms := range []map[string]string{directions, streetTypes, otherWords} {
			if short, ok := forms[word]; ok && i != named {
				all[i] = short
			}
		}
	}
	return strings.Join(all, " ")
}

// namingDirection returns the index of a direction that is the street's very name, or -1.
// E ST and EAST ST are two streets, as are AVENUE N and AVENUE NORTH.
func namingDirection(all []string) int {
	isOther := func(word string) bool { return directions[word] == "" }
	switch i := slices.IndexFunc(all, isOther); {
	case i < 0 || len(all) == 1 || streetTypes[all[i]] == "" || slices.ContainsFunc(all[i+1:], isOther):
		return -1
	case i > 0:
		return i - 1
	}
	return 1
}

// keyOfStreet is the same for every spelling of a street, and for both orders of an intersection.
func keyOfStreet(name string) string {
	streets := strings.Split(name, "&")
	for i := range streets {
		streets[i] = shortened(streets[i])
	}
	slices.Sort(streets)
	return strings.Join(streets, "&")
}

func withoutDirections(name string) string {
	return strings.Join(slices.DeleteFunc(strings.Fields(shortened(name)), func(word string) bool { return directions[word] != "" }), " ")
}

// keyOfHouse makes one of 12A, 12-a and 012 A, and keeps 1-23 apart from 12-3 and 123.
func keyOfHouse(house string) string {
	if isDigits(house) && house[0] != '0' {
		return house
	}
	var key strings.Builder
	afterDigit := false
	for _, word := range plainWords(strings.ReplaceAll(house, "½", " 1/2")) {
		if afterDigit && isDigits(word[:1]) {
			key.WriteByte('-')
		}
		key.WriteString(word)
		afterDigit = isDigits(word[len(word)-1:])
	}
	return strings.TrimLeft(key.String(), "0")
}

// squashed keeps only letters and digits, in capitals.
func squashed(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, text)
}
