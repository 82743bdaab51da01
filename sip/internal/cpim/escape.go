package cpim

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// The characters that have an escape of one letter, and those letters (RFC 3862 section 2.3).
const (
	special = "\\\b\t\n\r"
	letters = `\btnr`
)

var escaped = regexp.MustCompile(`(?:\\u[[:xdigit:]]{4})+|\\.?`)

func escape(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch i := strings.IndexRune(special, r); {
		case i >= 0:
			b.WriteString(`\` + letters[i:i+1])
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func unescape(s string) string {
	return escaped.ReplaceAllStringFunc(s, func(e string) string {
		if len(e) >= len(`\u0000`) {
			var units []uint16 // an emoji takes two
			for hex := range strings.SplitSeq(e[2:], `\u`) {
				unit, _ := strconv.ParseUint(hex, 16, 16)
				units = append(units, uint16(unit))
			}
			return string(utf16.Decode(units))
		}
		if i := strings.Index(letters, e[1:]); len(e) == 2 && i >= 0 {
			return special[i : i+1]
		}
		return e[1:]
	})
}

func escapeURI(uri string) string {
	var b []byte
	for _, c := range []byte(uri) {
		if c <= ' ' || c > '~' || c == '<' || c == '>' {
			b = fmt.Appendf(b, "%%%02X", c)
		} else {
			b = append(b, c)
		}
	}
	return string(b)
}

// withoutControls is for MIME headers, which have no escapes.
func withoutControls(s string) string {
	return strings.Join(strings.FieldsFunc(s, unicode.IsControl), " ")
}
