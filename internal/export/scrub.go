package export

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	clock = `[0-2]\d:[0-5]\d:[0-5]\d`
	stamp = `(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)/\d\d/\d\d ` + clock + `(?: (?:[ECMPAHN][SD]T|AK[SD]T|UTC|GMT))?`

	verbs = `Arrives On|Starts|Goes O(?:ff|n) Hook|Queue In|Queue Out \((?:Answered|Line Hung Up|Overflow)\)|Picks Up|` +
		`Cellular Call|Dials|Calls|Is Ringing|Answers|Ringback|In Hung Up Call|Puts On Hold|Retrieves|` +
		`Barges In Conference|Is Selected By|Is Transferred To|Is a TTY Call|Hangs Up|Releases|Is Released|Finishes|CPN:`
	words = `RESD|BUSN|PBX[BR]|CNTX|RESX|BSNX|WRLS|W911|WPH[12]|MOBL|WCVC|WDL[12]|V[Oo]IP|VRES|VBUS|VMBL|VNOM|TLMA|TELM|` +
		`NO RECORD FOUND|RECORD NOT FOUND|NO ALI|ALI Information|TTY Conversation|SIP Call IDs|Time Stamp|Caller ID|` +
		`(?:Initial|Rebid) ALI|CPN|CBN|ESN|LEC|ONSTR|Z?UNC|CF|ESRK|ESRD|ESQK`
	labels = `(?:CALLBK|CALLBACK|TEL|PSAP|LAT|LON|ELV|COF|COP|CNF|UF|COS|X|Y|Z|Name|Township|Comments|LAW|FIR|EMS|LocTechn|I?MIN)[:=]|(?:P|ALT)#|PAY\$`
)

// harmless is all that is kept of text that no layout reads.
var harmless = regexp.MustCompile(stamp + `|\b[SC] {1,4}` + clock + `|\b` + clock + `|\b(?:` + words + `)\b|\b(?:` + labels + `)|` +
	`\b\d{1,3}% sure (?:caller|tower)|\bwithin \d{1,5}(?:\.\d+)? meters|===== (?:CDR|AGENT) (?:BEGIN|END)|=====|---|\.{5}|[>\r\n]`)

// equivocal are labels and classes that may also be a person's name or words. Each is kept only
// where it stands as a label or a class would.
var equivocal = []*regexp.Regexp{
	regexp.MustCompile(`\b(ANI)[ :=]+\(?\d{3}`),
	regexp.MustCompile(`[\r\n](ALI):?[\r\n]`),
	regexp.MustCompile(`(?:\d |  |[:=])(COIN|TEXT|VENT)(?: \d|[\r\n]|$)`),
}

var (
	numberText  = regexp.MustCompile(`(?:\(\d{3}\) ?|\d{3}[-. ]?)\d{3}[-. ]?\d{4}\b`)
	degreesText = regexp.MustCompile(`(\b[XY])?([-+]?)(\d{2,3}\.\d{4,9})\b`)
	// A CDR event is an actor, a verb and an object in 16, 25 and 16 columns, then a time.
	eventText = regexp.MustCompile(`([^\r\n]{16})([^\r\n]{25})([^\r\n]{16})` + stamp)
	verbText  = regexp.MustCompile(`^(?:` + verbs + `)`)
	partyText = regexp.MustCompile(`^(?:(Call) \d+|.*?\D(\d{1,3})?)$`)
)

// scrub returns text of the same columns, blank but for known labels, verbs and times, and the
// aliases of numbers and coordinates.
func (d *disguise) scrub(original string) string {
	ascii := []byte(original)
	for i, b := range ascii {
		if b > '~' { // part of a word, and one column
			ascii[i] = 'e'
		}
	}
	text, out := string(ascii), bytes.Repeat([]byte{' '}, len(original))
	for _, at := range harmless.FindAllStringIndex(text, -1) {
		copy(out[at[0]:], text[at[0]:at[1]])
	}
	for _, pattern := range equivocal {
		for _, at := range pattern.FindAllStringSubmatchIndex(text, -1) {
			copy(out[at[2]:], text[at[2]:at[3]])
		}
	}
	for _, at := range numberText.FindAllStringIndex(text, -1) {
		copy(out[at[0]:], d.punctuatedNumber(text[at[0]:at[1]]))
	}
	for _, at := range degreesText.FindAllStringSubmatchIndex(text, -1) {
		copy(out[at[0]:], text[at[0]:at[6]]+d.printedDegrees(text[at[4]:at[5]], text[at[6]:at[7]]))
	}
	for _, at := range eventText.FindAllStringSubmatchIndex(text, -1) {
		if verb := verbText.FindString(text[at[4]:at[5]]); verb != "" {
			copy(out[at[4]:], verb)
			d.party(out[at[2]:at[3]], text[at[2]:at[3]])
			d.party(out[at[6]:at[7]], text[at[6]:at[7]])
		}
	}
	return string(out)
}

func (d *disguise) punctuatedNumber(text string) string {
	isDigit := func(r rune) bool { return '0' <= r && r <= '9' }
	alias := d.number(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !isDigit(r) }), ""))
	return strings.Map(func(r rune) rune {
		if isDigit(r) {
			r, alias = rune(alias[0]), alias[1:]
		}
		return r
	}, text)
}

func (d *disguise) printedDegrees(sign, figures string) string {
	const northernmost = 72
	x, _ := strconv.ParseFloat(figures, 64)
	if x != 0 { // which stands for none
		x = d.degrees(x, sign == "-" || x > northernmost)
	}
	return fmt.Sprintf("%0*.*f", len(figures), len(figures)-strings.IndexByte(figures, '.')-1, x)
}

// party renames a trunk, a queue or a desk, which may be called after a person. The short number
// at its end is kept, since a desk's is its position.
func (d *disguise) party(out []byte, name string) {
	name = strings.TrimSpace(name)
	m := partyText.FindStringSubmatch(name)
	var alias string
	switch {
	case m != nil && m[1] != "":
		alias = d.name("Call %d", name)
	case m == nil || numberText.MatchString(name):
		return
	default:
		alias = d.name("P%d-", name) + m[2]
	}
	copy(out, fmt.Sprintf("%-*s", len(out), alias))
}
