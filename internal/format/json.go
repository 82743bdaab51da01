package format

import (
	"bytes"
	"encoding/json"

	"spillway/internal/call"
	"spillway/internal/words"
)

// JSONLines is each record's JSON on a line.
var JSONLines = Format{verbatim: true, record: func(p []byte, r *call.Record) ([]byte, error) { return appendJSON(p, r) }}

// Lines is some other JSON for each record, such as its EIDO, on a line.
func Lines(marshal func(*call.Record) ([]byte, error)) Format {
	return Format{record: func(p []byte, r *call.Record) ([]byte, error) {
		document, err := marshal(r)
		return append(append(p, words.InertJSON(document)...), '\n'), err
	}}
}

// appendJSON appends a value and a line end.
func appendJSON(p []byte, value any) ([]byte, error) {
	all := bytes.NewBuffer(p)
	err := json.NewEncoder(all).Encode(value)
	return append(all.Bytes()[:len(p)], words.InertJSON(all.Bytes()[len(p):])...), err
}
