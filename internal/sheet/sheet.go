// Package sheet reads CSV as spreadsheets and people save it, a row at a time.
// What could be read in two ways is refused, with its line and its cause.
package sheet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"spillway/internal/textfile"
)

// Limits bound the work that a wrong file can cause. One that is left out has its default.
type Limits struct {
	Rows     int // 5,000,000
	RowBytes int // 64 kB
}

// Reader gives the rows under a file's header. Its errors begin with the path, and the line if there is one.
type Reader struct {
	path    string
	file    io.Closer
	limits  Limits
	rows    *rows
	header  header
	cells   []string
	count   int
	padding int // how many cells the header or the first row has, the empty ones included
	guess   textfile.Guess
	err     error
}

// Open reads a file as far as its header. A column is afterwards known by its index in columns.
func Open(path string, columns []Column, limits ...Limits) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, textfile.Explain(err))
	}
	r := &Reader{path: path, file: file}
	if len(limits) > 0 {
		r.limits = limits[0]
	}
	if err := r.start(file, columns); err != nil {
		file.Close()
		return nil, r.place(err)
	}
	return r, nil
}

func (r *Reader) start(raw io.Reader, columns []Column) error {
	r.limits = Limits{Rows: cmp.Or(r.limits.Rows, 5_000_000), RowBytes: cmp.Or(r.limits.RowBytes, 64<<10)}
	text, err := decode(raw)
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(text, int64(r.limits.RowBytes)+64<<10))
	if err != nil {
		return err
	}
	if r.header, err = findHeader(head, columns, r.limits.RowBytes); err != nil {
		return err
	}
	r.rows = newRows(io.MultiReader(bytes.NewReader(head), text), r.header.separator, r.limits.RowBytes)
	for r.rows.line < r.header.line {
		if _, err := r.rows.next(); err != nil && !errors.Is(err, errUnclosed) {
			return err
		}
	}
	r.padding = len(r.header.names)
	return nil
}

// Next moves to the next row that is not blank. After it returns false, see Err.
func (r *Reader) Next() bool {
	for r.err == nil {
		if r.cells, r.err = r.rows.next(); r.err != nil {
			break
		}
		filled := filledWidth(r.cells)
		if filled == 0 || r.header.isRepeatedBy(r.cells) {
			continue
		}
		if r.count++; r.count == 1 {
			r.padding = max(r.padding, len(r.cells))
		}
		switch {
		case r.count > r.limits.Rows:
			r.err = mistakeAt(r.Line(), "there are over %d rows, the most that such a file may have: leave out those of other areas", r.limits.Rows)
		case filled > r.header.width:
			r.err = r.tooWide(filled)
		case len(r.cells) > r.padding: // the cell that was pushed out happens to be empty
			r.err = r.tooWide(len(r.cells))
		default:
			return true
		}
	}
	r.cells = nil
	return false
}

func (r *Reader) tooWide(cells int) error {
	cause := fmt.Sprintf("a %q", r.header.separator)
	if r.header.separator == ',' {
		cause = "a comma or a decimal comma"
	}
	return mistakeAt(r.Line(), "the row has %d cells and the header %d: put quotes round a cell that holds %s, or give every column a name",
		cells, r.header.width, cause)
}

// Has reports whether the file has a column.
func (r *Reader) Has(column int) bool { return r.header.places[column] >= 0 }

// Header returns a column's name as the file spells it, or nothing if the file lacks it.
func (r *Reader) Header(column int) string {
	if !r.Has(column) {
		return ""
	}
	return r.header.names[r.header.places[column]]
}

// Unread returns the names in the header that stand for none of the columns.
func (r *Reader) Unread() []string { return r.header.unread() }

// Titles returns the rows above the header that are not blank.
func (r *Reader) Titles() []Title { return r.header.titles }

// Text returns a cell without its padding, or nothing if the row or the file lacks it.
// The text shares its memory with the whole row: clone what is kept for long.
func (r *Reader) Text(column int) string {
	if place := r.header.places[column]; place >= 0 && place < len(r.cells) {
		r.guess.Check(r.Line(), r.cells[place])
		return clean(r.cells[place])
	}
	return ""
}

// Guess says where, among the cells read so far, the code page was first guessed. Tell the user of it.
func (r *Reader) Guess() textfile.Guess { return r.guess }

// Number returns a cell's value, and whether the cell is filled. Anything but a number is an error.
func (r *Reader) Number(column int) (value float64, filled bool, err error) {
	text := r.Text(column)
	if text == "" {
		return 0, false, nil
	}
	value, ok := ParseNumber(text)
	if !ok {
		return 0, true, r.Errorf("%s is %.40q, which is not a number: write one like -104.9903, with no thousands separator", r.Header(column), text)
	}
	return value, true, nil
}

// Line returns the line on which the row begins, counted from 1. Before the first row it is the header's.
func (r *Reader) Line() int { return r.rows.line }

// Errorf returns an error that begins with the path and the row's line.
func (r *Reader) Errorf(format string, args ...any) error {
	return r.place(mistakeAt(r.Line(), format, args...))
}

// Err returns what stopped Next before the end of the file.
func (r *Reader) Err() error {
	if r.err == nil || errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.place(r.err)
}

// Close closes the file.
func (r *Reader) Close() { r.file.Close() }

func (r *Reader) place(err error) error {
	if m, ok := errors.AsType[*mistake](err); ok {
		return fmt.Errorf("%s:%d: %w", r.path, m.line, m.error)
	}
	return fmt.Errorf("%s: %w", r.path, textfile.Explain(err))
}

// mistake is an error on one line.
type mistake struct {
	error
	line int
}

func (m *mistake) Unwrap() error { return m.error }

func mistakeAt(line int, format string, args ...any) error {
	return &mistake{fmt.Errorf(format, args...), line}
}

// filledWidth is the number of cells up to the last that is not blank.
func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && clean(cells[n-1]) == "" {
		n--
	}
	return n
}
