package atlas

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"spillway/internal/textfile"
)

// scanner reads JSON as a stream. A million NENA address points are most of a gigabyte, which is too
// much for encoding/json to read in the time allowed.
//
// The first error sticks, and from then on the input looks ended. Bytes that a method returns are
// good until the next call.
type scanner struct {
	from   io.Reader
	buffer []byte
	at     int
	line   int
	depth  int
	key    []byte
	guess  textfile.Guess
	err    error
}

func newScanner(from io.Reader) scanner {
	return scanner{from: from, buffer: make([]byte, 0, maxToken), line: 1}
}

func (s *scanner) fail(err error) {
	if s.err == nil && err != nil {
		s.err, s.at = err, len(s.buffer)
	}
}

func (s *scanner) unexpected(wanted string) {
	if s.peek(); s.at == len(s.buffer) {
		s.fail(errors.New("the file ends in the middle of its JSON: copy or export it again"))
		return
	}
	s.fail(fmt.Errorf("the JSON has %.12q where %s belongs: export the file again", s.buffer[s.at:], wanted))
}

// fill moves what is unread to the front, and reports whether more came behind it.
func (s *scanner) fill() bool {
	if s.err != nil {
		return false
	}
	kept := copy(s.buffer, s.buffer[s.at:])
	if kept == cap(s.buffer) {
		s.fail(fmt.Errorf("a value is over %d kB long: look for a missing quotation mark", maxToken>>10))
		return false
	}
	n, err := io.ReadAtLeast(s.from, s.buffer[kept:cap(s.buffer)], 1)
	s.buffer, s.at = s.buffer[:kept+n], 0
	if err != nil && !errors.Is(err, io.EOF) {
		s.fail(textfile.Explain(err))
	}
	return n > 0
}

// peek returns the next byte that is not a space, or 0 at the end.
func (s *scanner) peek() byte {
	for s.at < len(s.buffer) || s.fill() {
		switch b := s.buffer[s.at]; b {
		case '\n':
			s.line++
		case ' ', '\t', '\r', '\x1e', '\x1a': // RFC 8142's separator, and the end-of-file mark of DOS
		default:
			return b
		}
		s.at++
	}
	return 0
}

func (s *scanner) hasEnded() bool { return s.peek() == 0 && s.at == len(s.buffer) }

func (s *scanner) take(b byte) bool {
	if (s.at == len(s.buffer) || s.buffer[s.at] != b) && s.peek() != b {
		return false
	}
	s.at++
	return true
}

// enter opens an object or an array, and reports whether it has anything in it. Null has nothing.
func (s *scanner) enter(opening, closing byte) bool {
	if !s.take(opening) {
		if s.peek() != 'n' || len(s.bare()) != 0 {
			s.unexpected(string(opening))
		}
		return false
	}
	if s.take(closing) {
		return false
	}
	if s.depth++; s.depth > maxDepth {
		s.fail(fmt.Errorf("the JSON is nested over %d deep: check that it is GeoJSON", maxDepth))
	}
	return s.err == nil
}

// more reports whether another item follows in what was entered.
func (s *scanner) more(closing byte) bool {
	if s.take(',') {
		return true
	}
	if s.depth--; !s.take(closing) {
		s.unexpected("a comma or " + string(closing))
	}
	return false
}

// name reads a member's name and its colon.
func (s *scanner) name() []byte {
	s.key = append(s.key[:0], s.quoted()...)
	if !s.take(':') {
		s.unexpected("a colon")
	}
	return s.key
}

func (s *scanner) quoted() []byte {
	if s.peek() != '"' {
		s.unexpected("a quotation mark")
		return nil
	}
	isPlain := true
	for n := 1; ; {
		for rest := s.buffer[s.at:]; n < len(rest); n++ {
			switch b := rest[n]; {
			case b == '"':
				if s.at += n + 1; isPlain {
					return rest[1:n]
				}
				return s.unescaped(rest[:n+1])
			case b == '\\':
				isPlain = false
				n++
			case b < ' ' || b >= utf8.RuneSelf:
				isPlain = false
			}
		}
		if !s.fill() {
			s.at = len(s.buffer)
			s.unexpected("a quotation mark")
			return nil
		}
	}
}

func (s *scanner) unescaped(quoted []byte) []byte {
	if !utf8.Valid(quoted) { // a shapefile's code page, carried over by a converter
		s.guess.Check(s.line, string(quoted))
		quoted = []byte(textfile.ToUTF8(string(quoted)))
	}
	var text string
	if json.Unmarshal(quoted, &text) != nil {
		s.fail(fmt.Errorf("the text %.30q has a line end or a stray backslash in it: look for a missing quotation mark", quoted[1:]))
	}
	return []byte(text)
}

// bare reads a number, true or false. Null is empty.
func (s *scanner) bare() []byte {
	s.peek()
	n := 0
	for (s.at+n < len(s.buffer) || s.fill()) && isBare[s.buffer[s.at+n]] {
		n++
	}
	if n == 0 || s.err != nil {
		s.unexpected("a value")
		return nil
	}
	word := s.buffer[s.at : s.at+n]
	if s.at += n; bytes.Equal(word, []byte("null")) {
		return nil
	}
	return word
}

var isBare = func() (table [256]bool) {
	for _, b := range []byte("0123456789+-.E" + "true" + "false" + "null" + "NaN") { // Python writes NaN
		table[b] = true
	}
	return table
}()

// text reads any value. An object or an array has no text.
func (s *scanner) text() []byte {
	switch s.peek() {
	case '"':
		return s.quoted()
	case '{':
		for ok := s.enter('{', '}'); ok; ok = s.more('}') {
			s.name()
			s.text()
		}
	case '[':
		for ok := s.enter('[', ']'); ok; ok = s.more(']') {
			s.text()
		}
	default:
		return s.bare()
	}
	return nil
}
