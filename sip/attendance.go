package sip

import (
	"slices"

	"spillway/internal/call"
)

// maxSeats bounds the parties that one record lists. Past it, each takes the place of the last that has left.
const maxSeats = 64

// attendance is who is on a call, live or in a capture. Legs are known to it by their numbers.
type attendance struct {
	id    call.Dialog
	seats []seat

	waiting, onHold bool
	answered        bool // it has been, at some time
	told            call.Attendance
}

// seat is a party, and the leg that carries it.
type seat struct {
	call.Party
	leg   int
	guest bool // another party's leg brings it along
}

// seat gives a leg's party its place, with any that it brings along. A party that was only a guest
// has now come by a leg of its own.
func (a *attendance) seat(leg int, parties ...call.Party) {
	for n, p := range parties {
		s := seat{p, leg, n > 0}
		i := slices.IndexFunc(a.seats, func(o seat) bool { return o.Role == p.Role && o.State != call.Left && (o.guest || s.guest) })
		switch {
		case i >= 0 && !s.guest:
			a.seats[i] = s
		case i < 0 && len(a.seats) < maxSeats:
			a.seats = append(a.seats, s)
		case i < 0:
			a.seats[a.lastVacated()] = s
		}
	}
}

func (a *attendance) lastVacated() int {
	for i, s := range slices.Backward(a.seats) {
		if s.State == call.Left {
			return i
		}
	}
	return len(a.seats) - 1
}

// mark moves on all who are on a leg.
func (a *attendance) mark(leg int, state call.Presence) {
	for i, s := range a.seats {
		if s.leg == leg && s.State != call.Left {
			a.seats[i].State = state
		}
	}
}

// hasOwnLeg reports whether someone in a role is on the call by a leg of their own.
func (a *attendance) hasOwnLeg(role call.Role) bool {
	return slices.ContainsFunc(a.seats, func(s seat) bool { return s.Role == role && !s.guest && s.State != call.Left })
}

func (a *attendance) answer() { a.waiting, a.answered = false, true }

func (a *attendance) parties() (parties []call.Party) {
	for _, s := range a.seats {
		parties = append(parties, s.Party)
	}
	return parties
}

// seatFirst seats the parties of a call's first INVITE, which its own event reports.
func (a *attendance) seatFirst(leg int, parties []call.Party) {
	a.seat(leg, parties...)
	a.told = call.Attendance{Parties: a.parties(), Waiting: true}
}

// tell reports any change.
func (a *attendance) tell(report func(call.Event)) {
	now := call.Attendance{Dialog: a.id, Parties: a.parties(), Waiting: a.waiting, Held: a.onHold}
	if now.Waiting != a.told.Waiting || now.Held != a.told.Held || !slices.Equal(now.Parties, a.told.Parties) {
		a.told = now
		report(now)
	}
}
