// Package body reads and writes the bodies of SIP messages.
package body

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"io"
	"mime/quotedprintable"
	"regexp"
	"slices"
	"strings"
)

// Limits of a multipart body. Real ones nest two deep and have a dozen parts.
const (
	maxDepth = 4
	maxParts = 100
)

// Part is a body, or one leaf of a multipart body.
type Part struct {
	Type    string // in lower case, without parameters
	ID      string // its Content-ID, without the angle brackets
	Content []byte
	Charset string // in lower case, if it names one
}

// Parts returns the leaves of a body. A broken part spoils only itself.
func Parts(contentType string, content []byte) []Part {
	return appendParts(nil, contentType, "", content, 0)
}

// MediaType returns a Content-Type in lower case, without its parameters.
func MediaType(contentType string) string {
	kind, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	return strings.TrimSpace(kind)
}

var (
	boundaryParam = regexp.MustCompile(`(?i)boundary\s*=\s*(?:"([^"]+)"|([^;\s]+))`)
	charsetParam  = regexp.MustCompile(`(?i)charset\s*=\s*"?([^";\s]+)`)
	delimiterLine = regexp.MustCompile(`(?m)^--\S+`)
)

// delimiterOf returns what divides a multipart body: the declared boundary if it is there, and
// otherwise the first line that looks like one.
func delimiterOf(contentType string, content []byte) string {
	if !strings.HasPrefix(MediaType(contentType), "multipart/") {
		return ""
	}
	if m := boundaryParam.FindStringSubmatch(contentType); m != nil && bytes.Contains(content, []byte("--"+m[1]+m[2])) {
		return "--" + m[1] + m[2]
	}
	return string(delimiterLine.Find(content))
}

func appendParts(parts []Part, contentType, id string, content []byte, depth int) []Part {
	kind, delimiter := MediaType(contentType), delimiterOf(contentType, content)
	if delimiter == "" || depth == maxDepth {
		part := Part{Type: kind, ID: strings.Trim(id, "<> "), Content: content}
		if m := charsetParam.FindStringSubmatch(contentType); m != nil {
			part.Charset = strings.ToLower(m[1])
		}
		return append(parts, part)
	}
	// Package multipart gives up at the first part with a bad header, and the location may be in the next.
	pieces := bytes.SplitN(slices.Concat([]byte("\n"), content), []byte("\n"+delimiter), maxParts+2)
	for _, piece := range pieces[1:] {
		if len(parts) == maxParts || bytes.HasPrefix(piece, []byte("--")) {
			break
		}
		_, piece, _ = bytes.Cut(bytes.TrimSuffix(piece, []byte("\r")), []byte("\n"))
		headers, inner := cutHeaders(piece)
		parts = appendParts(parts, headers["content-type"], headers["content-id"], decoded(headers["content-transfer-encoding"], inner), depth+1)
	}
	return parts
}

// decoded undoes a transfer encoding. Content that is not in it is left as it came.
func decoded(encoding string, content []byte) []byte {
	var r io.Reader
	switch strings.ToLower(encoding) {
	case "base64":
		r = base64.NewDecoder(base64.StdEncoding, bytes.NewReader(content))
	case "quoted-printable":
		r = quotedprintable.NewReader(bytes.NewReader(content))
	default:
		return content
	}
	if plain, err := io.ReadAll(r); err == nil {
		return plain
	}
	return content
}

// cutHeaders takes the headers off a part. They end at an empty line, or where a sender forgot that.
func cutHeaders(piece []byte) (map[string]string, []byte) {
	const maxLines = 32
	headers, last := map[string]string{}, ""
	for range maxLines {
		line, rest, _ := bytes.Cut(piece, []byte("\n"))
		text := strings.TrimSpace(string(line))
		name, value, isHeader := strings.Cut(text, ":")
		switch {
		case text == "":
			return headers, rest
		case text[0] == '<' || strings.HasPrefix(text, "v=0"):
			return headers, piece
		case line[0] == ' ' || line[0] == '\t':
			headers[last] += " " + text
		case isHeader:
			last = strings.ToLower(strings.TrimSpace(name))
			headers[last] = strings.TrimSpace(value)
		}
		piece = rest
	}
	return headers, piece
}

// Join makes a body of parts. One with an id is for a header to point to, and is always inside a multipart.
func Join(parts []Part) (contentType string, content []byte) {
	if len(parts) == 1 && parts[0].ID == "" {
		return parts[0].Type, parts[0].Content
	}
	boundary := rand.Text()
	for _, p := range parts {
		content = fmt.Appendf(content, "--%s\r\nContent-Type: %s\r\n", boundary, p.Type)
		if p.ID != "" {
			content = fmt.Appendf(content, "Content-ID: <%s>\r\nContent-Disposition: by-reference\r\n", p.ID)
		}
		content = fmt.Appendf(content, "\r\n%s\r\n", p.Content)
	}
	return "multipart/mixed;boundary=" + boundary, fmt.Appendf(content, "--%s--\r\n", boundary)
}

var sdpLines = regexp.MustCompile(`(?m)^v=0[ \t]*\r?\n(?:[a-z]=.*\n?)+`)

// FindSDP returns the session description in a body, or nil. Where the MIME structure is wrong it
// looks for the lines themselves, because without them the call has no audio.
func FindSDP(contentType string, content []byte) []byte {
	for _, part := range Parts(contentType, content) {
		if part.Type == "application/sdp" && len(bytes.TrimSpace(part.Content)) > 0 {
			return part.Content
		}
	}
	return sdpLines.Find(content)
}
