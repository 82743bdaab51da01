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
	numberPattern  = `(?:\(\d{3}\)[- ]?\d{3}[-. ]?\d{4}|\d{3}[-. ]\d{3}[-. ]\d{4}|\d{10})\b`
	degreesPattern = `[-+]?(?:\d{1,3}\.\d{3,}|\d{8,9}\b)`
	metresPattern  = `(?:\d{1,3}(?:,\d{3})+\b|\d+)(?:\.\d+)?`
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
			v[l.field], _ = fields[l.field].shape.check(strings.ReplaceAll(m[1], ",", ""))
		}
	}
	if m := barePair.FindStringSubmatch(text); m != nil && v[fLat] == "" && v[fLon] == "" {
		v[fLat], v[fLon] = m[1], m[2]
	}
	v[fClass] = soleClass(lines)
	kind := classes[v[fClass]]
	if damage == NoStart || damage != Intact && kind.service == "" { // what was lost may have said that the number is a pANI
		lines = nil
	}
	inferNumbers(&v, kind, text, lines[:min(len(lines), leadingLines)])
	// With no class to vouch for it, a position is the caller's only where the spill says so.
	kind.towerFix = kind.towerFix || kind.service == "" && !strings.EqualFold(v[fFixOf], "caller")

	spill := interpret(&v, kind, []string{"no layout fits the spill: its values are inferred from labels, and any address is only in the raw text"})
	spill.Inferred, spill.Misfit = true, true
	return spill
}

// soleClass returns the class of service, if the text names exactly one. Two of them are also words
// that a name may hold, and count only beside a number.
func soleClass(lines []string) (found string) {
	for _, line := range lines {
		for _, word := range fourCaps.FindAllString(line, -1) {
			word = strings.ToUpper(word)
			if _, known := classes[word]; !known || word == found || (word == "TEXT" || word == "COIN") && !anyNumber.MatchString(line) {
				continue
			}
			if found != "" {
				return ""
			}
			found = word
		}
	}
	return found
}

// inferNumbers finds the numbers that have no label.
func inferNumbers(v *values, kind class, text string, top []string) {
	for _, m := range anyNumber.FindAllStringSubmatch(text, -1) {
		if number, _ := parseNumber(m[1]); v[fPANI] == "" && LooksLikePANI(number) {
			v[fPANI] = number
		}
	}
	for _, line := range top {
		// A number after a name is that carrier's or agency's. The call's own leads a line, or shares the pANI's.
		numbers := anyNumber.FindAllStringSubmatch(line, -1)
		for _, m := range numbers {
			number, _ := parseNumber(m[1])
			placed := strings.HasPrefix(strings.TrimSpace(line), m[1]) || len(numbers) > 1
			// On a wireless call an ordinary number may be the pANI, unless that has been found.
			if v[fCallback] == "" && number != v[fPANI] && (!kind.towerAddress || v[fPANI] != "" && placed) {
				v[fCallback] = number
			}
		}
	}
}
