package msrp

import (
	"sync"
	"time"
)

// stall is how long a message may await its next chunk before its words are shown as they stand.
const stall = 5 * time.Second

// MaxHeld bounds a session's chunks that await respond. More are refused with 413.
const MaxHeld = 1024

// verdict is a message that receive has been given, and has yet to respond to.
type verdict struct {
	id     string
	status int   // the assembler's, whose refusal stands
	size   int64 // 0 if it was cut
	chunks []heldChunk
}

type heldChunk struct {
	conn    *connection
	frame   Frame
	reports bool // a success REPORT follows its response
}

// take handles a well-formed SEND.
func (s *Session) take(c *connection, f Frame) {
	s.receiving.Lock()
	defer s.receiving.Unlock()
	m, v := s.assemble(c, f)
	if m == nil {
		return
	}
	var once sync.Once
	respond := func(status int) { once.Do(func() { s.respond(v, status) }) }
	if !s.hub.guard(func() { s.receive(*m, respond) }) {
		respond(StatusStop)
	}
}

func (s *Session) assemble(c *connection, f Frame) (*Message, *verdict) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		c.reply(f.response(StatusNoSession))
		return nil, nil
	}
	if s.prefers(c, f) && s.bind(c, f.FromPath) {
		defer s.resend() // after the response that tells the peer it is bound
	}
	if s.held >= MaxHeld && !f.isKeepAlive() {
		c.reply(f.response(StatusStop))
		return nil, nil
	}
	m, status := s.assembler.Add(f)
	if m == nil && len(f.Body) > 0 && len(s.assembler.open) > 0 {
		s.stalled.Reset(stall)
	}
	chunk := heldChunk{c, f, f.SuccessReport && f.MessageID != "" && (m != nil || !f.More)}
	chunk.frame.Body, chunk.frame.raw = nil, nil

	v := s.verdicts[f.MessageID] // a copy must not be accepted before the original is stored
	if m != nil {
		v = &verdict{id: m.ID, status: status}
		if !m.Cut {
			v.size = int64(len(m.Content))
		}
		if m.ID != "" {
			s.verdicts[m.ID] = v
		}
	} else if v == nil || status != StatusOK {
		chunk.answer(status, s.assembler.given[f.MessageID].size)
		return nil, nil
	}
	v.chunks = append(v.chunks, chunk)
	s.held++
	return m, v
}

// showStalled gives what has been acknowledged of unfinished messages. Each comes again if it is finished.
func (s *Session) showStalled() {
	s.receiving.Lock()
	defer s.receiving.Unlock()
	s.mu.Lock()
	unfinished := s.assembler.peek()
	s.mu.Unlock()
	for _, m := range unfinished {
		s.hub.guard(func() { s.receive(m, func(int) {}) })
	}
}

func (s *Session) respond(v *verdict, status int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if v.status != StatusOK {
		status = v.status
	} else if status != StatusOK {
		s.assembler.forget(v.id)
	}
	delete(s.verdicts, v.id)
	s.held -= len(v.chunks)
	for _, chunk := range v.chunks {
		chunk.answer(status, v.size)
	}
}

// answer takes the size of the whole message, or 0 if it has not all come.
func (h heldChunk) answer(status int, size int64) {
	p := h.frame.response(status)
	if h.reports && status == StatusOK && size > 0 {
		p = append(p, h.frame.successReport(size)...)
	}
	h.conn.reply(p)
}
