package sheet

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

// Column is one that the caller can use.
type Column struct {
	Name     string
	Aliases  []string // of several in one file, Name is taken first, and then the earliest of these
	Required bool
}

// Title is a row above the header.
type Title struct {
	Line  int
	Cells []string
}

// Fold reduces a column's name to its letters and digits in lower case, by which names are compared.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

const (
	separators = ",;\t|"
	mostTitles = 100 // rows above the header, the blank ones included
)

type header struct {
	separator byte
	line      int
	names     []string
	width     int   // up to the last name
	places    []int // of each column among the names, or -1
	found     int
	missing   *Column // the first that is required and not found
	titles    []Title
}

// findHeader tries each separator on the start of a file, and takes the row that names the most columns.
func findHeader(head []byte, columns []Column, rowBytes int) (header, error) {
	var best header
	var failure error
	for _, separator := range separatorsOf(head) {
		h, err := bestRow(newRows(bytes.NewReader(head), separator, rowBytes), columns)
		if h.beats(best) {
			best = h
		}
		failure = cmp.Or(failure, err)
	}
	switch {
	case best.found == 0 && failure != nil:
		return best, failure
	case best.line == 0:
		return best, errors.New("it is empty: begin it with a row of column names")
	case best.missing != nil:
		names := append([]string{best.missing.Name}, best.missing.Aliases...)
		return best, mistakeAt(best.line, "no column is named %s: give one that name, in a row of names above the data",
			strings.Join(names[:min(len(names), 3)], " or "))
	case best.found == 0:
		return best, mistakeAt(best.line, "no column has a known name: put a row of names above the data")
	}
	return best, best.checkTwins()
}

// separatorsOf heeds a first line such as sep=; with which a file tells Excel its separator.
func separatorsOf(head []byte) []byte {
	head = bytes.TrimPrefix(head, []byte{'"'})
	if len(head) > 4 && bytes.EqualFold(head[:4], []byte("sep=")) && strings.IndexByte(separators+":~^", head[4]) >= 0 {
		return head[4:5]
	}
	return []byte(separators)
}

func bestRow(rows *rows, columns []Column) (best header, failure error) {
	var above []Title
	for range mostTitles + 1 {
		cells, err := rows.next()
		switch {
		case errors.Is(err, io.EOF):
			return best, failure
		case errors.Is(err, errUnclosed): // a title may quote as it likes
			failure = cmp.Or(failure, err)
			continue
		case err != nil:
			return best, err
		case filledWidth(cells) == 0:
			continue
		}
		h := match(cells, columns)
		h.separator, h.line, h.titles = rows.separator, rows.line, above
		if h.beats(best) {
			best = h
		}
		if h.missing == nil && h.found > 1 { // a title may happen to name one column
			break
		}
		above = append(above, Title{h.line, h.names})
	}
	return best, failure
}

func match(cells []string, columns []Column) header {
	h := header{width: filledWidth(cells)}
	var folded []string
	for _, cell := range cells {
		name := clean(cell)
		h.names, folded = append(h.names, name), append(folded, Fold(name))
	}
	for i, column := range columns {
		place := slices.Index(folded, Fold(column.Name))
		for _, alias := range column.Aliases {
			if place < 0 {
				place = slices.Index(folded, Fold(alias))
			}
		}
		if h.places = append(h.places, place); place >= 0 {
			h.found++
		} else if column.Required && h.missing == nil {
			h.missing = &columns[i]
		}
	}
	return h
}

func (h header) beats(other header) bool {
	switch {
	case h.line == 0 || other.line == 0:
		return h.line != 0
	case (h.missing == nil) != (other.missing == nil):
		return h.missing == nil
	}
	return h.found > other.found
}

func (h header) checkTwins() error {
	for _, place := range h.places {
		if place < 0 {
			continue
		}
		name := Fold(h.names[place])
		if slices.ContainsFunc(h.names[place+1:], func(other string) bool { return Fold(other) == name }) {
			return mistakeAt(h.line, "two columns are named %.40q: rename or remove one", h.names[place])
		}
	}
	return nil
}

// isRepeatedBy reports whether a row is the header again, as it is where two exports were joined.
func (h header) isRepeatedBy(cells []string) bool {
	if len(cells) < h.width {
		return false
	}
	for i, name := range h.names[:h.width] {
		if clean(cells[i]) != name {
			return false
		}
	}
	return true
}

func (h header) unread() (names []string) {
	for place, name := range h.names {
		if name != "" && !slices.Contains(h.places, place) {
			names = append(names, name)
		}
	}
	return names
}
