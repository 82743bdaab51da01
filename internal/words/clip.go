package words

import "strings"

// Clip returns a text's first bytes as valid UTF-8, with U+FFFD for what is broken or cut through.
func Clip(text string, bytes int) string {
	return strings.ToValidUTF8(text[:min(len(text), bytes)], "\uFFFD")
}

// First returns a text's first characters.
func First(text string, characters int) string {
	all := []rune(text)
	return string(all[:min(len(all), characters)])
}
