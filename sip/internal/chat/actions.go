package chat

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
)

// This file has what call takers can do to a session. Each is named by the name that they signed on with.

const maxWatchers = 32

var (
	errClosing    = errors.New("the session is closing")
	errNoCommands = errors.New("the session did not come through a text control centre, so a command would reach the texter")
)

// Claim makes a call taker the session's owner. Only a supervisor can take it from another, and only on purpose.
func (s *Session) Claim(by string, takeOver bool) error {
	taker, err := s.takers.find(by)
	switch owner := s.state.Owner; {
	case err != nil:
		return err
	case s.closing != nil:
		return errClosing
	case owner != "" && owner != taker.Name && !takeOver:
		return fmt.Errorf("%s has the session", owner)
	case owner != "" && owner != taker.Name && !taker.Supervisor:
		return fmt.Errorf("%s has the session, and only a supervisor can take it over", owner)
	}
	s.state.Owner, s.bounceAt, s.activeAt = taker.Name, time.Time{}, s.host.Now()
	return s.Watch(by, false)
}

// Watch lists a call taker as following the session, or no longer.
func (s *Session) Watch(by string, on bool) error {
	taker, err := s.takers.find(by)
	if err != nil {
		return err
	}
	watchers := slices.DeleteFunc(slices.Clone(s.state.Watchers), func(name string) bool { return name == taker.Name })
	if on && taker.Name != s.state.Owner {
		if len(watchers) == maxWatchers {
			return fmt.Errorf("%d are watching already", maxWatchers)
		}
		watchers = append(watchers, taker.Name)
	}
	s.state.Watchers = watchers
	return nil
}

// releaseSignedOff puts a session whose owner has gone back among those that wait. Its texter has
// been answered, and is not sent away now.
func (s *Session) releaseSignedOff() {
	isGone := func(name string) bool { _, err := s.takers.find(name); return err != nil }
	if slices.ContainsFunc(s.state.Watchers, isGone) {
		s.state.Watchers = slices.DeleteFunc(slices.Clone(s.state.Watchers), isGone)
	}
	if s.state.Owner != "" && isGone(s.state.Owner) && s.closing == nil {
		s.warn(s.state.Owner + " signed off with the session open: claim it")
		s.state.Owner = ""
	}
}

// mayAct lets only the owner act, where there is one.
func (s *Session) mayAct(by string) error {
	switch owner := s.state.Owner; {
	case s.closing != nil:
		return errClosing
	case s.Beside || s.Automatic && owner == "":
	case owner == "":
		return errors.New("the session has no owner: claim it first")
	case by == "":
		return fmt.Errorf(`%s has the session: say who you are in "by"`, owner)
	case !strings.EqualFold(by, owner):
		return fmt.Errorf("%s has the session", owner)
	}
	return nil
}

// Say sends a message to the texter or, if it is private, to the other agency alone.
func (s *Session) Say(by, text string, private bool) error {
	prefix := ""
	switch err := s.mayAct(by); {
	case err != nil:
		return err
	case len(s.unsent) >= maxUnsent:
		return fmt.Errorf("%d messages are still waiting to be sent: wait for those", maxUnsent)
	case private && s.state.Transfer != call.Confirmed && s.state.TransferredFrom == "":
		return errors.New("a private message would reach the texter, since no other agency is known to be on the session")
	case private:
		prefix = s.rules.Commands.Private + " "
	}
	s.activeAt = s.host.Now()
	s.send(call.Message{From: call.RoleCallTaker, Name: cmp.Or(s.state.Owner, by), Text: text, Private: private}, s.rules.Commands.split(prefix, text), nil)
	return nil
}

// Locate asks where the texter is, in each way that the session has. Anyone may.
func (s *Session) Locate() error {
	switch fetched := s.host.Refetch(); {
	case s.closing != nil:
		return errClosing
	case s.HasCommands && len(s.unsent) < maxUnsent:
		s.askedAt = s.host.Now()
		s.command(s.rules.Commands.Locate, nil)
	case !fetched:
		return errNoCommands
	}
	return nil
}

func (s *Session) command(text string, then func(call.Delivery)) {
	s.send(call.Message{From: call.RoleSystem, Text: text, Private: true}, []string{text}, then)
}

// Transfer tells the texter, and has the control centre bring in an agency of the site's list.
func (s *Session) Transfer(by, to string) error {
	agency := s.rules.agency(func(a Agency) bool { return strings.EqualFold(a.Name, to) || strings.EqualFold(a.Code, to) })
	switch err := s.mayAct(by); {
	case err != nil:
		return err
	case !s.HasCommands:
		return errNoCommands
	case agency == nil:
		return fmt.Errorf("%.40q is not in text.agencies: keep the session, and pass on what it says by telephone", to)
	case s.state.Transfer == call.Requested:
		return fmt.Errorf("the transfer to %s is still under way: confirm it, or say that it failed", s.agency.Name)
	}
	s.agency, s.state.TransferTo, s.state.Transfer, s.activeAt = agency, agency.Name, call.Requested, s.host.Now()
	s.notify(agency.fill(s.rules.Notices.Transferring), nil)
	s.command(s.rules.Commands.Transfer+" "+agency.code(), func(stage call.Delivery) {
		if stage == call.Failed && s.agency == agency && s.state.Transfer == call.Requested {
			s.warn("the control centre did not take the transfer to " + agency.Name + ": the session is still yours")
			s.standAlone()
		}
	})
	return nil
}

// ConfirmTransfer takes a call taker's word that the other agency is on the session, or is not.
func (s *Session) ConfirmTransfer(by string, received bool) error {
	if err := s.mayAct(by); err != nil {
		return err
	}
	switch {
	case s.state.Transfer == "" && s.state.TransferredFrom == "":
		return errors.New("no transfer is under way")
	case !received:
		s.standAlone()
	case s.state.Transfer == call.Requested:
		s.confirm()
	}
	return nil
}

func (s *Session) standAlone() {
	s.agency, s.alone, s.state.TransferTo, s.state.Transfer, s.state.TransferredFrom = nil, true, "", "", ""
}

func (s *Session) confirm() {
	s.state.Transfer = call.Confirmed
	s.host.Report(call.Passed{Dialog: s.Dialog, To: s.agency.Name})
}

// heardFromAgency believes in another agency only when it is sure, since private messages depend on
// that. A stranger's words may be the control centre's own, saying that the transfer has failed.
func (s *Session) heardFromAgency(reading Reading) {
	switch {
	case !s.HasCommands:
	case s.state.Transfer == call.Requested && reading.Agency == s.agency:
		s.confirm()
	case s.state.Transfer == "" && s.state.TransferredFrom == "" && !s.alone && (reading.Agency != nil || reading.Referrer):
		s.state.TransferredFrom = reading.Message.Name
	}
}

// End closes the session with the site's last word. Mark is nothing, accidental or test.
func (s *Session) End(by, mark string) error {
	switch err := s.mayAct(by); {
	case err != nil:
		return err
	case s.state.Transfer == call.Requested:
		return fmt.Errorf("%s has not written yet: confirm that it has the session, or say that the transfer failed", s.agency.Name)
	}
	s.state.Accidental, s.state.Test = mark == "accidental", mark == "test"
	how := call.Hangup{Reason: call.Released}
	if s.state.Transfer == call.Confirmed {
		how.Reason = call.Transferred
	}
	s.close(s.farewell(), how)
	return nil
}
