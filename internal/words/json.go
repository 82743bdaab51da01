package words

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"
)

// InertJSON returns JSON with the controls escaped that JSON allows bare: DEL, the C1 set, whose
// CSI is as good as ESC [, and those that turn text round. With none, it returns its argument.
func InertJSON(text []byte) []byte {
	// These bytes begin such controls in UTF-8, and to look for them is far quicker than to decode.
	if !slices.ContainsFunc([]byte{0x7F, 0xC2, 0xD8, 0xE2}, func(b byte) bool { return bytes.IndexByte(text, b) >= 0 }) {
		return text
	}
	inert := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			inert = fmt.Appendf(inert, `\u%04x`, r)
		} else {
			inert = append(inert, string(r)...)
		}
	}
	return inert
}
