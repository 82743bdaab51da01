package chat

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/rivo/uniseg"
)

// One SMS holds 160 characters of the GSM alphabet, where those of its extension count twice, or
// 70 units of UTF-16 (3GPP TS 23.038).
const (
	gsmLimit, wideLimit = 160, 70

	gsmAlphabet  = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà"
	gsmExtension = "^{}\\[~]|€"
)

// disarm goes before a line that would otherwise be a command.
const disarm = "- "

var lineEnds = regexp.MustCompile(`\r\n|[\r\v\f\x{85}\x{2028}\x{2029}]`)

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Cf, r)
}

func fits(text string) bool {
	septets, units, isGSM := 0, 0, true
	for _, r := range text {
		septets, units = septets+1, units+utf16.RuneLen(r)
		if strings.ContainsRune(gsmExtension, r) {
			septets++
		} else if (r < ' ' || r > '~' || r == '`') && !strings.ContainsRune(gsmAlphabet, r) {
			isGSM = false
		}
	}
	return isGSM && septets <= gsmLimit || units <= wideLimit
}

// split cuts a message at its words into parts of one SMS each. Every part begins with the prefix,
// and nothing after that can be taken for a command.
func (c Commands) split(prefix, text string) (parts []string) {
	dress := func(part string) string {
		lines := strings.Split(strings.TrimSpace(part), "\n")
		for i, line := range lines {
			if c.begins(line) {
				lines[i] = disarm + line
			}
		}
		return prefix + strings.Join(lines, "\n")
	}
	text = lineEnds.ReplaceAllString(text, "\n")
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		end, lastSpace := 0, 0
		for characters := uniseg.NewGraphemes(text); characters.Next(); {
			from, to := characters.Positions()
			if strings.TrimSpace(characters.Str()) == "" {
				lastSpace = from
			}
			if end > 0 && !fits(dress(text[:to])) {
				break
			}
			end = to
		}
		if end < len(text) && lastSpace > 0 {
			end = lastSpace
		}
		parts, text = append(parts, dress(text[:end])), text[end:]
	}
	return parts
}
