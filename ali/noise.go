package ali

import (
	"regexp"
	"strings"
)

// numberOrPlace finds any sign of a caller: a telephone number, a coordinate, a house number
// before a street, a street type, or a state before a community.
var numberOrPlace = regexp.MustCompile(`\d{3}\) ?\d{3}|\d{3}[-. ]\d{4}|\d{7}|\d\d\.\d{4}|\d +(?:[NSEW]{1,2} +)?[A-Za-z]{4,} ` +
	`|[A-Za-z]{3} (?i:ST|AVE|RD|LN|DR|CT|BLVD|HWY|PKWY|WAY|CIR|TRL|PL)\b|[\r\n][A-Z]{2} [A-Z]{4}`)

// isNoise reports whether a frame can be dropped with no risk of losing a call.
func isNoise(f Frame) bool {
	const fewWords = 8
	switch {
	case !f.IsSpill():
		return false
	case f.Damage == Intact && f.Position != "" && f.Checked:
		return false
	case f.Damage == Intact && len(strings.TrimSpace(f.Text)) >= fewWords && printable(f.Text):
		return false
	}
	return !numberOrPlace.MatchString(f.Text)
}

// Sniff reports whether p holds a frame or a CDR block that is unlikely to be there by chance. It tells an ALI
// link from the other streams of a packet capture.
func Sniff(p []byte) bool {
	var framer Framer
	for _, f := range framer.Pause(framer.Append(nil, p)) {
		switch {
		case f.Damage == NoStart:
			if isCDR(f.Text) {
				return true
			}
		case !f.IsSpill():
			// A heartbeat is four bytes, which a few gigabytes of cipher text would hold too.
			if f.Damage == Intact && printableAround(p) {
				return true
			}
		case printable(f.Text) && numberOrPlace.MatchString(f.Text):
			return true
		}
	}
	return false
}

// printableAround reports whether p is text apart from its framing bytes.
func printableAround(p []byte) bool {
	text := make([]byte, 0, len(p))
	for i, b := range p {
		if b != STX && b != ETX && (i == 0 || p[i-1] != ETX) {
			text = append(text, b)
		}
	}
	return printable(text)
}
