package sip

import (
	"fmt"
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

// watchedCall is a call in a capture, with all its legs. It follows what a conference decides.
type watchedCall struct {
	attendance
	monitor *Monitor
	about   about
	legs    []*watched
	chat    *watchedChat
	labels  []string
}

// place makes a new dialog a leg of the call that it belongs to, or else the first of a new one.
func (m *Monitor) place(w *watched, invite *sipgo.Request) {
	if w.label = labelOf(invite); m.placeDialled(w) {
		return
	}
	w.label, w.unloaded, w.focus.us = legLabel{}, w.seq, addresses(invite, "To")[0].URI
	in, load := m.rules.describe(call.Dialog(fmt.Sprint(w.serial)), invite)
	if slices.ContainsFunc(load.references, func(r reference) bool { return r.isLocation }) {
		in.Warnings = append(in.Warnings, "the call points to a location, which a replay does not fetch")
	}
	if !m.placeBeside(w, invite, in) && !m.placeWithVehicle(w, in) {
		c := m.newCall(w, about{Facts: in.Facts, isTest: in.Test})
		c.seatFirst(w.serial, in.Parties)
		c.take(w, in.Parties[0])
		m.report(in)
	}
	w.call.file()
	w.call.follow(w.serial, &w.focus, invite)
	w.call.tell(m.report)
}

func (m *Monitor) newCall(first *watched, a about) *watchedCall {
	m.up++
	c := &watchedCall{monitor: m, about: a}
	c.id, c.waiting, c.told.Waiting = call.Dialog(fmt.Sprint(first.serial)), true, true
	return c
}

// placeDialled takes an INVITE that Spillway sent for a call in the capture.
func (m *Monitor) placeDialled(w *watched) bool {
	var c *watchedCall
	switch sameID := m.calls[w.label.of]; {
	case w.label.of == w.callID && w.label.callBack != "":
		c = m.newCall(w, about{isCallBack: true})
		m.report(call.Outgoing{Dialog: c.id, Number: w.label.callBack})
	case len(sameID) == 0:
		return false
	default:
		c = sameID[len(sameID)-1].call
	}
	if len(c.legs) == 0 && c.id != call.Dialog(fmt.Sprint(w.serial)) { // the call has just ended
		w.call = c
		w.close()
		return true
	}
	if c.take(w, w.label.party); w.label.hunting {
		c.waiting = c.waiting || !c.has((*watched).helps)
	} else {
		c.seat(w.serial, w.party)
	}
	c.tell(m.report)
	return true
}

func (m *Monitor) placeBeside(w *watched, invite *sipgo.Request, in *call.Invite) bool {
	key, _, replaces := dialogNamedBy(invite)
	i := slices.IndexFunc(m.calls[key.callID], func(o *watched) bool { return o.answered && !o.over })
	if i < 0 {
		return false
	}
	other := m.calls[key.callID][i]
	if replaces {
		w.replaced = other
	}
	c, party := other.call, partyBeside(other.party, replaces, in)
	c.seat(w.serial, party)
	c.take(w, party)
	c.unload(w, invite)
	return true
}

func (m *Monitor) placeWithVehicle(w *watched, in *call.Invite) bool {
	for _, label := range labels(in.Facts) {
		for _, c := range lastFew(m.labelled[label]) {
			party := in.Parties[0]
			if party.Role = c.about.roleFor(in, &c.attendance); party.Role != "" {
				m.report(c.about.addLeg(w.serial, party.Role, in, &c.attendance))
				c.take(w, party)
				return true
			}
		}
	}
	return false
}

// take adds a leg, and says whose audio is to be listened to. What Spillway sends to a party that
// it has called is the others' audio over again.
func (c *watchedCall) take(w *watched, p call.Party) {
	w.call, w.party, c.legs = c, p, append(c.legs, w)
	own := party{dialog: c.id, role: p.Role, leg: 2 * w.serial, isPrincipal: len(c.legs) == 1 && p.Role.SeeksHelp()}
	centre := party{dialog: c.id, role: call.RoleCallTaker, leg: 2*w.serial + 1}
	switch {
	case !w.isDialled():
		w.caller = own
		if own.isPrincipal {
			w.callee = centre
		}
	case c.about.isCallBack && p.Role == call.RoleCaller:
		own.isPrincipal = true
		w.caller, w.callee = centre, own
	case p.Role.SeeksHelp():
		w.callee = own
	}
}

func (c *watchedCall) file() {
	for _, label := range labels(c.about.Facts) {
		if !slices.Contains(c.labels, label) && len(c.labels) < maxLabels {
			c.labels, c.monitor.labelled[label] = append(c.labels, label), append(c.monitor.labelled[label], c)
		}
	}
}

func (c *watchedCall) unload(w *watched, request *sipgo.Request) {
	load := c.monitor.rules.unload(c.id, request)
	load.tell(c.monitor.report)
	c.about.learn(load.Facts)
	c.file()
	c.follow(w.serial, &w.focus, request)
	c.tell(c.monitor.report)
}

func (c *watchedCall) has(test func(*watched) bool) bool { return slices.ContainsFunc(c.legs, test) }

func (c *watchedCall) connect(w *watched) {
	if w.answered = true; w.label.hunting {
		c.seat(w.serial, w.party)
	}
	isCaller := func(o *watched) bool { return o.answered && o.party.Role.SeeksHelp() }
	if c.mark(w.serial, call.Connected); isCaller(w) && !c.answered || c.has((*watched).helps) && c.has(isCaller) {
		c.answer()
	}
	if w.label.transfer != "" {
		c.monitor.report(call.Passed{Dialog: c.id, To: w.label.transfer})
	}
	if w.replaced != nil && !w.replaced.over {
		w.replaced.end(call.Released, false)
	}
	c.tell(c.monitor.report)
}

// lost ends the call with the last leg on the caller's side.
func (c *watchedCall) lost(w *watched, how call.Hangup) {
	m := c.monitor
	c.legs = slices.DeleteFunc(c.legs, func(o *watched) bool { return o == w })
	c.mark(w.serial, call.Left)
	if len(c.legs) > 0 && (c.answered || !c.about.isCallBack) && (!w.party.Role.SeeksHelp() || c.has(func(o *watched) bool { return o.party.Role.SeeksHelp() })) {
		c.waiting = c.waiting || w.helps() && how.Reason == call.Unreachable && !c.has((*watched).helps)
		c.tell(m.report)
		return
	}
	for _, other := range c.legs {
		other.close()
	}
	for _, label := range c.labels {
		unlabel(m.labelled, label, c)
	}
	if c.about.isCallBack && !c.answered && how.Reason == call.CallerHungUp {
		how.Reason = call.Released
	}
	c.legs, how.Dialog = nil, c.id
	m.up--
	m.report(how)
}
