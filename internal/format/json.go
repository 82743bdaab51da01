package format

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"unicode"

	"spillway/internal/call"
)

// JSONLines is each record's JSON on a line.
var JSONLines = Format{verbatim: true, record: func(p []byte, r *call.Record) ([]byte, error) { return appendJSON(p, r) }}

// Lines is some other JSON for each record, such as its EIDO, on a line.
func Lines(marshal func(*call.Record) ([]byte, error)) Format {
	return Format{record: func(p []byte, r *call.Record) ([]byte, error) {
		document, err := marshal(r)
		return append(appendInert(p, document), '\n'), err
	}}
}

// appendJSON appends a value and a line end.
func appendJSON(p []byte, value any) ([]byte, error) {
	all := bytes.NewBuffer(p)
	err := json.NewEncoder(all).Encode(value)
	if line := all.Bytes()[len(p):]; mayControl(line) {
		return appendInert(p, slices.Clone(line)), err
	}
	return all.Bytes(), err
}

// appendInert appends JSON with the controls escaped that JSON allows bare: DEL, the C1 set, whose
// CSI is as good as ESC [, and those that turn text round.
func appendInert(p, text []byte) []byte {
	if !mayControl(text) {
		return append(p, text...)
	}
	for _, r := range string(text) {
		if r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			p = fmt.Appendf(p, `\u%04x`, r)
		} else {
			p = append(p, string(r)...)
		}
	}
	return p
}

// mayControl looks for the bytes that begin those controls in UTF-8, which is far quicker than decoding.
func mayControl(text []byte) bool {
	return slices.ContainsFunc([]byte{0x7F, 0xC2, 0xD8, 0xE2}, func(b byte) bool { return bytes.IndexByte(text, b) >= 0 })
}
