package directory

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"spillway/internal/call"
)

var (
	errRounded = errors.New("a spreadsheet has rounded the phone number to a form like 3.03556E+09, and digits are lost: " +
		"format the column as text, and fill it again from its source")
	errNotANumber = errors.New("is not one phone number: write ten digits, or + and the country's code")
)

var (
	scientific = regexp.MustCompile(`^\+?(\d)(?:[.,](\d*))?e\+?(\d{1,2})$`)
	decimal    = regexp.MustCompile(`^(\+?\d{7,})[.,](\d+)$`)
	extension  = regexp.MustCompile(`[ ,;]*\(?(?:x|ext|extn|extension|#)[ .:=]*\d{1,6}\)?$`)
)

// readNumber reads a telephone number as people and spreadsheets write it. An extension is dropped,
// since a call does not bring one.
func readNumber(text string) (string, error) {
	number := call.ParseNumber(text)
	if len(number) == 10 && call.Dialable(number) && strings.Count(text, ".") != 1 {
		return number, nil
	}
	text = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "tel:")
	if parts := scientific.FindStringSubmatch(text); parts != nil {
		places, _ := strconv.Atoi(parts[3])
		if len(parts[2]) < places {
			return "", errRounded
		}
		text = parts[1] + parts[2][:places] + "." + parts[2][places:] + "0"
	}
	if parts := decimal.FindStringSubmatch(text); parts != nil {
		if strings.Trim(parts[2], "0") != "" {
			return "", errNotANumber
		}
		text = parts[1]
	}
	text = extension.ReplaceAllString(text, "")
	text = strings.Map(func(r rune) rune {
		if r == '/' || r == '−' || r == '·' || unicode.Is(unicode.Pd, r) || unicode.IsSpace(r) {
			return -1
		}
		return r
	}, text)
	if rest, ok := strings.CutPrefix(text, "(+"); ok {
		text = "+" + rest
	} else if rest, ok := strings.CutPrefix(text, "011"); ok { // how North America dials abroad
		text = "+" + rest
	}
	if strings.HasPrefix(text, "+") {
		text = strings.Replace(text, "(0)", "", 1) // dialled only at home
	}
	if number = call.ParseNumber(text); !call.Dialable(number) {
		return "", errNotANumber
	}
	return number, nil
}
