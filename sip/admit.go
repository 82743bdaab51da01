package sip

import (
	"cmp"
	"crypto/rand"
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/wire"
)

// about is what a call's own legs have said of it, as far as its signalling needs to know.
type about struct {
	call.Facts
	of         string // the Call-ID of its first leg
	isTest     bool
	isCallBack bool
	callee     callee      // of a call back
	location   []body.Part // its latest by value, to pass on with a transfer
	references []string    // and by reference
}

// learn keeps what a further leg or message adds.
func (a *about) learn(f call.Facts) {
	a.CallID, a.IncidentID, a.Telematics = cmp.Or(a.CallID, f.CallID), cmp.Or(a.IncidentID, f.IncidentID), a.Telematics.With(f.Telematics)
	if f.Kind == call.Telematics {
		a.Kind = f.Kind
	}
}

// labels are the values by which the legs of one vehicle's call find each other.
func labels(f call.Facts) (all []string) {
	if f.CallID != "" {
		all = append(all, f.CallID)
	}
	if f.Telematics != nil && f.Telematics.CaseNumber != "" {
		all = append(all, "case "+f.Telematics.CaseNumber)
	}
	return all
}

// roleFor says whether an INVITE is a further leg of this telematics call, and whose. A wrong join
// would hide a vehicle, so anything that tells the two apart makes them two calls.
func (a *about) roleFor(in *call.Invite, present *attendance) call.Role {
	none := &call.TelematicsData{}
	ours, theirs := cmp.Or(a.Telematics, none), cmp.Or(in.Telematics, none)
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	sameID := a.CallID != "" && a.CallID == in.CallID
	sameCase := ours.CaseNumber != "" && ours.CaseNumber == theirs.CaseNumber && !differ(ours.Provider, theirs.Provider)
	if a.Kind != call.Telematics && in.Kind != call.Telematics || !a.mayHaveLegs() || in.Test || in.IsText || !sameID && !sameCase ||
		differ(ours.CaseNumber, theirs.CaseNumber) || differ(ours.Vehicle.VIN, theirs.Vehicle.VIN) {
		return ""
	}
	roles := []call.Role{call.RoleVehicle, call.RoleOperator}
	if in.Parties[0].Role == call.RoleOperator {
		slices.Reverse(roles)
	}
	if roles = slices.DeleteFunc(roles, present.hasOwnLeg); len(roles) == 0 {
		return ""
	}
	return roles[0]
}

func (a *about) mayHaveLegs() bool { return !a.isTest && !a.isCallBack && a.Kind != call.Text }

// addLeg takes in what a further leg of a telematics call says, and returns the event for the record.
func (a *about) addLeg(leg int, role call.Role, in *call.Invite, present *attendance) call.Carried {
	party := in.Parties[0]
	party.Role = role
	for i, s := range present.seats { // the first leg came with no sign of what it was
		if s.Role == call.RoleCaller {
			present.seats[i].Role = map[call.Role]call.Role{call.RoleVehicle: call.RoleOperator, call.RoleOperator: call.RoleVehicle}[role]
		}
	}
	present.seat(leg, party)

	carried := in.Carried
	carried.Dialog, carried.Kind, carried.Caller = present.id, call.Telematics, call.Caller{}
	carried.Telematics = (&call.TelematicsData{VehicleNumber: present.vehicleNumber()}).With(in.Telematics)
	a.learn(carried.Facts)
	return carried
}

// vehicleNumber is that of the vehicle's own leg, unless the call centre has put its own there.
func (a *attendance) vehicleNumber() (number string) {
	for _, s := range a.seats {
		isCentres := slices.ContainsFunc(a.seats, func(o seat) bool { return o.Role == call.RoleOperator && o.Number == s.Number })
		if s.Role == call.RoleVehicle && call.Dialable(s.Number) && !isCentres {
			number = s.Number
		}
	}
	return number
}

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
	if load.Dialog = c.id; !load.isEmpty() && party.Role.SeeksHelp() {
		c.report(load.Carried)
	}
	c.admit(l, party, load)
	return true
}
