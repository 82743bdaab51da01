package call

import (
	"reflect"
	"regexp"
)

// TextSession is how a session of messages stands. Until it has an owner its record is ringing.
type TextSession struct {
	Owner           string        `json:"owner,omitempty"`
	Watchers        []string      `json:"watchers,omitempty"`
	Bounced         bool          `json:"bounced,omitempty"` // the texter was told to make a voice call
	Accidental      bool          `json:"accidental,omitempty"`
	Transfer        TransferStage `json:"transfer,omitempty"`
	TransferTo      string        `json:"transfer_to,omitempty"`
	TransferredFrom string        `json:"transferred_from,omitempty"`

	Test bool `json:"-"` // the record says so
}

// TransferStage is how far a text session's transfer has got.
type TransferStage string

// The stages of a transfer.
const (
	Requested TransferStage = "requested"
	Confirmed TransferStage = "confirmed"
)

// Equal reports whether two states are the same.
func (s TextSession) Equal(other TextSession) bool {
	if len(s.Watchers)+len(other.Watchers) == 0 {
		s.Watchers = other.Watchers
	}
	return reflect.DeepEqual(s, other)
}

// Texting is a text session's new state.
type Texting struct {
	Dialog Dialog
	TextSession
}

func (x Texting) apply(t *Tracker) {
	t.amend(x.Dialog, func(r *Record) { r.Text, r.Test = &x.TextSession, r.Test || x.Test })
}

// fixMethod matches the methods of IANA's register for PIDF-LO that find the phone itself.
var fixMethod = regexp.MustCompile(`(?i)gps|gnss|hybrid|dbh|device|handset|manual|wiremap|dhcp|lldp|802\.11|wi-?fi|\bble|triang|[atd]oa|flt|finger`)

// texted is a location as a text session gives it: the middle of the cell's sector, unless it says how else it was found.
func (l Location) texted() Location {
	if !fixMethod.MatchString(l.Method) && !IsDefaultMethod(l.Method) {
		l.Describes, l.Centroid = OfTower, true
	}
	return l
}
