package eido

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"spillway/internal/journal"
)

const (
	// maxBehind bounds a subscription's unconfirmed events, and the calls that it holds back.
	maxBehind = 4096
	// maxCalls bounds the calls whose order a subscription keeps. To forget one could let a resend
	// undo a newer revision, so the subscriber is made to start afresh.
	maxCalls = 100_000
)

// subscription is what one subscriber is owed, and what it has shown that it has. It does no I/O.
type subscription struct {
	id       string
	incident string // or all of them
	wake     signal // its socket's

	longestSilence, shortestGap time.Duration // minRate and maxRate
	expiresAt                   time.Time
	overrun, ended              bool

	calls      map[string]standing
	held       []*document // for the gap to pass, the latest of each call
	events     []*event    // unconfirmed, of which
	written    int         // so many have been written
	notifiedAt time.Time
	owingSince time.Time // when the oldest written event became the oldest
}

// standing is how far a subscription has got with a call, by places in the journal.
type standing struct {
	offered, accepted, refused int64
	refusal                    error
}

type event struct {
	id        string
	documents []*document
	serial    int // its place among the messages of its socket, once written
}

func (s *subscription) hearsAll() bool { return s.incident == "" && !s.ended }

// offer takes a document unless it is of another incident, or no newer than one that was taken before.
func (s *subscription) offer(d *document) {
	has, isKnown := s.calls[d.call] // a call is followed even if its incident's id changes
	isWanted := isKnown || s.incident == "" || s.incident == d.incident
	if !isWanted || d.seq <= has.offered || d.err != nil || s.ended {
		return
	}
	defer s.wake.raise()
	if s.overrun = s.overrun || len(s.events)+len(s.held) >= maxBehind; s.overrun {
		return
	}
	has.offered = d.seq
	s.calls[d.call] = has
	if s.shortestGap == 0 {
		s.notify(d)
	} else {
		s.held = append(slices.DeleteFunc(s.held, func(old *document) bool { return old.call == d.call }), d)
	}
}

// release notes that a revision has its receipt. If it was refused, it may be offered once more.
func (s *subscription) release(r journal.Revision) {
	if has := s.calls[r.CallID]; has.refused == r.Seq && has.offered == r.Seq {
		s.calls[r.CallID] = standing{offered: r.Seq - 1, accepted: has.accepted}
	}
}

// notify queues one event, or as many as the documents need.
func (s *subscription) notify(documents ...*document) {
	e, size := &event{id: uuid.NewString()}, envelope
	for _, d := range documents {
		if size+len(d.json) > maxMessage && e.documents != nil {
			s.events = append(s.events, e)
			e, size = &event{id: uuid.NewString()}, envelope
		}
		e.documents, size = append(e.documents, d), size+len(d.json)+len(",")
	}
	s.events, s.notifiedAt = append(s.events, e), time.Now()
}

// flush queues what is held back, or an empty event if there is nothing.
func (s *subscription) flush() {
	s.notify(s.held...)
	s.held = nil
}

// dueAt is when the rates next call for a notification, or zero.
func (s *subscription) dueAt() time.Time {
	switch {
	case len(s.held) > 0:
		return s.notifiedAt.Add(s.shortestGap)
	case s.longestSilence > 0:
		return s.notifiedAt.Add(s.longestSilence)
	}
	return time.Time{}
}

// take returns the next event to be written, or nil.
func (s *subscription) take(serial int) *event {
	if due := s.dueAt(); !due.IsZero() && !time.Now().Before(due) {
		s.flush()
	}
	if s.written == len(s.events) {
		return nil
	}
	if s.written == 0 {
		s.owingSince = time.Now()
	}
	e := s.events[s.written]
	e.serial = serial
	s.written++
	return e
}

// fault is why the subscription cannot go on, if it cannot.
func (s *subscription) fault(answerTimeout time.Duration) string {
	switch now := time.Now(); {
	case !now.Before(s.expiresAt):
		return "it expired"
	case s.written > 0 && now.Sub(s.owingSince) >= answerTimeout:
		return "an event went unanswered"
	case s.overrun:
		return "it fell too far behind"
	case len(s.calls) > maxCalls:
		return "it has carried its limit of calls"
	}
	return ""
}

// conclude takes the answer to a written event.
func (s *subscription) conclude(i, status int) {
	e := s.events[i]
	if i == 0 {
		s.owingSince = time.Now()
	}
	s.events, s.written = slices.Delete(s.events, i, i+1), s.written-1
	for _, d := range e.documents {
		has := s.calls[d.call]
		switch {
		case status == http.StatusOK:
			has.accepted = max(has.accepted, d.seq)
		case len(e.documents) == 1:
			has.refused, has.refusal = max(has.refused, d.seq), fmt.Errorf("the subscriber answered %d", status)
		case has.offered == d.seq: // one call must not take the others down with it
			s.notify(d)
		}
		s.calls[d.call] = has
	}
}
