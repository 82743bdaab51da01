package msrp

import (
	"cmp"
	"hash/crc32"
	"slices"
)

// maxRemembered is how many of the latest messages are known again when they are resent.
const maxRemembered = 4096

// Message is the content of one or more chunks.
type Message struct {
	ID, Type string
	Content  []byte
	Cut      bool // aborted, too large, or its chunks never all came; Content is what did
}

// Assembler joins the chunks of one session and direction. The zero value is ready.
type Assembler struct {
	open  []*partial // oldest first
	given map[string]receipt
	order []string // the keys of given, oldest first
}

// receipt is what is needed to answer a message again.
type receipt struct {
	status int
	size   int64 // 0 if it was cut
	sum    uint32
}

// belies reports whether a frame is a whole message other than the one that had its id.
func (r receipt) belies(f Frame) bool {
	return r.size > 0 && len(f.Body) > 0 && f.offset() == 0 && !f.More && !f.Aborted && crc32.ChecksumIEEE(f.Body) != r.sum
}

type partial struct {
	id, kind string
	content  []byte
	have     spans
	size     int64 // 0 until the last chunk has come
	tooLarge bool
	shown    bool // as it stands
}

// Add takes a SEND, and returns the message that it ends, if any, and the status to answer it with.
// Any other frame gives nothing, with status 0 if it is never answered.
func (a *Assembler) Add(f Frame) (m *Message, status int) {
	if status = screen(f); status != StatusOK {
		return nil, status
	}
	if r, ok := a.given[f.MessageID]; r.belies(f) {
		a.forget(f.MessageID)
	} else if ok {
		return nil, r.status
	}
	p := &partial{id: f.MessageID}
	at := slices.IndexFunc(a.open, func(p *partial) bool { return p.id == f.MessageID })
	if at >= 0 {
		p = a.open[at]
	} else if len(f.Body) == 0 && (f.offset() == 0 || f.Aborted) {
		return nil, StatusOK
	}
	if p.add(f); p.tooLarge {
		status = StatusStop
	}
	switch {
	case p.isWhole(), f.Aborted, p.tooLarge && p.have.prefix() > 0:
		if at >= 0 {
			a.open = slices.Delete(a.open, at, at+1)
		}
		return a.give(p, status), status
	case at >= 0:
	case p.id == "": // nothing could be joined to it
		return nil, StatusMalformed
	case len(a.open) == MaxOpen:
		return nil, StatusStop
	default:
		a.open = append(a.open, p)
	}
	return nil, status
}

// screen returns 200 for a well-formed SEND, and otherwise the frame's answer.
func screen(f Frame) int {
	switch {
	case f.Method == "" || f.Method == "REPORT":
		return 0
	case f.Malformed:
		return StatusMalformed
	case f.Method != "SEND":
		return StatusUnknownMethod
	}
	return StatusOK
}

// Flush gives up on the messages that await chunks, and returns what came of them, oldest first.
func (a *Assembler) Flush() []Message {
	var messages []Message
	for _, p := range a.open {
		if !p.shown && (len(p.have) > 0 || p.tooLarge) {
			messages = append(messages, *a.give(p, StatusStop))
		}
	}
	a.open = nil
	return messages
}

// peek returns what has come of each message that awaits chunks, unless it has before. They go on waiting.
func (a *Assembler) peek() (messages []Message) {
	for _, p := range a.open {
		if !p.shown && len(p.have) > 0 {
			messages, p.shown = append(messages, *p.message()), true
		}
	}
	return messages
}

func (p *partial) message() *Message {
	if p.isWhole() {
		return &Message{ID: p.id, Type: p.kind, Content: p.content[:p.size]}
	}
	m := &Message{ID: p.id, Type: p.kind, Cut: true}
	for _, s := range p.have {
		m.Content = append(m.Content, p.content[s.from:s.to]...)
	}
	return m
}

func (a *Assembler) give(p *partial, status int) *Message {
	m, r := p.message(), receipt{status: status}
	if !m.Cut {
		r.size, r.sum = p.size, crc32.ChecksumIEEE(m.Content)
	}
	if p.id == "" {
		return m
	}
	if a.given == nil {
		a.given = map[string]receipt{}
	}
	if len(a.order) == maxRemembered {
		delete(a.given, a.order[0])
		a.order = a.order[1:]
	}
	a.given[p.id], a.order = r, append(a.order, p.id)
	return m
}

// forget lets a message be given again.
func (a *Assembler) forget(id string) {
	delete(a.given, id)
	a.order = slices.DeleteFunc(a.order, func(s string) bool { return s == id })
}

// add believes the chunk's own length over its Byte-Range, and the later of two chunks that overlap
// (RFC 4975 section 7.3.1).
func (p *partial) add(f Frame) {
	p.kind, p.shown = cmp.Or(p.kind, f.Type), false
	from := min(f.offset(), MaxContent+1)
	to := from + int64(len(f.Body))
	p.tooLarge = p.tooLarge || to > MaxContent || f.Skipped > 0
	if kept := min(to, MaxContent); from < kept {
		p.content = append(p.content, make([]byte, max(0, int(kept)-len(p.content)))...)
		copy(p.content[from:], f.Body)
		p.have = p.have.with(from, kept)
	}
	if !f.More && !f.Aborted {
		p.size = cmp.Or(to, int64(len(p.content))) // an empty last chunk may not say where it belongs
	}
}

func (p *partial) isWhole() bool { return !p.tooLarge && p.size > 0 && p.have.prefix() >= p.size }
