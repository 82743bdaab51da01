package tty

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

// Pauses that end a turn, in ticks. A slow typist stops anywhere, so the more a cut
// could mislead, the longer the wait.
const (
	pauseForReply     = 400   // if another TTY follows
	pauseAfterGA      = 1_000 // if a shift code follows, as it does when the other party answers
	pauseBetweenWords = 4_000
	pauseInWord       = 15_000
	pauseInNumber     = 60_000
)

const (
	// A turn ends at the first word after longTurn symbols, and anywhere at longestTurn.
	longTurn    = 200
	longestTurn = heldSymbols / 2
	heldTurns   = 16
)

// The transcript divides symbols into turns, and keeps the latest open to revision.
type transcript struct {
	shifter  shifter
	codes    [heldSymbols]code // by symbol number
	doubtful bitSet            // likewise
	count    int               // symbols so far
	turns    []heldTurn
	settled  []Turn // changes to turns no longer held
	dirty    bool

	lastStart  int64 // of the last symbol
	pause      int64 // the longest since the last letter or figure
	shifted    bool  // a shift code has come since then
	otherParty bool  // so has another TTY

	padding int64 // samples that Flush added, which are no part of the call

	text, rival []byte // room to render in
}

type heldTurn struct {
	Turn         // as last reported
	from     int // its first symbol
	reported bool
}

func (t *transcript) init() {
	t.shifter.init()
	t.turns = make([]heldTurn, 0, heldTurns)
	t.text, t.rival = make([]byte, 0, longestTurn), make([]byte, 0, longestTurn)
}

func (t *transcript) add(s symbol) {
	pause := s.start - t.lastStart
	t.lastStart, t.pause = s.start, max(t.pause, pause)
	t.otherParty = t.otherParty || s.otherParty
	if pause >= pauseBetweenWords && t.count > 0 || s.otherParty {
		t.shifter.loosen(otherKeyboard, unheardShift)
	}
	switch {
	case len(t.turns) == 0 || t.count-t.turns[len(t.turns)-1].from == longestTurn:
		t.open()
	case t.opensTurn(&s):
		t.open()
		t.shifter.loosen(otherKeyboard, never)
	}
	if first := t.turns[0].from; t.count-first == heldSymbols {
		t.settle()
	}
	if last := &t.turns[len(t.turns)-1]; last.StartSample < 0 && s.asCode < never && s.code.prints() {
		last.StartSample = max(0, s.start*tickSamples-filterDelay-t.padding)
		last.LevelDBm0 = s.levelDBm0
	}

	t.codes[t.count%heldSymbols] = s.code
	if t.doubtful.remove(t.count); s.doubtful {
		t.doubtful.add(t.count)
	}
	t.shifter.step(t.count, &s, t.count == 0 || pause >= pauseAfterGA)
	t.count++
	t.dirty = true

	if s.asCode > 0 {
		t.shifted = true
	} else if s.code.prints() {
		t.pause, t.shifted, t.otherParty = 0, false, false
	}
}

// opensTurn reports whether s begins a turn. Only a letter or a figure can, so a backspace always finds its text.
func (t *transcript) opensTurn(s *symbol) bool {
	if s.asCode > 0 || !s.code.prints() {
		return false
	}
	last := len(t.turns) - 1
	t.text = t.render(t.text, last, &t.shifter.paths.best().reading)
	words := bytes.TrimRight(t.text, " \n")
	if len(words) == 0 {
		return t.turns[last].StartSample >= 0 && t.pause >= pauseBetweenWords
	}
	word := string(words[bytes.LastIndexAny(words, " \n.,?!")+1:])
	over := word == "GA" || word == "SK" || word == "SKSK"
	switch end := words[len(words)-1]; {
	case t.otherParty && t.pause >= pauseForReply && (over || len(words) < len(t.text) || !isDigit(end) || t.shifted):
		return true
	case len(words) < len(t.text):
		return over || t.pause >= pauseBetweenWords || t.count-t.turns[last].from >= longTurn
	case over && t.shifted:
		return t.pause >= pauseAfterGA
	case isDigit(end):
		return t.pause >= pauseInNumber
	}
	return t.pause >= pauseInWord
}

func isDigit(ch byte) bool { return '0' <= ch && ch <= '9' }

func (t *transcript) open() {
	if len(t.turns) == heldTurns {
		t.settle()
	}
	next := heldTurn{Turn: Turn{StartSample: -1}, from: t.count}
	if n := len(t.turns); n > 0 {
		if next.Index = t.turns[n-1].Index; t.turns[n-1].StartSample >= 0 { // white space alone is no turn
			next.Index++
		}
	}
	t.turns = append(t.turns, next)
}

// settle gives up the oldest turn.
func (t *transcript) settle() {
	if t.revise(0) {
		t.settled = append(t.settled, t.turns[0].Turn)
	}
	t.shifter.forget(t.turns[0].from, t.turns[1].from)
	t.turns = slices.Delete(t.turns, 0, 1)
}

func (t *transcript) changes() []Turn {
	if !t.dirty {
		return nil
	}
	changed := t.settled
	t.settled, t.dirty = nil, false
	for i := range t.turns {
		if t.revise(i) {
			changed = append(changed, t.turns[i].Turn)
		}
	}
	return changed
}

// revise brings a held turn up to date, and reports whether it changed.
func (t *transcript) revise(i int) bool {
	best := t.shifter.paths.best()
	t.text = t.render(t.text, i, &best.reading)
	text := bytes.TrimSpace(t.text)

	var rival *path
	for _, p := range t.shifter.paths.all {
		if p.cost < doubt && p.reading != best.reading && (rival == nil || p.cost < rival.cost) {
			if t.rival = t.render(t.rival, i, &p.reading); !bytes.Equal(bytes.TrimSpace(t.rival), text) {
				rival = p
			}
		}
	}
	var alternate []byte
	if rival != nil {
		t.rival = t.render(t.rival, i, &rival.reading)
		alternate = bytes.TrimSpace(t.rival)
	}

	turn := &t.turns[i]
	if turn.StartSample < 0 || turn.reported && turn.Text == string(text) && turn.Alternate == string(alternate) {
		return false
	}
	turn.Text, turn.Alternate, turn.reported = string(text), string(alternate), true
	return true
}

// render overwrites text with a held turn in the given reading.
func (t *transcript) render(text []byte, i int, r *reading) []byte {
	text = text[:0]
	to := t.count
	if i+1 < len(t.turns) {
		to = t.turns[i+1].from
	}
	for n := t.turns[i].from; n < to; n++ {
		switch c := t.codes[n%heldSymbols]; {
		case r.shift.has(n):
		case c == illegible, t.doubtful.has(n) && r.figure.has(n): // a wrong letter shows in its word, but a wrong digit does not
			text = utf8.AppendRune(text, utf8.RuneError)
		case c == backspace:
			_, size := utf8.DecodeLastRune(text)
			text = text[:len(text)-size]
		case c == carriage || c == lineFeed: // keyboards send them in either order, or one alone
			if !bytes.HasSuffix(text, []byte{'\n'}) {
				text = append(text, '\n')
			}
		case !r.figure.has(n):
			text = append(text, letters[c])
		case figures[c] != '\a':
			text = append(text, figures[c])
		}
	}
	return text
}
