package chat

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"mime"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/cpim"
	"spillway/sip/internal/wire"
)

// MaxText is the most bytes that are kept of one message. The longest SMS has a tenth of that, and
// a transfer may bring a whole dialogue in one.
const MaxText = 16 << 10

// Incoming is a message as MSRP or SIP brought it.
type Incoming struct {
	Type    string
	Content []byte
	Sent    time.Time // if the transport says
	Cut     bool
}

// Reading is what a message turned out to be.
type Reading struct {
	Message call.Message // with no text if it had nothing for a person
	Agency  *Agency      // that wrote it, if that is one of the site's list
	Data    []body.Part  // a location, or other XML
	Unnamed bool         // it does not say who wrote it
	Resent  bool
}

// Reader reads one session's messages, live or in a capture.
type Reader struct {
	rules  *Rules
	texter []string // its addresses
	seed   maphash.Seed
	seen   map[uint64]bool
	latest map[call.Role]time.Time // that any message was sent
}

// NewReader takes each address and number by which the texter is known.
func NewReader(rules *Rules, texter ...string) *Reader {
	r := &Reader{rules: rules, seed: maphash.MakeSeed(), seen: map[uint64]bool{}, latest: map[call.Role]time.Time{}}
	for _, address := range texter {
		if identity := Identity(address); identity != "" {
			r.texter = append(r.texter, identity)
		}
	}
	return r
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
	if address, _, _ = strings.Cut(address, ":"); strings.HasPrefix(address, "anonymous@") || strings.HasSuffix(address, "invalid") {
		return ""
	}
	return address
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
	if m.From != call.RoleCaller { // a texter's own commands are only text
		m.Name, m.Private = clip(cmp.Or(envelope.FromName, envelope.From)), m.From == call.RoleSystem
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

// author goes by the envelope alone, since anyone can type a name. Whoever is not known to be the
// texter is not shown as the texter.
func (r *Reader) author(m cpim.Message) (call.Role, *Agency) {
	who := Identity(m.From)
	if who == "" || slices.Contains(r.texter, who) {
		return call.RoleCaller, nil
	}
	user, _, hasUser := strings.Cut(who, "@")
	agency := r.rules.agency(func(a Agency) bool {
		return who == Identity(a.URI) || a.URI == "" && (strings.EqualFold(user, a.code()) || strings.EqualFold(m.FromName, a.Name))
	})
	switch {
	case agency != nil:
		return call.RoleAgency, agency
	case slices.ContainsFunc(r.rules.ControlCentre, func(uri string) bool { return Identity(uri) == who }):
		return call.RoleSystem, nil
	case r.texter == nil && (hasUser || call.ParseNumber(who) != ""): // the session itself named nobody
		r.texter = []string{who}
		return call.RoleCaller, nil
	}
	return call.RoleAgency, nil
}

// readContent gives a message its text, and returns the parts that are data.
func readContent(m *call.Message, envelope cpim.Message) (data []body.Part) {
	var lines []string
	for _, part := range body.Parts(envelope.Type, envelope.Content) {
		switch kind := part.Type; {
		case kind == "" || strings.HasPrefix(kind, "text/") && !strings.Contains(kind, "vcard"):
			text, damaged := decode(part.Content, envelope.Type)
			lines, m.Damaged = append(lines, text), m.Damaged || damaged
		case strings.Contains(kind, "iscomposing") || strings.Contains(kind, "imdn") || strings.Contains(kind, "smil"):
		case strings.HasSuffix(kind, "xml") && !strings.HasPrefix(kind, "image/"):
			data = append(data, part)
		default:
			m.Media = clip(kind)
			lines = append(lines, "[an attachment that cannot be shown: "+m.Media+"]")
		}
	}
	m.Text, m.Damaged = strings.TrimSpace(strings.Join(lines, "\n")), m.Damaged && m.Media == ""
	if len(m.Text) > MaxText {
		m.Text, m.Damaged = strings.ToValidUTF8(m.Text[:MaxText], ""), true
	}
	return data
}

// decode makes UTF-8 of text in the character set that its type or its byte-order mark names.
func decode(content []byte, contentType string) (text string, damaged bool) {
	var from transform.Transformer = transform.Nop
	_, parameters, _ := mime.ParseMediaType(contentType) // without them it is UTF-8
	switch name := strings.ToLower(parameters["charset"]); name {
	case "", "utf-8", "utf8", "us-ascii":
	case "utf-16", "ucs-2", "iso-10646-ucs-2": // big-endian unless marked: RFC 2781 section 4.3
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	default:
		if encoding, err := htmlindex.Get(name); err == nil {
			from = encoding.NewDecoder()
		}
	}
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(from), content); err == nil {
		content = decoded
	}
	return strings.ToValidUTF8(string(content), "\uFFFD"), !utf8.Valid(content)
}

func clip(s string) string {
	const longest = 128
	return strings.ToValidUTF8(s[:min(len(s), longest)], "\uFFFD")
}
