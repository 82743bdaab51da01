package sip

import (
	"cmp"
	"crypto/rand"
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/wire"
)

// place makes a new INVITE a leg of the call that it belongs to, or else the first of this one.
func (c *conference) place(l *leg) {
	s := c.server
	in, load := s.rules.describe(c.id, l.invite)
	l.dialog = s.dialogOf(l.invite, l.tag)
	if other, replaces := s.legNamedBy(l.invite); other != nil && other.conf.consult(func() bool { return other.conf.takeBeside(other, replaces, l, in, load) }) {
		c.giveWay()
		return
	}
	for _, host := range s.file(c, labels(in.Facts)) {
		if host.consult(func() bool { return host.takeLeg(l, in, load) }) {
			c.giveWay()
			return
		}
	}

	c.begin(in, l.number)
	if c.about.of, l.isFirst = l.callID, true; in.IsText {
		c.converse(chat.Terms{HasCommands: true}, s.rules.readerFor(l.invite))
	}
	c.admit(l, in.Parties[0], load)
}

// begin gives a call that has come in its record.
func (c *conference) begin(in *call.Invite, leg int) {
	if s := c.server; in.Kind != call.Admin {
		in.CallID, in.IncidentID = cmp.Or(in.CallID, s.newID("callid")), cmp.Or(in.IncidentID, s.newID("incidentid"))
	}
	c.about = about{Facts: in.Facts, isTest: in.Test}
	c.about.Location = in.Best()
	c.automatic = c.automatic || in.Test
	c.seatFirst(leg, in.Parties)
	c.report(in)
}

// giveWay ends a call that has turned out to be a leg of another, and so has no record.
func (c *conference) giveWay() {
	c.over = true
	c.server.retire(c)
}

// newID makes an i3 identifier, for a call that came without.
func (s *Server) newID(kind string) string {
	return "urn:emergency:uid:" + kind + ":" + rand.Text() + ":" + s.domain
}

// takeLeg reports whether an INVITE has joined this call as its operator or its vehicle.
func (c *conference) takeLeg(l *leg, in *call.Invite, load cargo) bool {
	role := c.about.roleFor(in, &c.attendance)
	if c.over || role == "" {
		return false
	}
	c.report(c.about.addLeg(l.number, role, in, &c.attendance))
	for _, other := range c.legs {
		if i := slices.IndexFunc(c.seats, func(s seat) bool { return s.leg == other.number && !s.guest }); i >= 0 {
			other.party.Role = c.seats[i].Role
		}
	}
	party := in.Parties[0]
	party.Role = role
	c.admit(l, party, load)
	return true
}

// dialogNamedBy reads an INVITE's Replaces or Join header (RFC 3891 and 3911).
func dialogNamedBy(invite *sipgo.Request) (key dialogKey, ourTag string, replaces bool) {
	named := wire.ParseAddress(cmp.Or(valueOf(invite, "Replaces"), valueOf(invite, "Join")))
	return dialogKey{named.URI, named.Param("from-tag")}, named.Param("to-tag"), valueOf(invite, "Replaces") != ""
}

// partyBeside is who an INVITE is, that replaces or joins another party's dialog.
func partyBeside(other call.Party, replaces bool, in *call.Invite) call.Party {
	party := in.Parties[0]
	switch {
	case replaces:
		party.Role, party.ListenOnly, party.Position = other.Role, other.ListenOnly, other.Position
	case other.Role == call.RoleOperator:
		party.Role = call.RoleVehicle
	case other.Role == call.RoleVehicle:
		party.Role = call.RoleOperator
	case other.Role.SeeksHelp():
		party.Role = call.RoleParticipant
	default:
		party.Role = call.RoleAgency
	}
	return party
}

// takeBeside reports whether an INVITE has joined this call, in the place of another leg or beside it.
func (c *conference) takeBeside(other *leg, replaces bool, l *leg, in *call.Invite, load cargo) bool {
	if other.gone.Load() || !other.up || len(c.legs) >= maxLegs {
		return false
	}
	party := partyBeside(other.party, replaces, in)
	if replaces {
		l.replaced = other
	}
	c.seat(l.number, party)
	if load.Dialog = c.id; party.Role.SeeksHelp() {
		load.tell(c.report)
	}
	c.admit(l, party, load)
	return true
}
