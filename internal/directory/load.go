package directory

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/sheet"
)

const (
	maxRows      = 2_000_000
	maxFileNotes = 100
)

// LoadProfiles reads a CSV file. What may spoil many rows, or a caller's needs or place, is an
// error. A row that no call could find, for want of a number, is only noted.
func LoadProfiles(path string) (*Profiles, error) {
	file, err := sheet.Open(path, columns, sheet.Limits{Rows: maxRows})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	l := &loader{row: row{file}, path: path, profiles: &Profiles{byNumber: map[string]packed{}}}
	if err := l.readHeader(); err != nil {
		return nil, err
	}
	rows := 0
	for ; file.Next(); rows++ {
		if err := l.readRow(); err != nil {
			return nil, err
		}
	}
	if guess := file.Guess(); guess.Line > 0 { // first, and never crowded out: it bears on every row
		l.profiles.notes = slices.Insert(l.profiles.notes, 0, fmt.Sprintf("%s:%d: %s", path, guess.Line, guess.Note()))
	}
	switch {
	case file.Err() != nil:
		return nil, file.Err()
	case rows == 0:
		l.note(0, "it has a header and no profiles")
	case l.profiles.Len() == 0:
		return nil, fmt.Errorf("%s: no row has a phone number under %s: write ten digits, or + and the country's code", path, file.Header(l.phones[0]))
	case l.unnoted > 0:
		l.profiles.notes = append(l.profiles.notes, fmt.Sprintf("%s: and %d more notes", path, l.unnoted))
	}
	return l.profiles, nil
}

type loader struct {
	row
	path     string
	phones   []int // the columns that hold them
	profiles *Profiles
	unnoted  int
}

func (l *loader) readHeader() error {
	unread := l.Unread()
	l.phones = slices.DeleteFunc([]int{colPhone, colMobile, colHomePhone, colOtherPhone}, func(column int) bool { return !l.Has(column) })
	if l.Has(colNumber) && len(l.phones) == 0 {
		l.phones = []int{colNumber}
	} else if l.Has(colNumber) {
		unread = append(unread, l.Header(colNumber))
	}
	useful := false
	for column := colStreet; column < len(columns); column++ {
		useful = useful || l.Has(column)
	}
	switch {
	case len(l.phones) == 0:
		return l.Errorf("no column is named phone number, phone or mobile: give one that name, in a row of names above the data")
	case !useful:
		return l.Errorf("no column gives an address or a need: name one address, street, deaf, hard of hearing, speech disabled or wants text")
	case l.Has(colLat) != l.Has(colLon):
		return l.Errorf("only one of lat and lon has a column: give both or neither")
	}
	for _, title := range l.Titles() {
		if slices.ContainsFunc(title.Cells, func(cell string) bool { _, err := readNumber(cell); return err == nil }) {
			l.note(title.Line, "skipped: the row has a phone number, but stands above the header")
		}
	}
	if len(unread) > 0 {
		l.note(l.Line(), "columns that are not read: %s", tidy(strings.Join(unread, ", "), maxNotes))
	}
	return nil
}

func (l *loader) readRow() error {
	numbers, err := l.numbers()
	if err != nil || len(numbers) == 0 {
		return err
	}
	profile, err := l.profile()
	if err != nil {
		return err
	}
	if tidyProfile(&profile) {
		l.note(l.Line(), "text is cut: notes hold %d characters, and other cells %d", maxNotes, maxPart)
	}
	for _, number := range numbers {
		l.add(number, &profile)
	}
	return nil
}

func (l *loader) numbers() (numbers []string, err error) {
	blank := true
	for _, column := range l.phones {
		text := l.Text(column)
		if text == "" {
			continue
		}
		blank = false
		switch number, err := readNumber(text); {
		case errors.Is(err, errRounded):
			return nil, l.Errorf("%w", err)
		case err != nil:
			l.note(l.Line(), "skipped: %s %v", l.Header(column), err)
		case !slices.Contains(numbers, number):
			numbers = append(numbers, strings.Clone(number)) // or it keeps its whole row in memory
		}
	}
	if blank {
		l.note(l.Line(), "skipped: the row has no phone number")
	}
	return numbers, nil
}

func (l *loader) add(number string, profile *call.Profile) {
	first, taken := l.profiles.byNumber[number]
	if !taken {
		l.profiles.byNumber[number] = pack(profile, l.Line())
		return
	}
	if merged := first.unpack(); *merged != *profile {
		merge(merged, profile)
		l.profiles.byNumber[number] = pack(merged, int(first.line))
		l.note(l.Line(), "the number is on line %d as well: the needs of both are kept, with the first address, and the rest is in the profile's notes", first.line)
	}
}

// note takes 0 for the line of what concerns the whole file.
func (l *loader) note(line int, format string, args ...any) {
	if len(l.profiles.notes) == maxFileNotes {
		l.unnoted++
		return
	}
	place := l.path
	if line > 0 {
		place = fmt.Sprintf("%s:%d", l.path, line)
	}
	l.profiles.notes = append(l.profiles.notes, place+": "+fmt.Sprintf(format, args...))
}
