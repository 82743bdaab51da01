package capture

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"spillway/ali"
)

// numberedRow begins a row of a database's export: its id, then a piece of the CDR.
var numberedRow = regexp.MustCompile(`(?m)^"?\d+"?([,;\t])`)

// detectTable finds a CDR that was stored a piece to a row, and exported with the rows' ids.
func detectTable(head []byte) undo {
	rows := numberedRow.FindAllSubmatch(head, -1)
	if len(rows) < 3 || 2*len(rows) < bytes.Count(head, []byte{'\n'}) || !ali.Sniff(head) {
		return nil
	}
	return func(in *bufio.Reader) io.Reader {
		table, last := csv.NewReader(&shortRows{Reader: in}), int64(-1)
		table.Comma, table.FieldsPerRecord, table.LazyQuotes = rune(rows[0][1][0]), -1, true
		return &pump{fill: func(out []byte) ([]byte, error) {
			before := table.InputOffset()
			row, err := table.Read()
			if err != nil {
				return out, err
			}
			line, _ := table.FieldPos(0)
			id, notID := strconv.ParseInt(row[0], 10, 64)
			heading := notID != nil || len(row) < 2
			switch {
			case table.InputOffset()-before > ali.MaxBlockBytes:
				return out, fmt.Errorf("line %d: %w", line, errLongRow)
			case heading:
				return out, nil
			case id < last:
				// Out of order, one call's events would be read with another's location.
				return out, fmt.Errorf("line %d: row %d follows row %d: export them sorted by id, lowest first", line, id, last)
			}
			last = id
			for i, cell := range row[1:] { // a name with a comma in it is not always quoted
				if i > 0 {
					out = append(out, byte(table.Comma))
				}
				out = append(out, cell...)
			}
			return append(out, '\n'), nil
		}}
	}
}

var errLongRow = errors.New("a row is longer than any CDR block: check its quotes")

// shortRows stops a row that never ends, which the CSV reader would hold whole.
type shortRows struct {
	io.Reader
	since int // bytes since the start of a row
}

func (s *shortRows) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if s.since += n; numberedRow.Match(p[:n]) {
		s.since = 0
	}
	if s.since > 2*ali.MaxBlockBytes {
		return n, errLongRow
	}
	return n, err
}
