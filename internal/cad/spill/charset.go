package spill

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"spillway/ali"
)

// standIns are for characters that are not a plain letter with an accent.
var standIns = map[rune]string{
	'ß': "ss", 'Æ': "AE", 'æ': "ae", 'Œ': "OE", 'œ': "oe", 'Ø': "O", 'ø': "o", 'Ł': "L", 'ł': "l", 'Đ': "D", 'đ': "d",
	'‘': "'", '’': "'", 'ʻ': "'", '“': `"`, '”': `"`, '–': "-", '—': "-", '½': " 1/2", '¼': " 1/4", '¾': " 3/4",
}

// spell puts a spill's words in the link's character set.
func (w *writer) spell(s *ali.Spill) {
	a := &s.Address
	for _, text := range []*string{&s.Name, &s.Carrier, &s.CompanyID, &s.PSAP, &s.Fix.Method, &a.HouseNumber, &a.Street, &a.Detail, &a.Community, &a.State} {
		*text = w.spelt(*text)
	}
	const widest = 80 // of a line of agency text, which has no columns to be cut to
	for i := range s.Agencies {
		agency := &s.Agencies[i]
		agency.Name, agency.Phone = fmt.Sprintf("%.*s", widest, w.spelt(agency.Name)), w.spelt(agency.Phone)
	}
}

func (w *writer) spelt(text string) string { return transliterate(text, w.Charset == "latin1") }

// transliterate returns text in printable ASCII with single spaces, keeping Latin-1's letters if it may.
//
// Only letters are kept, since a pair such as Â and © is also UTF-8, and would move the columns after
// it. Nor is ÿ, which is Telnet's escape to a serial server.
func transliterate(text string, latin1 bool) string {
	var plain strings.Builder
	for _, r := range norm.NFC.String(text) {
		switch {
		case unicode.IsControl(r) || unicode.IsSpace(r):
			plain.WriteByte(' ')
		case r <= '~', latin1 && 'À' <= r && r < 'ÿ':
			plain.WriteRune(r)
		case standIns[r] != "":
			plain.WriteString(standIns[r])
		case unicode.In(r, unicode.Mn, unicode.Cf): // accents and joiners take no column
		default:
			plain.WriteByte(baseLetter(r))
		}
	}
	return strings.Join(strings.Fields(plain.String()), " ")
}

func baseLetter(r rune) byte {
	if base := norm.NFD.String(string(r))[0]; unicode.IsLetter(r) && base <= '~' {
		return base
	}
	return '?'
}
