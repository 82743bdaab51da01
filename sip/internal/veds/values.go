package veds

import (
	"strconv"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

func text(n *xmltree.Node) string { return words.First(n.Text(), maxText) }

// code reads a word from one of VEDS's lists, which senders write in either case.
func code(n *xmltree.Node) string { return strings.ToLower(text(n)) }

func telephone(n *xmltree.Node) string {
	return call.ParseNumber(text(n.Find("TelephoneNumberFullID")))
}

func no(b *bool) bool { return b != nil && !*b }

func (r *reader) unreadable(n *xmltree.Node, what string) {
	r.problem("has %.30q for %s, which was left out", n.Text(), what)
}

// indicator reads an XML Schema boolean.
func (r *reader) indicator(parent *xmltree.Node, name string) *bool {
	n := parent.Find(name)
	switch code(n) {
	case "true", "1":
		return new(true)
	case "false", "0":
		return new(false)
	case "":
		return nil
	}
	r.unreadable(n, name)
	return nil
}

func (r *reader) decimal(n *xmltree.Node, what string, least, most float64) *float64 {
	if n.Text() == "" {
		return nil
	}
	if value, err := strconv.ParseFloat(n.Text(), 64); err == nil && value >= least && value <= most {
		return &value
	}
	r.unreadable(n, what)
	return nil
}

func (r *reader) integer(n *xmltree.Node, what string, least, most int) *int {
	if n.Text() == "" {
		return nil
	}
	if value, err := strconv.Atoi(n.Text()); err == nil && value >= least && value <= most {
		return &value
	}
	r.unreadable(n, what)
	return nil
}

// instant wants a zone, since a vehicle and its call centre are seldom in the same one.
func (r *reader) instant(n *xmltree.Node, what string) time.Time {
	if n.Text() == "" {
		return time.Time{}
	}
	at, err := time.Parse(time.RFC3339, n.Text())
	if at = at.UTC(); err != nil || at.Year() < 2000 || at.Year() > 9999 { // a clock never set, or beyond JSON
		r.unreadable(n, what)
		return time.Time{}
	}
	return at
}
