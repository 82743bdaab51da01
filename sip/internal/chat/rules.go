// Package chat is a text-to-911 session: whose words each message is, who may answer it, and what
// the texter is told when no one does. It does no I/O, and is told the time.
package chat

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
)

// Rules are a site's choices about texts.
type Rules struct {
	ClaimWithin time.Duration `key:"claim_within" default:"30s" range:"100ms-30m"`
	IdleAfter   time.Duration `key:"idle_after" default:"30m" range:"100ms-24h"`
	RebidEvery  time.Duration `key:"rebid_every" default:"2m" range:"0s-1h"`

	Notices  Notices  `key:"notices"`
	Presets  []Preset `key:"presets"`
	Commands Commands `key:"commands"`
	Agencies []Agency `key:"agencies"`
	// ControlCentre is the addresses from which the text control centre itself writes.
	ControlCentre []string `key:"control_centre"`
}

// Notices are what Spillway tells a texter. In the last two, {agency} and {contact} stand for the other agency's.
type Notices struct {
	Unavailable  string `key:"unavailable" default:"9-1-1 cannot take your text just now. Please make a voice call to 911."`
	Closing      string `key:"closing" default:"This 9-1-1 text session has ended. If you need more help, call or text 911."`
	NoMedia      string `key:"no_media" default:"9-1-1 cannot see pictures or other attachments. Please describe it in words."`
	Transferring string `key:"transferring" default:"9-1-1 is passing your text to {agency}. Please keep texting here."`
	Transferred  string `key:"transferred" default:"{agency} is now helping you. You can also reach them at {contact}."`
}

// Preset is a message that a call taker can send by its name.
type Preset struct {
	Name string `key:"name" required:"yes" json:"name"`
	Text string `key:"text" required:"yes" json:"text"`
}

// Commands begin the messages that are for the text control centre. They vary by vendor.
type Commands struct {
	Locate   string `key:"locate" default:"#L"`
	Transfer string `key:"transfer" default:"#T"`
	Private  string `key:"private" default:"#P"`
}

// Agency is another centre that takes texts.
type Agency struct {
	Name    string `key:"name" required:"yes" json:"name"`
	Contact string `key:"contact" required:"yes" json:"contact"`
	Code    string `key:"code" json:"-"` // by which the control centre knows it, if not by its name
	URI     string `key:"uri" json:"-"`  // from which it writes
}

func (a Agency) code() string { return cmp.Or(a.Code, a.Name) }

func (a Agency) fill(notice string) string {
	return strings.NewReplacer("{agency}", a.Name, "{contact}", a.Contact).Replace(notice)
}

func (r *Rules) agency(test func(Agency) bool) *Agency {
	if i := slices.IndexFunc(r.Agencies, test); i >= 0 {
		return &r.Agencies[i]
	}
	return nil
}

// cutCommand returns what follows a command that begins the text, in any letter case.
func cutCommand(text, command string) (rest string, found bool) {
	text = strings.TrimLeftFunc(text, isBlank)
	if command == "" || len(text) < len(command) || !strings.EqualFold(text[:len(command)], command) {
		return text, false
	}
	return strings.TrimSpace(text[len(command):]), true
}

// begins reports whether a control centre could take the text for a command.
func (c Commands) begins(text string) bool {
	return slices.ContainsFunc([]string{c.Locate, c.Transfer, c.Private}, func(command string) bool {
		_, found := cutCommand(text, command)
		return found
	})
}

// Closes reports whether a message of the centre's is the last of its session, and how that ends.
func (r *Rules) Closes(text string) (how call.Hangup, isLast bool) {
	switch {
	case text == r.Notices.Unavailable:
		return call.Hangup{Reason: call.Unanswered, Abandoned: true}, true
	case r.agency(func(a Agency) bool { return a.fill(r.Notices.Transferred) == text }) != nil:
		return call.Hangup{Reason: call.Transferred}, true
	}
	return call.Hangup{Reason: call.Released}, text == r.Notices.Closing
}
