package chat

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/body"
	"spillway/sip/internal/cpim"
)

func isReceipt(kind string) bool {
	return strings.Contains(kind, "iscomposing") || strings.Contains(kind, "imdn")
}

func isWords(kind string) bool {
	return kind == "" || strings.HasPrefix(kind, "text/") && !strings.Contains(kind, "vcard") || strings.Contains(kind, "xhtml")
}

// callData names the XML that a call carries. Any other, such as RCS's link to a picture, is an attachment.
var callData = regexp.MustCompile(`(?i)pidf|geopriv|emergencycall|conference-info`)

func isCallData(p body.Part) bool {
	return strings.HasSuffix(p.Type, "xml") && (callData.MatchString(p.Type) || callData.Match(p.Content))
}

// readContent gives a message its text, and returns the parts that are data.
func readContent(m *call.Message, envelope cpim.Message) (data []body.Part) {
	var lines []string
	isMultipart := strings.HasPrefix(body.MediaType(envelope.Type), "multipart/")
	for _, part := range body.Parts(envelope.Type, envelope.Content) {
		switch kind := part.Type; {
		case isWords(kind):
			text, damaged := decode(part)
			lines, m.Damaged = append(lines, text), m.Damaged || damaged
		case isReceipt(kind) || strings.Contains(kind, "smil"):
		case isCallData(part):
			data = append(data, part)
		default:
			m.Media, m.Damaged = words.Clip(kind, maxLabel), m.Damaged && isMultipart // no words are lost with the end of a lone picture
			lines = append(lines, "[an attachment that cannot be shown: "+m.Media+"]")
		}
	}
	if m.Text = strings.TrimSpace(strings.Join(lines, "\n")); len(m.Text) > MaxText {
		m.Text, m.Damaged = strings.ToValidUTF8(m.Text[:MaxText], ""), true
	}
	return data
}

// decode makes UTF-8 of text in the character set that its type or its byte-order mark names.
func decode(p body.Part) (text string, damaged bool) {
	var from transform.Transformer = transform.Nop
	switch p.Charset {
	case "", "utf-8", "utf8", "us-ascii":
	case "utf-16", "ucs-2", "iso-10646-ucs-2": // big-endian unless marked: RFC 2781 section 4.3
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	default:
		if encoding, err := htmlindex.Get(p.Charset); err == nil {
			from = encoding.NewDecoder()
		}
	}
	content := p.Content
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(from), content); err == nil {
		content = decoded
	}
	text = strings.ToValidUTF8(string(content), string(utf8.RuneError))
	return text, strings.ContainsRune(text, utf8.RuneError)
}
