package sheet

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
)

var errUnclosed = errors.New(`a quote opens a cell and does not close at its end: close it, and write a quote inside a cell as ""`)

// rows hands encoding/csv one checked row at a time. Left to itself, its strict mode refuses
// ="0123" and 5'10", and its lazy mode lets an unclosed quote swallow the rest of the file.
type rows struct {
	lines     *bufio.Scanner
	separator byte
	limit     int // bytes in a row
	line      int // on which the last row began
	read      int // lines so far
	row       bytes.Buffer
	csv       *csv.Reader
}

func newRows(text io.Reader, separator byte, limit int) *rows {
	r := &rows{lines: bufio.NewScanner(text), separator: separator, limit: limit}
	r.lines.Split(splitLines)
	r.lines.Buffer(make([]byte, min(limit, 64<<10)), limit+len("\r\n"))
	r.csv = csv.NewReader(&r.row)
	r.csv.Comma, r.csv.FieldsPerRecord, r.csv.LazyQuotes, r.csv.ReuseRecord = rune(separator), -1, true, true
	return r
}

// next returns the cells of a row, which hold until the next call. An empty line has none.
func (r *rows) next() ([]string, error) {
	r.line = r.read + 1
	line, err := r.nextLine()
	if err != nil || len(line) == 0 {
		return nil, err
	}
	r.row.Reset()
	for bytes.IndexByte(line, '"') >= 0 {
		if inside, quoted := bytes.CutPrefix(r.skipPadding(line), []byte{'"'}); quoted {
			if line, err = r.copyQuoted(inside); err != nil {
				return nil, err
			}
		}
		end := bytes.IndexByte(line, r.separator)
		if end < 0 {
			break
		}
		r.row.Write(line[:end+1])
		line = line[end+1:]
	}
	r.row.Write(line)
	r.row.WriteByte('\n')
	return r.csv.Read()
}

func (r *rows) nextLine() ([]byte, error) {
	if r.lines.Scan() {
		if r.read++; bytes.IndexByte(r.lines.Bytes(), 0) >= 0 {
			return nil, mistakeAt(r.read, "the line holds zero bytes, so the file is damaged or of mixed encodings: save it again")
		}
		return r.lines.Bytes(), nil
	}
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, mistakeAt(r.read+1, "the row is over %d bytes, the most that one may be: check that the file is CSV, and leave out columns of shapes", r.limit)
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

// copyQuoted takes a cell from after its opening quote, and returns the rest of the line on which it ends.
func (r *rows) copyQuoted(line []byte) (rest []byte, err error) {
	opened := r.read
	r.row.WriteByte('"')
	start := r.row.Len()
	for {
		quote := bytes.IndexByte(line, '"')
		switch {
		case quote < 0:
			r.row.Write(line)
			r.row.WriteByte('\n')
			if line, err = r.nextLine(); errors.Is(err, io.EOF) || r.row.Len()+len(line) > r.limit {
				return nil, &mistake{errUnclosed, opened}
			} else if err != nil {
				return nil, err
			}
		case quote+1 < len(line) && line[quote+1] == '"':
			r.row.Write(line[:quote+2])
			line = line[quote+2:]
		default:
			r.row.Write(line[:quote])
			rest = r.skipPadding(line[quote+1:])
			if len(rest) > 0 && rest[0] != r.separator || r.read > opened && r.joinsRows(r.row.Bytes()[start:]) {
				return nil, &mistake{errUnclosed, opened}
			}
			r.row.WriteByte('"')
			return rest, nil
		}
	}
}

// joinsRows reports whether a cell of several lines is really what lies between two stray quotes,
// such as ditto marks. The second of them then stands at the start of a cell.
func (r *rows) joinsRows(cell []byte) bool {
	first, last := cell[0], cell[len(cell)-1]
	return last == r.separator || last == '\n' && first == r.separator
}

func (r *rows) skipPadding(text []byte) []byte {
	for len(text) > 0 {
		switch {
		case text[0] == ' ', text[0] == 0xa0, text[0] == '\t' && r.separator != '\t':
			text = text[1:]
		case text[0] == 0xc2 && len(text) > 1 && text[1] == 0xa0: // a no-break space in UTF-8
			text = text[2:]
		default:
			return text
		}
	}
	return text
}
