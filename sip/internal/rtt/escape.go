package rtt

import (
	"strings"
	"time"
	"unicode"
)

// Controls of ISO 6429. Each from U+0080 to U+009F is also written as ESC and the character 0x40 below it.
const (
	bell             = '\a'
	escape           = '\x1b'
	controlSequence  = '\u009b'
	stringTerminator = '\u009c'
	stringOpeners    = "\u0090\u0098\u009d\u009e\u009f" // DCS, SOS, OSC, PM and APC
)

// A program sends a sequence all at once. One that outgrows these bounds has lost its end.
const (
	maxSequenceTime   = 3 * time.Second
	maxSequenceLength = 64
	maxStringLength   = 256
)

type escapeState int

const (
	outside escapeState = iota
	afterEscape
	inEscape // among the intermediate characters
	inControl
	inString
	inStringAfterEscape
)

// escapes takes escape sequences, control sequences and control strings out of a stream. A string that
// does not end may have run on into what a person typed, so its content is given back.
type escapes struct {
	state   escapeState
	began   time.Duration
	content []rune
}

// expire gives up a sequence that has taken too long, and returns what may be text.
func (e *escapes) expire(now time.Duration) []rune {
	if now-e.began < maxSequenceTime {
		return nil
	}
	return e.abandon()
}

func (e *escapes) abandon() (text []rune) {
	if e.state == inString || e.state == inStringAfterEscape {
		text = e.content
	}
	*e = escapes{}
	return text
}

// filter takes a character, and returns those now known to be outside any sequence.
func (e *escapes) filter(r rune, now time.Duration) []rune {
	if e.extend(r) {
		return nil
	}
	wasEscape := e.state == inStringAfterEscape
	text := e.abandon()
	if wasEscape {
		e.open(escape, now)
		return append(text, e.filter(r, now)...)
	}
	if e.open(r, now) {
		return text
	}
	return append(text, r)
}

// open reports whether a character begins a sequence.
func (e *escapes) open(r rune, now time.Duration) bool {
	switch {
	case r == escape:
		e.state = afterEscape
	case r == controlSequence:
		e.state = inControl
	case strings.ContainsRune(stringOpeners, r):
		e.state = inString
	default:
		return false
	}
	e.began = now
	return true
}

// extend reports whether a character belongs to the sequence in hand.
func (e *escapes) extend(r rune) bool {
	switch e.state {
	case afterEscape:
		if '@' <= r && r <= '_' && e.open(r+0x40, e.began) {
			return true
		}
		e.state = inEscape
		return e.extendUntil('0', r)
	case inEscape:
		return e.extendUntil('0', r)
	case inControl:
		return e.extendUntil('@', r)
	case inString:
		return e.extendString(r)
	case inStringAfterEscape:
		if r == '\\' {
			return e.extendString(stringTerminator)
		}
	}
	return false
}

// extendUntil takes printable ASCII, of which all from firstFinal up ends the sequence.
func (e *escapes) extendUntil(firstFinal, r rune) bool {
	if r < ' ' || r > '~' || len(e.content) == maxSequenceLength {
		return false
	}
	if e.content = append(e.content, r); r >= firstFinal {
		*e = escapes{}
	}
	return true
}

func (e *escapes) extendString(r rune) bool {
	switch {
	case r == stringTerminator || r == bell: // terminals end a string at either
		*e = escapes{}
	case r == escape:
		e.state = inStringAfterEscape
	case unicode.IsControl(r) || isLineEnd(r) || r == lossMark || len(e.content) == maxStringLength:
		return false
	default:
		e.content = append(e.content, r)
	}
	return true
}
