package roster

import (
	"cmp"
	"slices"
	"strings"

	"spillway/sip/internal/xmltree"
)

// User is someone who is on the bridge, or has been.
type User struct {
	URI, Name string
	Roles     []string
	Endpoints []string // their URIs
	Present   bool
}

// member is a user whom some document has named.
type member struct {
	uri, name string
	roles     []string
	endpoints []*endpoint
	gone      bool // deleted, or missing from a full list
	attended  bool // has been present at some time
}

type endpoint struct{ uri, status string }

func (m *member) user() User {
	u := User{URI: m.uri, Name: m.name, Roles: slices.Clone(m.roles), Present: m.isPresent()}
	for _, e := range m.endpoints {
		if e.uri != "" {
			u.Endpoints = append(u.Endpoints, e.uri)
		}
	}
	return u
}

// isPresent takes a bridge that gives no status at its word that the user is there.
func (m *member) isPresent() bool {
	hasStatus := slices.ContainsFunc(m.endpoints, func(e *endpoint) bool { return e.status != "" })
	return !m.gone && (!hasStatus || slices.ContainsFunc(m.endpoints, (*endpoint).isJoined))
}

// isJoined reports whether the endpoint is in the conference, heard or not (section 5.7.3).
func (e *endpoint) isJoined() bool {
	return e.status == "connected" || e.status == "on-hold" || e.status == "muted-via-focus"
}

// update takes a user element. It blanks no name or role, since those say who it is that has left.
func (m *member) update(n *xmltree.Node) {
	state := stateOf(n, full)
	if state == deleted {
		m.gone = true
		return
	}
	if state == full || m.gone {
		m.endpoints, m.gone = nil, false
	}
	m.name = cmp.Or(cut(n.Child("display-text").Text()), m.name)
	var roles []string
	for _, entry := range n.Child("roles").All("entry") {
		if role := cut(entry.Text()); role != "" && len(roles) < maxValues {
			roles = append(roles, role)
		}
	}
	if roles != nil {
		m.roles = roles
	}
	for _, element := range n.All("endpoint") {
		m.updateEndpoint(element)
	}
	m.attended = m.attended || m.isPresent()
}

func (m *member) updateEndpoint(n *xmltree.Node) {
	e := &endpoint{uri: cut(n.Attr("entity"))}
	if i := slices.IndexFunc(m.endpoints, func(known *endpoint) bool { return known.uri == e.uri }); i >= 0 {
		e = m.endpoints[i]
	} else if !admit(&m.endpoints, e, maxValues, func(known *endpoint) bool { return !known.isJoined() }) {
		return
	}
	switch status := strings.ToLower(cut(n.Child("status").Text())); stateOf(n, full) {
	case full:
		e.status = status
	case partial:
		e.status = cmp.Or(status, e.status)
	case deleted:
		e.status = "disconnected"
	}
	// A vehicle may have hung up before the operator rang us.
	m.attended = m.attended || strings.EqualFold(n.Child("disconnection-method").Text(), "departed")
}
