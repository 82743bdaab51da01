package ali

import (
	"regexp"
	"strings"
)

// labelled matches one of the labels, then the value.
func labelled(labels, value string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|[^A-Z])(?:` + labels + `)[ :=#]*(` + value + `)`)
}

const (
	numberPattern  = `\(?\d{3}\)?[-. ]?\d{3}[-. ]?\d{4}\b`
	degreesPattern = `[-+]?(?:\d{1,3}\.\d{3,}|\d{8,9}\b)`
	metresPattern  = `\d+(?:\.\d+)?`
)

// labels are the ways in which feeds name their values.
var labels = []struct {
	field   field
	pattern *regexp.Regexp
}{
	{fCallback, labelled(`CALLBK|CALL ?BACK|CBN|CPN`, numberPattern)},
	{fPANI, labelled(`P-?ANI|ESRK|ESRD|ESQK`, numberPattern)},
	{fESN, labelled(`ESN`, `\d{1,6}\b`)},
	{fLat, labelled(`LATITUDE|LAT|Y`, degreesPattern)},
	{fLon, labelled(`LONGITUDE|LONG?|X`, degreesPattern)},
	{fUncertainty, labelled(`UNC|COF|UF`, metresPattern)},
	{fUncertainty, regexp.MustCompile(`(?i)within +(` + metresPattern + `) +meters`)},
	{fConfidence, labelled(`COP|CF|CNF`, `\d{1,3}\b`)},
	{fConfidence, regexp.MustCompile(`(?i)\b(\d{1,3})% sure`)},
	{fFixOf, regexp.MustCompile(`(?i)% sure (caller|tower)`)},
	{fAltitude, labelled(`ELV|Z`, `[-+]?`+metresPattern)},
}

var (
	anyNumber = regexp.MustCompile(`(?:^|[^\d.+-])(` + numberPattern + `)`)
	// A signed pair, latitude first, needs no label.
	barePair = regexp.MustCompile(`(?:^|\s)(\+0?\d\d\.\d{4,})[ ,]+(-\d{2,3}\.\d{4,})`)
	fourCaps = regexp.MustCompile(`(?i)\b(?:[A-Z][A-Z0-9]{3}\b|PAY\$)`)
)

// leadingLines is where every known layout has the number that the call came with. Numbers
// further down may be an agency's.
const leadingLines = 3

// infer reads a spill that no layout fits, by its labels and shapes alone.
func infer(lines []string, damage Damage) Spill {
	if last := len(lines) - 1; damage == NoEnd || damage == TooLong || damage == BadCheck {
		// The last word may be half of a value.
		whole := lines[last][:strings.LastIndexByte(lines[last], ' ')+1]
		if anyNumber.MatchString(lines[last][max(len(whole)-len("(NPA) "), 0):]) {
			whole = lines[last]
		}
		lines = append(lines[:last:last], whole)
	}
	text := strings.Join(lines, "\n")

	var v values
	for _, l := range labels {
		if m := l.pattern.FindStringSubmatch(text); m != nil && v[l.field] == "" {
			v[l.field], _ = fields[l.field].shape.check(m[1])
		}
	}
	if m := barePair.FindStringSubmatch(text); m != nil && v[fLat] == "" && v[fLon] == "" {
		v[fLat], v[fLon] = m[1], m[2]
	}
	v[fClass] = soleClass(text)
	kind := classes[v[fClass]]
	if damage == NoStart {
		lines = nil
	}
	inferNumbers(&v, kind, text, strings.Join(lines[:min(len(lines), leadingLines)], "\n"))
	// With no class to vouch for it, a position is the caller's only where the spill says so.
	kind.towerFix = kind.towerFix || kind.service == "" && !strings.EqualFold(v[fFixOf], "caller")

	spill := interpret(&v, kind, []string{"no layout fits the spill: its values are inferred from labels, and any address is only in the raw text"})
	spill.Inferred, spill.Misfit = true, true
	return spill
}

// soleClass returns the class of service, if the text names exactly one.
func soleClass(text string) (found string) {
	for _, word := range fourCaps.FindAllString(text, -1) {
		word = strings.ToUpper(word)
		if _, known := classes[word]; !known || word == found {
			continue
		}
		switch {
		case everyday(word) && found != "":
		case found == "" || everyday(found):
			found = word
		default:
			return ""
		}
	}
	if found == "TEXT" && !hasPhrase(text, found) {
		return ""
	}
	return found
}

// everyday reports whether a class is also a word that a name or a remark may hold.
func everyday(class string) bool { return class == "TEXT" || class == "COIN" }

// inferNumbers finds the numbers that have no label.
func inferNumbers(v *values, kind class, text, top string) {
	for _, m := range anyNumber.FindAllStringSubmatch(text, -1) {
		if number, _ := parseNumber(m[1]); v[fPANI] == "" && LooksLikePANI(number) {
			v[fPANI] = number
		}
	}
	for _, m := range anyNumber.FindAllStringSubmatch(top, -1) {
		number, _ := parseNumber(m[1])
		// On a wireless call an ordinary number may be the pANI, unless that has been found.
		if v[fCallback] == "" && number != v[fPANI] && (!kind.towerAddress || v[fPANI] != "") {
			v[fCallback] = number
		}
	}
}
