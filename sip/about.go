package sip

import (
	"cmp"
	"slices"

	"spillway/internal/call"
	"spillway/sip/internal/body"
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
