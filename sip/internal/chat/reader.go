package chat

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/body"
	"spillway/sip/internal/cpim"
)

// MaxText is the most bytes that are kept of one message. The longest SMS has a tenth of that, and
// a transfer may bring a whole dialogue in one.
const MaxText = 16 << 10

// maxLabel is the most bytes of an author's name, or of an attachment's type.
const maxLabel = 128

// Incoming is a message as MSRP or SIP brought it.
type Incoming struct {
	Type    string
	Content []byte
	Sent    time.Time // if the transport says
	Cut     bool
}

// Reading is what a message turned out to be.
type Reading struct {
	Message  call.Message // with no text if it had nothing for a person
	Agency   *Agency      // that wrote it, if that is one of the site's list
	Data     []body.Part  // a location, or other XML
	Unnamed  bool         // it does not say who wrote it
	Referrer bool         // it is from whoever transferred the session to us
	Resent   bool
}

// Reader reads one session's messages, live or in a capture.
type Reader struct {
	authors
	seed   maphash.Seed
	seen   map[uint64]bool
	latest map[call.Role]time.Time // that any message was sent
}

// NewReader takes each address and number by which signalling knows the sender.
func NewReader(rules *Rules, sender ...string) *Reader {
	return &Reader{authors: newAuthors(rules, sender), seed: maphash.MakeSeed(), seen: map[uint64]bool{}, latest: map[call.Role]time.Time{}}
}

// Read takes a message from the far end.
func (r *Reader) Read(in Incoming) (reading Reading) {
	envelope := unwrap(in)
	m := &reading.Message
	m.Via, m.SentAt, m.Damaged, reading.Unnamed = call.SMS, envelope.Sent.UTC(), in.Cut, Identity(envelope.From) == ""
	reading.Data = readContent(m, envelope)
	if m.Text == "" {
		return reading
	}
	m.From, reading.Agency = r.author(envelope)
	reading.Referrer = r.referrer != "" && Identity(envelope.From) == r.referrer
	if m.From != call.RoleCaller { // a texter's own commands are only text
		m.Name, m.Private = words.Clip(cmp.Or(envelope.FromName, envelope.From), maxLabel), m.From == call.RoleSystem
		if rest, isPrivate := cutCommand(m.Text, r.rules.Commands.Private); isPrivate && rest != "" {
			m.Text, m.Private = rest, true
		}
	}
	if reading.Agency != nil {
		m.Name = reading.Agency.Name
	}

	if envelope.ID != "" || !m.SentAt.IsZero() { // with neither, the same words twice are a person repeating them
		key := maphash.String(r.seed, fmt.Sprint(envelope.From, cmp.Or(envelope.ID, m.SentAt.String()), m.Text))
		reading.Resent, r.seen[key] = r.seen[key], true
	}
	if m.OutOfOrder = !m.SentAt.IsZero() && m.SentAt.Before(r.latest[m.From]); m.SentAt.After(r.latest[m.From]) {
		r.latest[m.From] = m.SentAt
	}
	return reading
}

// ReadOurs takes a message from the centre, as a capture shows it.
func (r *Reader) ReadOurs(in Incoming) (m call.Message) {
	readContent(&m, unwrap(in))
	m.From, m.Via, m.Delivery = call.RoleCallTaker, call.SMS, call.Queued
	n := r.rules.Notices
	notices := []string{n.Unavailable, n.Closing, n.NoMedia}
	for _, a := range r.rules.Agencies {
		notices = append(notices, a.fill(n.Transferring), a.fill(n.Transferred))
	}
	switch rest, isPrivate := cutCommand(m.Text, r.rules.Commands.Private); {
	case isPrivate:
		m.Text, m.Private = rest, true
	case strings.EqualFold(m.Text, r.rules.Commands.Locate): // most are Spillway's own, and in no transcript
		m.Text = ""
	case r.rules.Commands.begins(m.Text):
		m.From, m.Private = call.RoleSystem, true
	case slices.Contains(notices, m.Text):
		m.From = call.RoleSystem
	}
	return m
}

func unwrap(in Incoming) cpim.Message {
	if body.MediaType(in.Type) == "message/cpim" {
		if envelope, ok := cpim.Parse(in.Content); ok {
			envelope.Sent = cmp.Or(envelope.Sent, in.Sent)
			return envelope
		}
		in.Type = "" // so that whatever it holds is shown
	}
	return cpim.Message{Type: in.Type, Content: in.Content, Sent: in.Sent}
}

// Author returns the address in a message's envelope, if it has one.
func (in Incoming) Author() string { return unwrap(in).From }

// IsReceipt reports whether a message only says that another has arrived, or that someone is typing.
func (in Incoming) IsReceipt() bool { return isReceipt(body.MediaType(unwrap(in).Type)) }
