package additional

import (
	"cmp"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// subscriber reads an xCard (RFC 6351).
func (r *reader) subscriber(card *xmltree.Node) call.Subscriber {
	s := call.Subscriber{
		Name:         cmp.Or(value(card.Find("fn")), parts(card.Find("n"), " ", "given", "additional", "surname")),
		Organisation: parts(card.Find("org"), ", ", "text"),
	}
	for _, n := range card.All("tel") {
		s.Phones = add(r, s.Phones, telephone(value(n)), maxValues, "numbers for a subscriber")
	}
	for _, n := range card.All("email") {
		s.Emails = add(r, s.Emails, value(n), maxValues, "email addresses for a subscriber")
	}
	for _, n := range card.All("adr") {
		s.Addresses = add(r, s.Addresses, address(n), maxValues, "addresses for a subscriber")
	}
	for _, n := range card.All("lang") {
		s.Languages = add(r, s.Languages, value(n), maxValues, "languages for a subscriber")
	}
	return s
}

// address leaves the house number in the street, where an xCard has it.
func address(adr *xmltree.Node) call.Address {
	a := call.Address{
		Street:     parts(adr, ", ", "street"),
		Detail:     parts(adr, ", ", "ext", "pobox"),
		Community:  parts(adr, ", ", "locality"),
		State:      parts(adr, ", ", "region"),
		PostalCode: parts(adr, ", ", "code"),
		Country:    parts(adr, ", ", "country"),
	}
	if a == (call.Address{}) {
		a.Detail = value(adr.Find("label"))
	}
	return a
}

// value is a property's value, in the element of its type or, against the schema, bare.
func value(property *xmltree.Node) string {
	return cmp.Or(parts(property, " ", "uri"), parts(property, " ", "text", "language-tag"), text(property))
}

// parts joins a property's own children of these names. Its parameters, deeper down, use the same names.
func parts(property *xmltree.Node, separator string, names ...string) string {
	if property == nil {
		return ""
	}
	var found []string
	for _, name := range names {
		for _, n := range property.Children {
			if n.Is(name) && n.Text() != "" {
				found = append(found, n.Text())
			}
		}
	}
	return words.First(strings.Join(found, separator), maxText)
}
