// Package roster reads conference-info documents (RFC 4575), in which a telematics provider that
// mixes the audio itself says who is on its bridge.
package roster

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// Limits of one roster. A provider's bridge has three or four users.
const (
	maxUsers  = 16
	maxValues = 8   // roles or endpoints of a user
	maxText   = 200 // characters of a value
)

// How much of an element a document gives (section 4.4).
const (
	full    = "full"
	partial = "partial"
	deleted = "deleted"
)

// Roster is a bridge's users, as its documents so far describe them. The zero value is ready.
type Roster struct {
	conference string
	next       uint64 // the lowest version that is news
	members    []*member
}

// Is reports whether the root is that of a conference-info document.
func Is(root *xmltree.Node) bool { return root.Is("conference-info") }

// Update applies a document, and returns all who have been on the bridge, in the order in which they
// were first named. A document that is stale, repeated or cut short changes nothing.
func (r *Roster) Update(root *xmltree.Node) []User {
	if Is(root) && root.Whole() && r.advance(root) {
		r.apply(root)
	}
	var users []User
	for _, m := range r.members {
		if m.attended {
			users = append(users, m.user())
		}
	}
	return users
}

// advance takes a document's version, and reports whether it is news. A gap is let pass, since part
// of the truth is better than none.
func (r *Roster) advance(root *xmltree.Node) bool {
	if conference := cut(root.Attr("entity")); conference != "" && conference != r.conference {
		r.conference, r.next = conference, 0
	}
	version, err := strconv.ParseUint(root.Attr("version"), 10, 32)
	if err != nil {
		return true
	}
	isNews := version >= r.next
	r.next = max(r.next, version+1)
	return isNews
}

func (r *Roster) apply(root *xmltree.Node) {
	list, state := root.Child("users"), stateOf(root, full)
	if state == partial {
		// The schema's default is full, but the RFC's own example (section 7.2) lists one user of 32 so.
		state = stateOf(list, partial)
	}
	var listed []*member
	if state != deleted {
		for _, n := range list.All("user") {
			if m := r.member(n); m != nil {
				m.update(n)
				listed = append(listed, m)
			}
		}
	}
	for _, m := range r.members {
		if state != partial && !slices.Contains(listed, m) {
			m.gone = true
		}
	}
}

// member returns the one that a user element is about, or nil if it names nobody or there is no room.
func (r *Roster) member(n *xmltree.Node) *member {
	uri := cut(cmp.Or(n.Attr("entity"), n.Child("endpoint").Attr("entity")))
	if uri == "" {
		return nil
	}
	if i := slices.IndexFunc(r.members, func(m *member) bool { return m.uri == uri }); i >= 0 {
		return r.members[i]
	}
	m := &member{uri: uri}
	if !admit(&r.members, m, maxUsers, func(m *member) bool { return !m.attended }) {
		return nil
	}
	return m
}

// admit appends an item and reports whether there was room, for which the first spare one gives way.
func admit[T any](list *[]T, item T, limit int, isSpare func(T) bool) bool {
	if len(*list) == limit {
		i := slices.IndexFunc(*list, isSpare)
		if i < 0 {
			return false
		}
		*list = slices.Delete(*list, i, i+1)
	}
	*list = append(*list, item)
	return true
}

func stateOf(n *xmltree.Node, unstated string) string {
	switch state := strings.ToLower(n.Attr("state")); state {
	case full, partial, deleted:
		return state
	}
	return unstated
}

func cut(s string) string { return words.First(s, maxText) }
