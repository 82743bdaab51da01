package sip

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"spillway/internal/call"
)

// wordWait is how long a word may stay unfinished before it is typed to a TTY as it stands.
const wordWait = 1500 * time.Millisecond

// relayed is the turn that a leg was last given of the others' typing.
type relayed struct {
	turn        int
	via         call.Medium
	given, text string // of it; text is all that there is so far
}

func (l *leg) readsText() bool { return l.text != nil && l.theirs != nil && l.theirs.Text != nil }

// relay brings a party's typing to each of the others in the form that they take. Between two
// TTYs the tones themselves do that.
func (c *conference) relay(speaker *leg, typing call.Typing) {
	for _, m := range typing.Messages {
		if speaker.seeksHelp() {
			c.via = m.Via
		}
		for _, l := range c.legs {
			if c.hears(l, speaker) {
				l.relayOne(m)
			} else if speaker.seeksHelp() && l.up && !l.seeksHelp() {
				l.miss(m)
			}
		}
	}
}

func (l *leg) relayOne(m call.Message) {
	switch r := &l.relayed; {
	case m.Via == r.via && m.Turn < r.turn && m.Turn/turnsALeg == r.turn/turnsALeg: // an old turn's correction
	case l.readsText():
		l.relayAsText(m)
	case m.Via == call.RTT && l.line != nil:
		l.relayAsTones(m)
	}
}

// miss keeps the latest turns that a caller types while on hold.
func (l *leg) miss(m call.Message) {
	const most = 50
	l.unread = append(slices.DeleteFunc(l.unread, func(old call.Message) bool { return old.Turn == m.Turn && old.Via == m.Via }), m)
	l.unread = l.unread[max(0, len(l.unread)-most):]
}

// catchUp gives a leg what it has missed, once it hears the caller again.
func (l *leg) catchUp() {
	if caller := l.conf.caller(); l.unread != nil && caller != nil && l.conf.hears(l, caller) {
		for _, m := range l.unread {
			l.relayOne(m)
		}
		l.unread = nil
	}
}

func (r *relayed) isOf(m call.Message) bool { return r.turn == m.Turn && r.via == m.Via }

// shared returns the whole characters with which two texts both begin.
func shared(a, b string) string {
	for i, r := range a {
		if !strings.HasPrefix(b[i:], string(r)) {
			return a[:i]
		}
	}
	return a
}

func (l *leg) relayAsText(m call.Message) {
	r, edit := &l.relayed, ""
	if !r.isOf(m) {
		if r.given != "" {
			edit = lineBreak
		}
		*r = relayed{turn: m.Turn, via: m.Via}
	}
	kept := shared(r.given, m.Text)
	edit += strings.Repeat("\b", utf8.RuneCountInString(r.given[len(kept):])) + m.Text[len(kept):]
	r.given = m.Text
	l.text.relay(strings.ReplaceAll(edit, "\n", lineBreak))
}

// relayAsTones types whole words, since each burst takes half a second beyond its letters. What
// has been typed cannot be taken back, so a correction is marked XXX, as TTY users do.
func (l *leg) relayAsTones(m call.Message) {
	r := &l.relayed
	if !r.isOf(m) {
		l.typeRelayed(len(r.text))
		*r = relayed{turn: m.Turn, via: m.Via}
	}
	if kept := shared(r.given, m.Text); strings.TrimSpace(r.given[len(kept):]) != "" {
		l.typeTones("XXX")
		r.given = kept[:wordsEnd(kept)]
	} else {
		r.given = kept
	}
	r.text = m.Text
	l.typeRelayed(wordsEnd(r.text))
	l.timers.word.set(&l.conf.mailbox, wordWait, func() { l.typeRelayed(len(r.text)) })
}

// wordsEnd is where the last finished word of a text ends.
func wordsEnd(text string) int {
	return len(strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsSpace(r) }))
}

func (l *leg) typeRelayed(end int) {
	if r := &l.relayed; end > len(r.given) {
		l.typeTones(strings.TrimSpace(r.text[len(r.given):end]))
		r.given = r.text[:end]
	}
}

func (l *leg) typeTones(text string) {
	if text != "" {
		_ = l.line.order(func(k *keyboard) error { k.typist.Relay(text); return nil }) // a line that has ended needs none
	}
}
