package eido

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"spillway/internal/call"
)

// begin fills the root, the agency and the call itself.
func (d *draft) begin() {
	r, domain := d.r, d.agency.domain()
	d.prologue, d.Version, d.Issuer = d.named(IncidentID(r, d.agency)), "1.0", domain
	d.Agencies = []agency{{prologue: d.named(domain), Card: jCard(d.agency.Name), Roles: []string{"CallReceiving"}, Types: []string{"psap"}}}
	d.call = callInformation{
		prologue: d.named(cmp.Or(r.CallID, d.agency.urn(r, "callid"))),
		Type:     "emergency", LocalType: string(r.Kind), Direction: "incoming", State: state(r),
		StartedAt: stamp(cmp.Or(r.StartedAt, r.AnsweredAt, r.UpdatedAt)), AnsweredAt: stampIfKnown(r.AnsweredAt),
	}
	if r.Kind == call.Admin || r.Test {
		d.call.Type = "nonEmergency"
	}
	if r.Test {
		d.call.LocalType = "test"
	}
	if r.Outgoing {
		d.call.Direction = "outgoing"
	}
	if r.IncidentID != "" && r.Raw != "" { // a spill may have come before the INVITE, and been issued under a derived id
		add(&d.Merges, merge{d.part("merge"), d.agency.urn(r, "incidentid"), "REPLACED"})
	}
}

// state keeps to the words that the schema quotes from the registry. The notes say the rest.
func state(r *call.Record) string {
	switch r.State {
	case call.Ended:
		return "callEnd"
	case call.Active:
		return "callAnswered"
	}
	return "callBegin"
}

// addAgents adds each desk that has been on the call. The call refers to the one that has it first.
func (d *draft) addAgents() {
	positions, names := []string{d.r.Position}, map[string]string{}
	for _, p := range d.r.Parties {
		if p.Role == call.RoleCallTaker && !p.ListenOnly && (p.State == call.Connected || !p.JoinedAt.IsZero()) {
			positions, names[p.Position] = append(positions, p.Position), p.Name
		}
	}
	for i, position := range positions {
		if position == "" || slices.Contains(positions[:i], position) {
			continue
		}
		d.call.Agents = append(d.call.Agents, add(&d.Agents, agent{
			prologue: d.named("position-" + url.QueryEscape(position) + "@" + d.agency.domain()),
			Card:     jCard(names[position]), Position: position, Roles: []string{"Call Taking"}, Agency: d.UpdatedBy,
		}))
	}
}

func (d *draft) addCallback() {
	c := callback{prologue: d.part("callback")}
	if number := d.r.Caller.Callback; d.r.Caller.CanCallBack && d.reaches(number) {
		c.URIs = []string{telephone(number)}
	}
	if t := d.r.Telematics; t != nil && d.reaches(t.VehicleNumber) {
		c.Other = otherNumber{d.part("vehicle number"), telephone(t.VehicleNumber), "The vehicle itself"}
	}
	if c.URIs != nil || c.Other.URI != "" {
		d.call.Callback = add(&d.Callbacks, c)
	}
}

func (d *draft) reaches(number string) bool {
	return call.Dialable(number) && number != d.r.Caller.PANI
}

// addPersons adds the caller. A telematics operator is one too, but is not where the vehicle is.
func (d *draft) addPersons() {
	p := person{prologue: d.part("caller"), Roles: []string{"Caller"}, Calls: []string{d.call.ID}, Callback: d.call.Callback}
	if name := d.r.Caller.Name; name != "" {
		p.Details.Names = []niemName{{niem(name)}}
	}
	if d.r.Kind != call.Telematics && len(d.Locations) > 0 && d.Locations[0].Type == ofCaller {
		p.Locations = []reference{d.Locations[0].reference()}
	}
	d.call.Persons = []reference{add(&d.Persons, p)}
}

// telephone returns a tel URI for a number, and any other contact as it is.
func telephone(contact string) string {
	switch number := call.ParseNumber(contact); {
	case strings.HasPrefix(number, "+"):
		return "tel:" + number
	case len(number) == 10:
		return "tel:+1" + number
	}
	return contact
}

// jCard returns a card (RFC 7095) that has only a name.
func jCard(name string) string {
	if name == "" {
		return ""
	}
	none := struct{}{}
	card, _ := json.Marshal([]any{"vcard", [][]any{{"version", none, "text", "4.0"}, {"fn", none, "text", name}}}) // strings cannot fail
	return string(card)
}
