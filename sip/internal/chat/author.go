package chat

import (
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/cpim"
	"spillway/sip/internal/wire"
)

// authors knows who is on a session. It goes by envelopes alone, since anyone can type a name.
type authors struct {
	rules    *Rules
	texter   []string // its addresses
	referrer string   // who transferred the session to us, if signalling says
}

func newAuthors(rules *Rules, sender []string) authors {
	a := authors{rules: rules}
	for _, address := range sender {
		if who := Identity(address); who != "" && a.agencyAt(who, "") == nil && !a.isControlCentre(who) {
			a.texter = append(a.texter, who)
		}
	}
	return a
}

// ReferredBy says who transferred the session to us. Signalling may then have come from them, so
// only a number in it is taken for the texter.
func (a *authors) ReferredBy(address string) {
	a.referrer = Identity(address)
	a.texter = slices.DeleteFunc(a.texter, func(who string) bool { return who == a.referrer || !IsNumber(who) })
}

// Identity is an address without all that can differ between two ways of writing it. It is empty
// for one that names nobody.
func Identity(address string) string {
	if number := call.ParseNumber(wire.Address{URI: address}.User()); len(number) >= 7 {
		return number
	}
	address, _, _ = strings.Cut(strings.ToLower(address), ";")
	if scheme, rest, _ := strings.Cut(address, ":"); slices.Contains([]string{"sip", "sips", "im", "pres", "tel"}, scheme) {
		address = rest
	}
	address, _, _ = strings.Cut(address, ":")
	if user, _, _ := strings.Cut(address, "@"); slices.Contains(nobodies, user) || strings.HasSuffix(address, "invalid") {
		return ""
	}
	return address
}

var nobodies = []string{"anonymous", "unknown", "unavailable", "restricted", "private"}

// IsNumber reports whether an identity is a telephone number.
func IsNumber(identity string) bool {
	return identity != "" && strings.Trim(identity, "+0123456789") == ""
}

func (a *authors) agencyAt(who, displayName string) *Agency {
	user, _, _ := strings.Cut(who, "@")
	return a.rules.agency(func(listed Agency) bool {
		return who == Identity(listed.URI) || listed.URI == "" && (strings.EqualFold(user, listed.code()) || strings.EqualFold(displayName, listed.Name))
	})
}

func (a *authors) isControlCentre(who string) bool {
	return slices.ContainsFunc(a.rules.ControlCentre, func(uri string) bool { return Identity(uri) == who })
}

// author shows no one as the texter who is not known to be.
func (a *authors) author(m cpim.Message) (call.Role, *Agency) {
	who := Identity(m.From)
	if who == "" || slices.Contains(a.texter, who) {
		return call.RoleCaller, nil
	}
	switch agency := a.agencyAt(who, m.FromName); {
	case agency != nil:
		return call.RoleAgency, agency
	case a.isControlCentre(who):
		return call.RoleSystem, nil
	case len(a.texter) > 0 || who == a.referrer:
	case IsNumber(who) || a.referrer == "" && strings.Contains(who, "@"): // the session itself named nobody
		a.texter = []string{who}
		return call.RoleCaller, nil
	}
	return call.RoleAgency, nil
}
