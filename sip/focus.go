package sip

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/roster"
	"spillway/sip/internal/wire"
	"spillway/sip/internal/xmltree"
)

// RFC 4575 leaves the names of roles open, so these are looked for in a user's roles, name and URI.
var (
	inVehicle  = regexp.MustCompile(`(?i)\b(vehicle|car|ivs|occupant|driver)\b`)
	isOperator = regexp.MustCompile(`(?i)\b(operator|agent|advis[oe]r)\b`)
	isCentre   = regexp.MustCompile(`(?i)^urn:service:|\bpsap\b|^sips?:(spillway|911)@|^tel:911$`)
)

// focus is a far end that mixes several parties itself, and says who they are.
type focus struct {
	roster roster.Roster
	seats  map[string]int // by URI
	us     string         // the URI that it called
}

// subscribe asks a focus to say who joins and leaves. It may well do so unasked.
func (l *leg) subscribe() {
	if strings.Contains(strings.ToLower(valueOf(l.invite, "Contact")), ";isfocus") {
		l.send(l.request(sipgo.SUBSCRIBE, l.contact(), sipgo.NewHeader("Event", "conference"),
			sipgo.NewHeader("Accept", "application/conference-info+xml"), sipgo.NewHeader("Expires", "3600")), answerWait, l.subscribed)
	}
}

func (l *leg) subscribed(response *sipgo.Response) {
	if response != nil && response.IsSuccess() && numberOf(response, "Expires") > 0 {
		l.timers.subscription.set(&l.conf.mailbox, seconds(numberOf(response, "Expires"))/2, l.subscribe)
	}
}

// follow takes any conference-info in a message that has come on a leg.
func (a *attendance) follow(leg int, f *focus, m sipgo.Message) {
	host := slices.IndexFunc(a.seats, func(s seat) bool { return s.leg == leg && !s.guest })
	for _, part := range body.Parts(contentTypeOf(m), m.Body()) {
		if host < 0 || !strings.Contains(string(part.Content), "conference-info") {
			continue
		}
		if root, err := xmltree.Parse(part.Content); err == nil && roster.Is(root) {
			a.update(host, f, slices.DeleteFunc(slices.Clone(f.roster.Update(root)), f.isUs))
		}
	}
}

func (f *focus) isUs(user roster.User) bool {
	return slices.ContainsFunc(slices.Concat([]string{user.URI, user.Name}, user.Roles, user.Endpoints), func(word string) bool {
		return word == f.us || isCentre.MatchString(word)
	})
}

func (a *attendance) update(host int, f *focus, users []roster.User) {
	if f.seats == nil {
		f.seats = map[string]int{}
	}
	for _, user := range users {
		i, known := f.seats[user.URI]
		if !known || a.seats[i].State == call.Left && user.Present {
			if i = a.seatFor(user, roleAmong(users, user, a.seats[host].Party), host, f); i < 0 {
				continue
			}
			f.seats[user.URI] = i
		}
		switch {
		case !user.Present:
			a.seats[i].State = call.Left
		case a.answered:
			a.seats[i].State = call.Connected
		}
	}
}

// seatFor finds a user's place: the host's own, a guest's that has had no name yet, or a new one.
func (a *attendance) seatFor(user roster.User, role call.Role, host int, f *focus) int {
	guest := seat{partyAt(role, wire.Address{URI: user.URI, Name: user.Name}), a.seats[host].leg, true}
	taken := slices.Collect(maps.Values(f.seats))
	for i, s := range a.seats {
		if s.leg == guest.leg && s.Role == role && s.State != call.Left && !slices.Contains(taken, i) {
			if s.guest {
				a.seats[i] = guest
			}
			return i
		}
	}
	if len(a.seats) == maxSeats {
		return -1
	}
	a.seats = append(a.seats, guest)
	return len(a.seats) - 1
}

// roleAmong takes a provider's call for a three-way one: whoever is neither we nor its operator,
// if there is just one such, is in the vehicle.
func roleAmong(users []roster.User, user roster.User, host call.Party) call.Role {
	role, others := roleOf(user, host), 0
	for _, u := range users {
		if roleOf(u, host) != call.RoleOperator {
			others++
		}
	}
	if role == call.RoleParticipant && host.Role == call.RoleOperator && others == 1 {
		return call.RoleVehicle
	}
	return role
}

func roleOf(user roster.User, host call.Party) call.Role {
	words := strings.Join(slices.Concat([]string{user.Name, user.URI}, user.Roles), " ")
	switch isTelematics := host.Role != call.RoleCaller; {
	case isTelematics && isOperator.MatchString(words):
		return call.RoleOperator
	case isTelematics && inVehicle.MatchString(words):
		return call.RoleVehicle
	case user.URI == host.URI || host.Number != "" && host.Number == call.ParseNumber(wire.Address{URI: user.URI}.User()):
		return host.Role
	}
	return call.RoleParticipant
}
