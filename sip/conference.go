package sip

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/switchboard"
)

// conference is one call: its legs, and the audio that joins them. One goroutine, in run, owns it
// and all its legs, and reports its events. Everything else leaves errands in its mailbox.
type conference struct {
	mailbox
	attendance
	server *Server
	order  int // of arrival
	legs   []*leg
	over   bool
	labels []string // under which the server has filed it; guarded by its lock

	about   about
	fetches fetches
	tape    *tape

	chat      *chat.Session // nil unless it has had messages, or may
	chatTimer timer
	chatDue   time.Time
	owed      sync.WaitGroup // answers to messages that are being stored
	pager     *pager
	sender    string      // under which the server has filed it, for MESSAGE
	via       call.Medium // in which the caller last wrote

	automatic bool                // Spillway answers it itself
	ticket    *switchboard.Ticket // while it waits for a desk
	held      bool
	deadline  timer // of a test call, or for the first 180

	pending       timer // while a REFER of ours awaits its outcome
	referral      string
	referAccepted bool

	lastWords []func() // done once the end has been reported, so that whatever a far end does next finds the call over
}

// open starts a call with its first errand, or returns nil if the server is stopping. It needs the server's lock.
func (s *Server) open(first func(*conference)) *conference {
	if s.stopping.Err() != nil {
		return nil
	}
	s.lastCall++
	c := &conference{server: s, order: s.lastCall, automatic: s.board == nil}
	c.id, c.waiting, c.bell = call.Dialog(fmt.Sprint(s.lastCall)), true, make(chan struct{}, 1)
	c.told.Waiting, s.conferences[c.id] = true, c
	s.calls.Go(func() { c.run(func() { first(c) }) })
	return c
}

// run takes the call from its first errand to its end.
func (c *conference) run(first func()) {
	for c.do(first); !c.over; {
		select {
		case <-c.bell:
			for _, errand := range c.collect(false) {
				c.do(errand)
			}
		case <-c.server.stopping.Done():
			c.do(c.shutDown)
		}
	}
	for _, errand := range c.collect(true) {
		c.do(errand)
	}
}

// do does an errand, and then brings the record and the audio into line with whatever it changed.
func (c *conference) do(errand func()) {
	finished := c.server.guard(func() {
		if errand(); !c.over {
			c.advanceChat()
		}
		if !c.over {
			c.patch()
			c.tell(c.report)
			c.say()
		}
	})
	if !finished && !c.over {
		c.server.guard(c.fail)
		c.over = true
	}
}

func (c *conference) say() {
	for len(c.lastWords) > 0 {
		say := c.lastWords[0]
		c.lastWords = c.lastWords[1:]
		say()
	}
}

func (c *conference) report(event call.Event) { c.server.out.Report(event) }

func (c *conference) warn(format string, args ...any) {
	c.report(call.Warning{Dialog: c.id, Text: fmt.Sprintf(format, args...)})
}

func (c *conference) shutDown() {
	if c.isText() {
		c.chat.Interrupt()
	}
	c.cutOff(call.Shutdown, words.If(c.answered || c.isText(), "the call was cut off because Spillway was stopped: call back"))
}

func (c *conference) fail() {
	c.cutOff(call.Interrupted, "the call was cut off by a fault in Spillway: call back")
}

func (c *conference) cutOff(reason call.EndReason, warning string) {
	for _, l := range c.legs {
		l.farewell.warning = warning
	}
	if warning != "" {
		c.warn("%s", warning)
	}
	c.end(call.Hangup{Reason: reason})
}

// end dismisses every leg that is left.
func (c *conference) end(how call.Hangup) {
	if c.over {
		return
	}
	c.over = true
	c.server.guard(func() {
		c.stopHunting()
		c.pending.stop()
		c.deadline.stop()
		for _, l := range c.legs {
			l.farewell.reason = how.Reason
		}
		c.dismiss(slices.Clone(c.legs))
		c.tape.stop()
		if c.chatTimer.stop(); c.chat != nil {
			c.chat.Abandon()
		}
	})
	c.server.retire(c)
	how.Dialog = c.id
	c.report(how)
	c.say()
}

func (c *conference) dismiss(legs []*leg) {
	for _, l := range legs {
		l.line.hush()
	}
	for _, l := range legs {
		l.dismiss()
	}
}

// find returns the first leg that passes a test, or nil.
func (c *conference) find(test func(*leg) bool) *leg {
	if i := slices.IndexFunc(c.legs, test); i >= 0 {
		return c.legs[i]
	}
	return nil
}

// legsThat returns all that do, in a list that stays as it is while they come and go.
func (c *conference) legsThat(test func(*leg) bool) []*leg {
	return slices.DeleteFunc(slices.Clone(c.legs), func(l *leg) bool { return !test(l) })
}

func (c *conference) has(test func(*leg) bool) bool { return c.find(test) != nil }

// caller returns the leg of the person in trouble, or nil until that is up.
func (c *conference) caller() *leg {
	if l := c.find(func(l *leg) bool { return l.up && l.party.Role == call.RoleVehicle }); l != nil {
		return l
	}
	return c.find(func(l *leg) bool { return l.up && l.seeksHelp() })
}

// lost decides what becomes of the call now that a leg has gone, for the reason given.
func (c *conference) lost(l *leg, how call.Hangup) {
	switch {
	case c.over:
	case l.seeksHelp() && !c.has((*leg).seeksHelp):
		c.deserted(l, how)
	case l.seeksHelp() || l.hunting:
	case c.about.isCallBack && !c.answered:
		c.end(how)
	default:
		c.attend(l.up && how.Reason == call.Released, l.up && l.party.Role == call.RoleCallTaker && !l.party.ListenOnly)
	}
}

// deserted ends the call, whose last leg on the caller's side has gone.
func (c *conference) deserted(l *leg, how call.Hangup) {
	switch hungUp := how.Reason == call.CallerHungUp; {
	case hungUp && c.pending.isSet() && c.referAccepted:
		c.warn(unconfirmedTransfer)
		c.referred()
	case hungUp && c.waiting && !c.about.isCallBack:
		how.Abandoned = true
	case c.answered && !l.up && l.invite == nil: // the operator had left, and the vehicle could not be reached
		how.Reason = call.CallerHungUp
	}
	c.end(how)
}

// attend sees that a caller is never left alone, unless by someone's choice. It follows the end
// of a leg on the centre's side, which may have been released by its party, and may have been a desk's.
func (c *conference) attend(released, wasDesk bool) {
	isDesk := func(l *leg) bool { return l.helps() && l.party.Role == call.RoleCallTaker }
	isComing := func(l *leg) bool { return !l.up && !l.seeksHelp() && !l.party.ListenOnly }
	switch {
	case c.automatic || c.ticket != nil || c.pending.isSet():
	case wasDesk && !released && !c.has(isDesk):
		c.hunt()
	case c.has((*leg).helps) || c.has(isComing):
		c.held = c.held && c.has(isDesk) // no one else could take it off hold
	case !released || c.held:
		c.hunt()
	case !c.has(func(l *leg) bool { return l.party.ListenOnly }):
		c.end(call.Hangup{Reason: call.Released})
	}
}
