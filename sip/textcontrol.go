package sip

import (
	"errors"
	"maps"
	"slices"

	"spillway/internal/call"
	"spillway/sip/internal/chat"
)

// Taker is someone who has signed on to take texts.
type Taker = chat.Taker

// SignOn adds a call taker.
func (s *Server) SignOn(taker Taker) error { return s.takers.SignOn(taker) }

// SignOff removes one. Their sessions wait to be claimed again.
func (s *Server) SignOff(name string) error {
	err := s.takers.SignOff(name)
	s.mu.Lock()
	open := slices.Collect(maps.Keys(s.texts))
	s.mu.Unlock()
	for _, c := range open {
		c.post(func() {}) // after any errand it looks to its owner
	}
	return err
}

// Takers returns all who are signed on.
func (s *Server) Takers() []Taker { return s.takers.All() }

var errNotText = errors.New("the call is not a text session")

func (s *Server) textErrand(id call.Dialog, do func(*chat.Session) error) error {
	return s.errand(id, func(c *conference) error {
		if !c.isText() {
			return errNotText
		}
		return do(c.chat)
	})
}

// Claim makes a call taker the owner of a text session.
func (s *Server) Claim(id call.Dialog, by string, takeOver bool) error {
	return s.textErrand(id, func(t *chat.Session) error { return t.Claim(by, takeOver) })
}

// Watch lists a call taker as following one, or no longer.
func (s *Server) Watch(id call.Dialog, by string, on bool) error {
	return s.textErrand(id, func(t *chat.Session) error { return t.Watch(by, on) })
}

// Locate asks where a texter is.
func (s *Server) Locate(id call.Dialog) error { return s.textErrand(id, (*chat.Session).Locate) }

// TransferText passes a text session to an agency of the site's list.
func (s *Server) TransferText(id call.Dialog, by, to string) error {
	return s.textErrand(id, func(t *chat.Session) error { return t.Transfer(by, to) })
}

// ConfirmTransfer says that the other agency has a text session, or that it has not.
func (s *Server) ConfirmTransfer(id call.Dialog, by string, received bool) error {
	return s.textErrand(id, func(t *chat.Session) error { return t.ConfirmTransfer(by, received) })
}

// EndText closes a text session. Mark is nothing, accidental or test.
func (s *Server) EndText(id call.Dialog, by, mark string) error {
	return s.textErrand(id, func(t *chat.Session) error { return t.End(by, mark) })
}

// Say sends words to a caller in the way that they last wrote, or else in the best that the call has.
// Its progress is reported as events.
func (s *Server) Say(id call.Dialog, by, text string, private bool) error {
	return s.errand(id, func(c *conference) error {
		switch l := c.caller(); {
		case c.isText() || c.chat != nil && l != nil && (c.via == call.SMS || c.via == ""):
			return c.chat.Say(by, text, private)
		case private:
			return errors.New("only a text session has private messages")
		case l == nil:
			return errNotUp
		case l.readsText() && c.via != call.TTY:
			l.relayed = relayed{} // whoever is typing goes on below it
			return l.text.say(text)
		default:
			return l.line.order(func(k *keyboard) error { return k.add(call.RoleCallTaker, text) })
		}
	})
}

// StartText begins a text session with a number, through the site's gateway. It returns the session's
// dialog once that has been reported.
func (s *Server) StartText(o call.Outgoing, by, text string) (call.Dialog, error) {
	if !s.rules.Text.Gateway.IsValid() {
		return "", errors.New("a text cannot be started: add text.gateway to the configuration")
	}
	result := make(chan error, 1)
	s.mu.Lock()
	if s.pagers[o.Number] != nil {
		s.mu.Unlock()
		return "", errors.New("a text session with that number is open already: write in that one")
	}
	c := s.open(func(c *conference) {
		err := errNotUp
		defer func() { result <- err }()
		err = c.startText(o, by, text)
	})
	if c != nil {
		s.pagers[o.Number], c.sender = c, o.Number
	}
	s.mu.Unlock()
	if c == nil {
		return "", errStopping
	}
	return c.id, <-result
}

func (c *conference) startText(o call.Outgoing, by, text string) (err error) {
	s := c.server
	c.pager = s.pagerTo(o.Number)
	c.converse(chat.Terms{}, chat.NewReader(&s.rules.Text.Rules, o.Number))
	if !s.admitText(c, nil) {
		err = errors.New(s.tooManyTexts())
	} else if by != "" || !c.automatic {
		err = c.chat.Claim(by, false)
	}
	if err != nil {
		c.giveWay()
		return err
	}
	o.Dialog, o.CallID, o.IsText = c.id, s.newID("callid"), true
	c.report(o)
	c.seat(0, call.Party{Role: call.RoleCaller, State: call.Connected, Number: o.Number})
	return c.chat.Say(by, text, false)
}
