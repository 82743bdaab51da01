package sip

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

// maxLegs bounds the parties that are on one call at once.
const maxLegs = 16

var (
	errNotUp      = errors.New("the call is not an answered SIP call, or it has ended")
	errStopping   = errors.New("the daemon is stopping")
	errNoGateway  = errors.New("a telephone number cannot be called: add sip.gateway to the configuration")
	errNoPosition = errors.New("there is no desk to call from: add sip.positions to the configuration")
)

// errand has a call's own goroutine do something.
func (s *Server) errand(id call.Dialog, do func(*conference) error) error {
	s.mu.Lock()
	c := s.conferences[id]
	s.mu.Unlock()
	err := errNotUp
	if c != nil {
		c.consult(func() bool {
			if !c.over {
				err = do(c)
			}
			return true
		})
	}
	return err
}

// answeredErrand is errand for a call whose caller is on the line.
func (s *Server) answeredErrand(id call.Dialog, do func(*conference) error) error {
	return s.errand(id, func(c *conference) error {
		if c.isText() {
			return errors.New("that cannot be done to a text session")
		}
		if c.caller() == nil || c.about.isTest {
			return errNotUp
		}
		return do(c)
	})
}

func (s *Server) isPosition(name string) bool {
	return slices.ContainsFunc(s.positions(), func(p Position) bool { return p.Name == name })
}

// outsider reads a SIP URI or a telephone number.
func (s *Server) outsider(to string) (whom callee, err error) {
	whom.Role, whom.Number = call.RoleAgency, call.ParseNumber(to)
	switch {
	case strings.Contains(to, ":"):
		err = whom.target.UnmarshalText([]byte(to))
	case whom.Number == "":
		err = fmt.Errorf("%.40q is not a position's name, a telephone number or a SIP URI", to)
	case !s.settings.Gateway.IsValid():
		err = errNoGateway
	default:
		whom.target = s.settings.Gateway.dialling(whom.Number)
	}
	whom.secure = whom.target.uri.IsEncrypted()
	return whom, err
}

// find reads a position's name too, and takes one of its lines.
func (s *Server) find(to string) (callee, error) {
	if !s.isPosition(to) {
		return s.outsider(to)
	}
	line, err := s.board.Seize(to)
	if err != nil {
		return callee{}, err
	}
	return s.deskOn(line), nil
}

// add rings someone into the call. Adjust, unless nil, says what their part is.
func (c *conference) add(to string, how departure, adjust func(*call.Party)) error {
	if len(c.legsThat(func(l *leg) bool { return !l.hunting })) >= maxLegs {
		return fmt.Errorf("%d parties are on the call already", maxLegs)
	}
	whom, err := c.server.find(to)
	if err != nil {
		return err
	}
	if adjust != nil {
		adjust(&whom.Party)
	}
	c.dial(whom, how)
	return nil
}

// AddParty rings a position, a telephone number or a SIP URI, to join a call or only to listen to it.
func (s *Server) AddParty(id call.Dialog, to string, listenOnly bool) error {
	return s.answeredErrand(id, func(c *conference) error {
		return c.add(to, departure{}, func(p *call.Party) { p.ListenOnly = listenOnly })
	})
}

// AddVehicle calls a vehicle's own number, to bring it into its call again.
func (s *Server) AddVehicle(id call.Dialog, number string) error {
	return s.answeredErrand(id, func(c *conference) error {
		if c.hasOwnLeg(call.RoleVehicle) {
			return errors.New("the vehicle is on the call already")
		}
		return c.add(number, departure{}, func(p *call.Party) { p.Role = call.RoleVehicle })
	})
}

// Transfer adds a party to whom the call is being passed. Those on it stay until they hang up.
func (s *Server) Transfer(id call.Dialog, to string) error {
	return s.answeredErrand(id, func(c *conference) error { return c.add(to, departure{transfer: transferee(to)}, nil) })
}

// Hold parts the caller's side from the centre's, or joins them again. The caller's audio keeps
// flowing, and is still decoded and recorded.
func (s *Server) Hold(id call.Dialog, on bool) error {
	return s.answeredErrand(id, func(c *conference) error {
		if on && c.waiting {
			return errors.New("the call is waiting for a desk")
		}
		c.held = on
		return nil
	})
}

// Release hangs up on everyone. A caller who is still waiting to be answered cannot be released.
func (s *Server) Release(id call.Dialog) error {
	return s.errand(id, func(c *conference) error {
		if !c.answered && !c.about.isCallBack || c.isText() {
			return errNotUp
		}
		c.end(call.Hangup{Reason: call.Released})
		return nil
	})
}

// ReleaseParty hangs up on one of a record's parties, counted from 0. A caller who is left with no
// one goes back into the queue.
func (s *Server) ReleaseParty(id call.Dialog, party int) error {
	return s.answeredErrand(id, func(c *conference) error {
		if party < 0 || party >= len(c.seats) || c.seats[party].State == call.Left {
			return fmt.Errorf("party %d is not on the call", party)
		}
		if c.seats[party].guest {
			return errors.New("that party has no leg of its own: ask the operator")
		}
		l := c.find(func(l *leg) bool { return l.number == c.seats[party].leg })
		if !l.up {
			l.tellReferrer(sipgo.StatusRequestTerminated)
		}
		if l.dismiss(); l.seeksHelp() {
			c.lost(l, call.Hangup{Reason: call.Released})
		} else {
			c.attend(false, false)
		}
		return nil
	})
}

// CallBack rings a position, or the longest idle one, and when that answers calls a number. It is a
// call of its own, whose dialog it returns once that has been reported.
func (s *Server) CallBack(o call.Outgoing, position string) (call.Dialog, error) {
	if s.board == nil {
		return "", errNoPosition
	}
	caller, err := s.outsider(o.Number)
	if err != nil {
		return "", err
	}
	line, err := s.board.Seize(position)
	if err != nil {
		return "", err
	}
	caller.Role = call.RoleCaller

	reported := make(chan struct{})
	s.mu.Lock()
	c := s.open(func(c *conference) {
		defer close(reported)
		c.about = about{isCallBack: true, callee: caller, Facts: call.Facts{CallID: s.newID("callid"), IncidentID: o.IncidentID, Caller: call.Caller{Callback: o.Number}}}
		o.Dialog, o.CallID = c.id, c.about.CallID
		c.report(o)
		c.dial(s.deskOn(line), departure{})
	})
	s.mu.Unlock()
	if c == nil {
		s.free(line, false, nil)
		return "", errStopping
	}
	<-reported
	return c.id, nil
}
