package chat

import "spillway/internal/call"

func (s *Session) bounce(why string) {
	s.state.Bounced = true
	s.warn("the texter was told to make a voice call, because " + why + ": follow it up as a hang-up")
	s.close(s.rules.Notices.Unavailable, call.Hangup{Reason: call.Unanswered, Abandoned: true})
}

func (s *Session) close(notice string, how call.Hangup) {
	s.closing, s.closeAt = &how, s.host.Now().Add(lastWordWait)
	s.notify(notice, func(call.Delivery) {
		switch {
		case s.closing != &how: // it has opened again
		case s.state.Bounced:
			s.closeAt = s.host.Now().Add(bounceLinger)
		default:
			s.closeAt = s.host.Now()
		}
	})
}

// farewell is the closing notice, which after a transfer would make the texter think that help had gone.
func (s *Session) farewell() string {
	if s.state.Transfer == call.Confirmed {
		return s.agency.fill(s.rules.Notices.Transferred)
	}
	return s.rules.Notices.Closing
}

// Interrupt tells the texter that the session cannot go on. Its host ends it.
func (s *Session) Interrupt() {
	if s.closing == nil {
		s.notify(s.rules.Notices.Unavailable, nil)
	}
}

// Abandon accounts for what the end of the call has cut short.
func (s *Session) Abandon() {
	if s.state.Transfer == call.Requested {
		s.warn("the session ended before " + s.agency.Name + " was known to have it: call them")
	}
	for _, m := range s.unsent {
		m.Delivery = call.Failed
		s.host.Report(call.Sending{Dialog: s.Dialog, Message: m})
	}
	clear(s.unsent)
}
