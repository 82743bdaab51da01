package call

import (
	"cmp"
	"slices"
	"time"
)

// Party is someone who is on a SIP call, or has been.
type Party struct {
	Role       Role      `json:"role"`
	State      Presence  `json:"state,omitempty"`
	URI        string    `json:"uri,omitempty"`
	Name       string    `json:"name,omitempty"`
	Number     string    `json:"number,omitempty"`
	Position   string    `json:"position,omitempty"`
	ListenOnly bool      `json:"listen_only,omitempty"`
	JoinedAt   time.Time `json:"joined_at,omitzero"`
	LeftAt     time.Time `json:"left_at,omitzero"`
}

// Role is the part that someone has in a call.
type Role string

// The roles.
const (
	RoleCaller      Role = "caller"
	RoleOperator    Role = "operator" // of a telematics provider
	RoleVehicle     Role = "vehicle"
	RoleParticipant Role = "participant" // anyone else whom the caller's side has brought along
	RoleCallTaker   Role = "call_taker"
	RoleAgency      Role = "agency" // anyone whom the centre has added, and who is not at one of its desks
	RoleSystem      Role = "system"
)

// SeeksHelp reports whether the role is on the caller's side of a call.
func (r Role) SeeksHelp() bool { return r != RoleCallTaker && r != RoleAgency && r != RoleSystem }

// Presence is where a party stands.
type Presence string

// The stages of a party. One who never answered goes from the first to the last.
const (
	Calling   Presence = "ringing"
	Connected Presence = "connected"
	Left      Presence = "left"
)

// stamped returns a party with the times that its state implies.
func (p Party) stamped(was Party, now time.Time) Party {
	if was.State == Left && p.State != Left { // someone else has its place
		was = Party{}
	}
	if p.JoinedAt = was.JoinedAt; p.State == Connected {
		p.JoinedAt = cmp.Or(was.JoinedAt, now)
	}
	if p.State == Left {
		p.LeftAt = cmp.Or(was.LeftAt, now)
	}
	return p
}

func (a Attendance) apply(t *Tracker) {
	e := t.byDialog[a.Dialog]
	if e == nil || e.State == Ended {
		return
	}
	t.revise(e)
	before := slices.Concat(e.Parties, make([]Party, len(a.Parties)))
	e.Parties = before[:max(len(e.Parties), len(a.Parties))]
	for i, p := range a.Parties {
		e.Parties[i] = p.stamped(before[i], t.now.Wall)
	}
	if e.Held, e.State = a.Held, Ringing; !a.Waiting {
		e.State, e.AnsweredAt = Active, cmp.Or(e.AnsweredAt, t.now.Wall)
	}

	if e.hasDesk() {
		t.desks.vacate(e)
		taking := slices.IndexFunc(e.Parties, func(p Party) bool { return p.isDesk() && p.State == Connected })
		if taking >= 0 {
			e.Position = e.Parties[taking].Position
		} else if a.Waiting {
			e.Position = ""
		}
	}
}

func (p Party) isDesk() bool { return p.Position != "" && !p.ListenOnly }

// hasDesk reports whether Spillway has brought the call to a desk itself, and so knows its position
// better than any spill.
func (r *Record) hasDesk() bool { return slices.ContainsFunc(r.Parties, Party.isDesk) }

// dismiss notes that no one is on the call any more.
func (r *Record) dismiss(now time.Time) {
	r.Held, r.Parties = false, slices.Clone(r.Parties)
	for i, p := range r.Parties {
		p.State = Left
		r.Parties[i] = p.stamped(p, now)
	}
}
