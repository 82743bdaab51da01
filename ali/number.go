package ali

import "strings"

// parseNumber reads a telephone number in any punctuation. A field of punctuation alone is empty.
func parseNumber(s string) (number string, ok bool) {
	var digits [11]byte
	n := 0
	for i := range len(s) {
		switch b := s[i]; {
		case isDigit(b) && n < len(digits):
			digits[n] = b
			n++
		case strings.IndexByte(" ()-.", b) < 0:
			return "", false
		}
	}
	switch {
	case n == 0 || n == 10:
		return string(digits[:n]), true
	case n == 11 && digits[0] == '1':
		return string(digits[1:]), true
	case n == 7 && (string(digits[:3]) == "911" || string(digits[:3]) == "000"):
		return string(digits[:n]), true // ANI failure comes without an area code
	}
	return "", false
}

// LooksLikePANI reports whether ten digits lie in the exchanges that are kept for pseudo-ANIs.
// Some pANIs look like any other number, so false proves nothing.
func LooksLikePANI(number string) bool {
	return len(number) == 10 && (number[3:6] == "511" || number[3:6] == "211")
}

// isANIFailure reports whether the number is one that a switch makes up when it has none.
func isANIFailure(number string) bool {
	if len(number) < 7 {
		return false
	}
	local := number[len(number)-7:]
	return local == "0000000" || strings.HasPrefix(local, "9110")
}
