// Package cpim reads and writes message/cpim (RFC 3862), the envelope of a text message.
//
// Senders leave out blank lines and whole blocks of headers, and a texter may well write
// "Address: 12 Elm St". So a line is a header only when its name or its place proves it, and a line
// in doubt is text.
package cpim

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"io"
	"mime/quotedprintable"
	"strings"
	"time"
)

const (
	maxDepth    = 4 // of envelopes within envelopes
	defaultType = "text/plain"
	imdn        = "urn:ietf:params:imdn" // the namespace of Message-ID (RFC 5438)
)

// Message is a content and its envelope.
type Message struct {
	From, FromName, To string    // From and To are bare URIs
	Sent               time.Time // zero if it was not given
	ID                 string    // imdn.Message-ID
	Type               string    // the whole Content-Type; text/plain if there was none
	Content            []byte
}

// Parse reports false if content is not CPIM at all. Of nested envelopes, the innermost that has a
// value gives it. The result may share memory with content.
func Parse(content []byte) (Message, bool) {
	m := Message{Content: content}
	for depth := range maxDepth {
		headers, rest := cutHeaders(m.Content)
		if len(headers) == 0 && depth == 0 {
			return Message{}, false
		}
		m.Type = defaultType
		m.Content = decode(m.read(headers), rest)
		if kind, _, _ := strings.Cut(m.Type, ";"); !strings.EqualFold(strings.TrimSpace(kind), "message/cpim") {
			break
		}
	}
	return m, true
}

// read takes the values of one envelope, and returns its transfer encoding.
func (m *Message) read(headers []header) (encoding string) {
	idName, to := "imdn.message-id", ""
	for _, h := range headers {
		switch h.name {
		case "from":
			m.FromName, m.From = address(h.value)
		case "to":
			_, uri := address(h.value)
			to = cmp.Or(to, uri)
		case "datetime":
			m.Sent = dateTime(h.value)
		case "ns":
			if prefix, uri := address(h.value); strings.EqualFold(uri, imdn) {
				idName = strings.TrimPrefix(strings.ToLower(prefix)+".message-id", ".")
			}
		case idName:
			m.ID = unescape(h.value)
		case "content-type":
			m.Type = cmp.Or(h.value, defaultType)
		case "content-transfer-encoding":
			encoding = strings.ToLower(h.value)
		}
	}
	m.To = cmp.Or(to, m.To)
	return encoding
}

func address(value string) (name, uri string) {
	open := strings.LastIndexByte(value, '<')
	if open < 0 {
		return "", value
	}
	uri, _, _ = strings.Cut(value[open+1:], ">")
	name = strings.TrimSpace(value[:open])
	if len(name) > 1 && name[0] == '"' && name[len(name)-1] == '"' {
		name = name[1 : len(name)-1]
	}
	return unescape(name), strings.TrimSpace(uri)
}

func dateTime(value string) time.Time {
	value = strings.Replace(strings.ToUpper(value), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if t, err := time.Parse(layout, value); err == nil {
			return t
		}
	}
	return time.Time{}
}

// decode leaves content as it is unless it really is in the encoding that it claims.
func decode(encoding string, content []byte) []byte {
	var decoded []byte
	var err error
	switch encoding {
	case "base64":
		digits := bytes.TrimRight(bytes.Join(bytes.Fields(content), nil), "=")
		size := base64.RawStdEncoding.DecodedLen(len(digits))
		if len(digits)%4 == 1 && size > 0 { // cut short, within a byte
			digits = append(digits, 'A')
		}
		decoded, err = base64.RawStdEncoding.AppendDecode(nil, digits)
		decoded = decoded[:min(size, len(decoded))]
	case "quoted-printable":
		decoded, err = io.ReadAll(quotedprintable.NewReader(bytes.NewReader(content)))
	default:
		return content
	}
	if err != nil {
		return content
	}
	return decoded
}

// Marshal leaves out the headers that have no value. No value can begin a line of its own.
func (m Message) Marshal() []byte {
	var b []byte
	if m.From != "" {
		b = append(b, "From: "...)
		if m.FromName != "" {
			b = fmt.Appendf(b, `"%s" `, strings.ReplaceAll(escape(m.FromName), `"`, `\"`))
		}
		b = fmt.Appendf(b, "<%s>\r\n", escapeURI(m.From))
	}
	if m.To != "" {
		b = fmt.Appendf(b, "To: <%s>\r\n", escapeURI(m.To))
	}
	if !m.Sent.IsZero() {
		b = fmt.Appendf(b, "DateTime: %s\r\n", m.Sent.Format("2006-01-02T15:04:05.999Z07:00"))
	}
	if m.ID != "" {
		b = fmt.Appendf(b, "NS: imdn <%s>\r\nimdn.Message-ID: %s\r\n", imdn, escape(m.ID))
	}
	b = fmt.Appendf(b, "\r\nContent-Type: %s\r\n\r\n", cmp.Or(withoutControls(m.Type), defaultType))
	return append(b, m.Content...)
}
