// Package format writes records as documents, a record at a time. Whatever a caller has sent, no
// format gives a terminal anything to obey.
package format

import (
	"encoding/json"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

// Format is one kind of document. It keeps no state, so records may be made in any order.
type Format struct {
	head, separator, foot string
	empty                 string // the whole document, if it has no records
	record                func(p []byte, r *call.Record) ([]byte, error)
	verbatim              bool // a record is its JSON
}

// Table is for people.
var Table = Format{head: show.Heading, record: show.Row}

// Text is a format in which a function puts each record into words.
func Text(describe func(*call.Record) string) Format {
	return Format{record: func(p []byte, r *call.Record) ([]byte, error) { return append(p, describe(r)...), nil }}
}

// Append appends the record that has a place in the document, counted from 0, with all that goes before it.
func (f Format) Append(p []byte, place int, r *call.Record) ([]byte, error) {
	return f.record(f.lead(p, place), r)
}

// AppendJSON is Append for a record as the journal keeps it.
func (f Format) AppendJSON(p []byte, place int, record []byte) ([]byte, error) {
	if f.verbatim {
		return append(append(f.lead(p, place), words.InertJSON(record)...), '\n'), nil
	}
	var r call.Record
	if err := json.Unmarshal(record, &r); err != nil {
		return p, err
	}
	return f.Append(p, place, &r)
}

func (f Format) lead(p []byte, place int) []byte {
	if place == 0 {
		return append(p, f.head...)
	}
	return append(p, f.separator...)
}

// End returns what completes a document of so many records.
func (f Format) End(records int) string {
	if records == 0 {
		return f.empty
	}
	return f.foot
}
