package feed

import (
	"cmp"

	"spillway/ali"
	"spillway/internal/call"
)

// translate puts a spill into the record's terms.
func translate(s ali.Spill) *call.Spill {
	event := &call.Spill{
		Facts: call.Facts{
			Kind:     cmp.Or(call.Kind(s.Service), call.Unknown),
			Class:    s.Class,
			ESN:      s.ESN,
			Provider: call.Provider{ID: s.CompanyID, Name: s.Carrier},
			Caller:   call.Caller{Callback: s.Callback, PANI: s.PANI, MainNumber: s.Pilot, Name: s.Name},
			PSAP:     s.PSAP,
			Comments: s.Comments,
			NotFound: s.NotFound,
			Inferred: s.Inferred,
			Raw:      s.Text,
		},
		Stamp:    s.Stamp,
		Damaged:  s.Damage != ali.Intact,
		Warnings: s.Problems,
	}
	if event.Damaged {
		event.Warnings = append([]string{"the spill's frame " + s.Damage.String() + ": confirm the number and the location"}, s.Problems...)
	}
	if len(s.Agencies) > 0 {
		event.Agencies = make([]call.Agency, len(s.Agencies))
		for i, agency := range s.Agencies {
			event.Agencies[i] = call.Agency(agency)
		}
	}
	event.Location, event.Tower = locate(s)
	if l := &event.Location; l.Describes != "" {
		l.Source, l.Inferred, l.Damaged = call.SourceALI, s.Inferred || s.Service == "", event.Damaged
	}
	return event
}

// locate keeps the tower's address and position apart from the caller's.
func locate(s ali.Spill) (location call.Location, tower call.Address) {
	a, fix := s.Address, s.Fix
	address := call.Address{HouseNumber: a.HouseNumber, Street: a.Street, Detail: a.Detail, Community: a.Community, State: a.State}
	if a.Tower {
		tower, address = address, call.Address{}
	}
	if address != (call.Address{}) {
		location = call.Location{Describes: call.OfCaller, Address: address}
	}
	if !fix.Known() || fix.Tower && address.Street != "" {
		return location, tower
	}

	location.Describes = call.OfCaller
	if fix.Tower {
		location = call.Location{Describes: call.OfTower}
	}
	location.Lat, location.Lon, location.Method = fix.Lat, fix.Lon, fix.Method
	location.UncertaintyM, location.ConfidencePct = fix.UncertaintyM, fix.ConfidencePct
	location.AltitudeM, location.AltitudeErrorM = fix.AltitudeM, fix.AltitudeUncertaintyM
	return location, tower
}

// summarise puts a CDR block into the record's terms.
func summarise(c ali.CDR) *call.Summary {
	s := &call.Summary{
		Facts:   call.Facts{Kind: call.Unknown, Position: c.Position, Caller: call.Caller{Callback: c.Callback, PANI: c.PANI}},
		Started: c.Started, Answered: c.Answered, Ended: c.Ended,
		Abandoned: c.Abandoned, Outgoing: c.Outgoing, TTY: c.TTY, Dialled: c.Dialled, Text: c.Text, Warnings: c.Problems,
	}
	switch {
	case c.Admin:
		s.Kind, s.Caller.Name = call.Admin, c.Name
	case c.Cellular:
		s.Kind = call.Wireless
	}
	for _, spill := range c.Spills {
		s.Spills = append(s.Spills, translate(spill))
	}
	for _, transfer := range c.Transfers {
		s.Transfers = append(s.Transfers, call.Transfer{At: transfer.At.UTC(), To: transfer.To})
	}
	for i, line := range c.Typed {
		m := call.Message{At: line.At.UTC(), From: call.RoleSystem, Via: call.TTY, Text: line.Text, Turn: i}
		if line.Caller {
			m.From = call.RoleCaller
		}
		s.Transcript = append(s.Transcript, m)
	}
	return s
}
