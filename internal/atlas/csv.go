package atlas

import (
	"slices"
	"strings"

	"spillway/internal/sheet"
	"spillway/internal/textfile"
)

// columns has one for each spelling, since a row may fill one spelling of a field and leave another empty.
var columns = func() (all []sheet.Column) {
	for _, names := range spellings {
		for name := range strings.FieldsSeq(names) {
			all = append(all, sheet.Column{Name: name})
		}
	}
	return all
}()

// located is an error that already begins with its path.
type located struct{ error }

func readCSV(path string, each func(*feature) error) (guess textfile.Guess, err error) {
	rows, err := sheet.Open(path, columns, sheet.Limits{Rows: maxFeatures, RowBytes: maxRowBytes})
	if err != nil {
		return guess, located{err}
	}
	defer rows.Close()
	var present []int
	var holds []heading
	for i, column := range columns {
		if rows.Has(i) {
			present, holds = append(present, i), append(holds, headings[sheet.Fold(column.Name)])
		}
	}
	has := func(f field) bool { return slices.ContainsFunc(holds, func(h heading) bool { return h.field == f }) }
	if hasPoints := has(latitude) && has(longitude) || has(plainX) && has(plainY); !hasPoints && !has(wellKnownText) {
		return guess, located{rows.Errorf("no columns hold the coordinates: name them Lat and Long, or X and Y, or WKT")}
	}
	var f feature
	for rows.Next() {
		f = feature{position: position{line: rows.Line()}, geometry: geometry{points: f.points[:0]}}
		for i, column := range present {
			f.set(holds[i], rows.Text(column))
		}
		if err := each(&f); err != nil {
			return guess, placed(f.position, err)
		}
	}
	if err := rows.Err(); err != nil {
		return guess, located{err}
	}
	return rows.Guess(), nil
}
