package ali

import "strings"

// notFoundPhrases are how ALI databases say that they have no record of a number.
var notFoundPhrases = []string{"NO RECORD FOUND", "RECORD NOT FOUND", "NO ALI"}

func saysNotFound(text string) bool {
	for _, phrase := range notFoundPhrases {
		if hasPhrase(text, phrase) {
			return true
		}
	}
	return false
}

// isPlaceholder reports whether a street or a name only says what kind of call this is, like
// "WIRELESS CALL" or "VOIP 9-1-1 CALLER". Wireless Way and Call Road are real streets.
func isPlaceholder(s string) bool {
	s = strings.ToUpper(s)
	first, rest, _ := strings.Cut(s, " ")
	switch first {
	case "UNKNOWN":
		return rest == ""
	case "VOIP", "WIRELESS", "CELLULAR", "CELL", "MOBILE", "TELEMATICS", "TEXT", "911", "9-1-1":
		return s == "VOIP" || hasPhrase(rest, "CALL") || hasPhrase(rest, "CALLER")
	}
	return saysNotFound(s)
}
