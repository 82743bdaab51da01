package sip

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/switchboard"
)

// boardTick is the precision of the queue's times.
const boardTick = 100 * time.Millisecond

// openBoard starts the queue, and the watch on each desk.
func (s *Server) openBoard() {
	q := s.settings.Queue
	s.board = switchboard.New(switchboard.Rules{RingAll: s.settings.Ring != "longest_idle", RingTime: s.settings.RingTime, Limit: q.Limit, MaxWait: q.MaxWait}, time.Now)
	s.SetPositions(s.settings.Positions)
	s.start(func() {
		s.every(s.stopping, boardTick, func() {
			s.board.Tick()
			s.raiseAlarms()
		})
	})
}

func (s *Server) every(ctx context.Context, interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.guard(do)
		case <-ctx.Done():
			return
		}
	}
}

// knock asks a desk whether it is there. Phones refuse an OPTIONS in many ways, and all but two show that it is.
func (s *Server) knock(target Target) error {
	ctx, cancel := context.WithTimeout(s.stopping, answerWait)
	defer cancel()
	w, err := s.wayTo(ctx, target)
	if err != nil {
		return err
	}
	d := s.dialogTo(target, w, s.newCallID(), sipgo.FromHeader{Address: sipgo.Uri{User: "spillway"}}, true)
	d.from.Params.Add("tag", newTag())
	switch response := s.ask(d, d.request(sipgo.OPTIONS), answerWait); {
	case response == nil || response.StatusCode == sipgo.StatusRequestTimeout:
		return errSilent
	case response.StatusCode == sipgo.StatusServiceUnavailable:
		return errors.New("it says that it is out of service (503)")
	}
	return nil
}

// free gives back a desk's line, if there is one.
func (s *Server) free(desk *switchboard.Line, busy bool, trouble error) {
	if desk != nil {
		s.board.Free(desk, busy, trouble)
	}
}

// hasDesk reports whether a call could be answered now, as far as is known.
func (s *Server) hasDesk() bool {
	return s.board == nil || slices.ContainsFunc(s.board.Desks(), func(d Desk) bool { return d.Trouble == nil })
}

// Desk is how a position stands.
type Desk = switchboard.Status

// Desks returns how each position stands.
func (s *Server) Desks() []Desk {
	if s.board == nil {
		return nil
	}
	return s.board.Desks()
}

// Waiting returns how many calls await a position.
func (s *Server) Waiting() int {
	if s.board == nil {
		return 0
	}
	return s.board.Waiting()
}

// deskOn is whoever sits at a line's position.
func (s *Server) deskOn(line *switchboard.Line) callee {
	p := s.staffing.Load().ever[line.Position()]
	return callee{Party: call.Party{Role: call.RoleCallTaker, Position: p.Name}, target: p.URI, secure: p.SRTP, readsText: p.RTT, desk: line, hasQueue: p.Lines > 1}
}

// hunt puts the call in the queue.
func (c *conference) hunt() {
	h, order := &hunter{conference: c}, c.order
	if c.about.Kind == call.Admin { // behind every emergency, whose place it must never cost
		order += math.MaxInt / 2
	}
	h.place = c.server.board.Join(h, order, c.answered)
	c.ticket, c.held = h.place, false
	c.deadline.set(&c.mailbox, answerWait+time.Second, c.ringCallers) // by then it has been refused, or something is there
}

// stopHunting takes it out, and silences the desks that still ring.
func (c *conference) stopHunting() {
	if c.ticket != nil {
		c.server.board.Leave(c.ticket)
		c.ticket = nil
	}
	c.dismiss(c.legsThat(func(l *leg) bool { return l.hunting }))
}

func (c *conference) ringCallers() {
	for _, l := range c.legs {
		l.ring()
	}
}

// hunter brings the board's word to a call. That can arrive after the call has left the queue.
type hunter struct {
	*conference
	place *switchboard.Ticket
}

func (h *hunter) isCurrent() bool { return h.ticket == h.place }

func (h *hunter) Ring(line *switchboard.Line) bool {
	return h.post(func() {
		if h.isCurrent() {
			h.dial(h.server.deskOn(line), departure{hunting: true})
		} else {
			h.server.free(line, false, nil)
		}
	})
}

func (h *hunter) Queue() { h.post(h.ringCallers) }

func (h *hunter) Refuse(why string) {
	h.post(func() {
		if h.isCurrent() {
			for _, l := range h.legsThat((*leg).isRinging) {
				l.refuse(sipgo.StatusServiceUnavailable, why)
			}
			h.end(call.Hangup{Reason: call.Refused})
		}
	})
}
