package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"

	"spillway/internal/textfile"
)

// decode undoes UTF-16 and UTF-32. UTF-8 and Windows-1252 are told apart a cell at a time, since
// a file's first accent may be a million rows down.
func decode(raw io.Reader) (io.Reader, error) {
	text := bufio.NewReaderSize(raw, 64<<10)
	head, err := text.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch from := textfile.Detect(head); {
	case begins("PK\x03\x04"):
		return nil, errors.New("it is an xlsx workbook or a zip archive: open it, and save the sheet as CSV")
	case begins("\xd0\xcf\x11\xe0"):
		return nil, errors.New("it is an xls workbook: open it, and save the sheet as CSV")
	case from == unicode.UTF8BOM:
		_, err := text.Discard(len("\ufeff"))
		return text, err
	case from != nil:
		return from.NewDecoder().Reader(text), nil
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("it is not text: export the data as CSV")
	}
	return text, nil
}

// splitLines is a [bufio.SplitFunc] for lines that end in LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := indexOfLineEnd(data)
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), bytes.TrimRight(data, "\x1a"), nil // the end-of-file mark of DOS
	case end < 0:
		return 0, nil, nil
	case data[end] == '\n':
		return end + 1, data[:end], nil
	case end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case end+1 < len(data) && data[end+1] == '\n':
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// indexOfLineEnd looks a stretch at a time, so that a file with one kind of line end is not searched
// far ahead for the other kind at every line.
func indexOfLineEnd(data []byte) int {
	const stretch = 512
	for start := 0; start < len(data); start += stretch {
		part := data[start:min(start+stretch, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return start + cr
		}
		if lf >= 0 {
			return start + lf
		}
	}
	return -1
}
