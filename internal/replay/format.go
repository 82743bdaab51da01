package replay

import (
	"bytes"
	"encoding/json"

	"spillway/internal/call"
	"spillway/internal/show"
)

// Format is a way of printing records.
type Format struct {
	heading string
	record  func(p []byte, r *call.Record) ([]byte, error)
}

// The formats.
var (
	Table     = Format{show.Heading, show.Row}
	JSONLines = Format{record: func(p []byte, r *call.Record) ([]byte, error) {
		line := bytes.NewBuffer(p)
		err := json.NewEncoder(line).Encode(r)
		return line.Bytes(), err
	}}
)

func (f Format) append(p []byte, c call.Change) ([]byte, error) {
	if c.Serial == 0 {
		p = append(p, f.heading...)
	}
	return f.record(p, c.Record)
}
