package call

import "strings"

// Dialable reports whether a call to the number could reach the telephone that it came from.
//
// In North America neither an area code nor an exchange starts with 0 or 1 or has the form N11.
// That rules out handsets without service (911-…), ANI failure (…-911-0TTT, zeros) and most pANIs.
func Dialable(number string) bool {
	digits, foreign := strings.CutPrefix(number, "+")
	if strings.Trim(digits, "0123456789") != "" {
		return false
	}
	if foreign {
		return len(digits) >= 8 && len(digits) <= 15 && digits[0] >= '2' // ITU-T E.164
	}
	assignable := func(code string) bool { return code[0] >= '2' && code[1:] != "11" }
	return len(digits) == 10 && assignable(digits[:3]) && assignable(digits[3:6])
}

// ParseNumber reads a telephone number in any punctuation, and returns nothing for other text.
// A North American number comes out as ten digits, and a foreign one keeps its plus sign.
func ParseNumber(s string) string {
	s, international := strings.CutPrefix(strings.TrimSpace(s), "+")
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -.()", r) {
			return -1
		}
		return r
	}, s)
	const longest = 20
	switch {
	case digits == "" || len(digits) > longest || strings.Trim(digits, "0123456789") != "":
		return ""
	case len(digits) == 11 && digits[0] == '1':
		return digits[1:]
	case international:
		return "+" + digits
	}
	return digits
}
