package rtt

import (
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
)

const (
	// longTurn is the characters after which a turn ends at a word boundary. Without one, it ends
	// between any two characters at twice that, and between any two code points at four times.
	longTurn = 500
	// longPause is the silence after which typing is a new turn.
	longPause = 30 * time.Second
	// maxTurns is how far back erasing reaches.
	maxTurns = 16
)

// Turn is what one party says at a stretch.
type Turn struct {
	Index int           // from 0, in order of beginning; never used for another turn
	Text  string        // all of it so far; empty once it has been erased
	Start time.Duration // when its first character came
}

// Editor turns a T.140 stream into the turns of a conversation. The zero Editor is ready.
type Editor struct {
	escapes escapes
	drafts  []*draft // the latest turns, the present one last
	begun   int      // how many turns there have been
	changed map[int]*draft
	typed   time.Duration // when the last key came
	afterCR bool
}

// draft is a turn that can still be edited.
type draft struct {
	index    int
	start    time.Duration
	text     []rune
	lineEnds int  // those typed after it, each of which takes one erasure
	closing  bool // it ends at the next word boundary
}

// Write takes more of the stream, in whole code points, and returns the turns that have changed, in
// order. Even with no text, it gives back what an unended control string has held for too long.
func (e *Editor) Write(text string, now time.Duration) (turns []Turn) {
	e.changed = map[int]*draft{}
	e.press(e.escapes.expire(now), now)
	for _, r := range text {
		if r != byteOrderMark {
			e.press(e.escapes.filter(r, now), now)
		}
	}
	for _, index := range slices.Sorted(maps.Keys(e.changed)) {
		d := e.changed[index]
		turns = append(turns, Turn{index, string(d.text), d.start})
	}
	e.changed = nil
	return turns
}

// EndTurn ends the present turn at the next word boundary, as when the other side has spoken.
func (e *Editor) EndTurn() {
	for _, d := range e.drafts { // erasing may yet return to any of them
		d.closing = true
	}
}

func (e *Editor) press(keys []rune, now time.Duration) {
	for _, r := range keys {
		if r == '\t' {
			r = ' '
		}
		if unicode.IsControl(r) && r != '\b' && !isLineEnd(r) {
			continue
		}
		if now-e.typed >= longPause {
			e.EndTurn()
		}
		switch {
		case r == '\b':
			e.erase()
		case !isLineEnd(r):
			e.add(r, now)
		case len(e.drafts) > 0 && (r != '\n' || !e.afterCR):
			e.drafts[len(e.drafts)-1].lineEnds++
		}
		e.typed, e.afterCR = now, r == '\r'
	}
}

func (e *Editor) add(r rune, now time.Duration) {
	if len(e.drafts) == 0 || e.drafts[len(e.drafts)-1].endsBefore(r) {
		if e.drafts = append(e.drafts, &draft{index: e.begun, start: now}); len(e.drafts) > maxTurns {
			e.drafts = slices.Delete(e.drafts, 0, 1)
		}
		e.begun++
	}
	d := e.drafts[len(e.drafts)-1]
	d.text, e.changed[d.index] = append(d.text, r), d
}

func (e *Editor) erase() {
	for i, d := range slices.Backward(e.drafts) {
		switch {
		case d.lineEnds > 0:
			d.lineEnds--
		case len(d.text) > 0:
			d.text, e.changed[d.index] = d.text[:len(d.text)-1], d
		default:
			continue
		}
		e.drafts = e.drafts[:i+1]
		return
	}
}

func (d *draft) endsBefore(r rune) bool {
	length := len(d.text)
	switch {
	case d.lineEnds > 0 || length >= 4*longTurn:
		return true
	case length == 0:
		return d.closing
	case joined(d.text[length-1], r):
		return false
	}
	return length >= 2*longTurn || (d.closing || length >= longTurn) && beginsWord(d.text[length-1], r)
}

func isLineEnd(r rune) bool { return strings.ContainsRune("\r\n\u2028\u2029", r) }

// beginsWord takes any ideograph for a word, since those scripts have no spaces.
func beginsWord(before, r rune) bool {
	return unicode.IsSpace(before) && !unicode.IsSpace(r) ||
		unicode.Is(unicode.Sentence_Terminal, before) && unicode.IsLetter(r) ||
		unicode.Is(unicode.Ideographic, r)
}
