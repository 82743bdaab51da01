// Package body reads and writes the bodies of SIP messages.
package body

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"regexp"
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
	Content []byte
}

// Parts returns the leaves of a body. A broken part hides only itself and those after it.
func Parts(contentType string, content []byte) []Part {
	return appendParts(nil, contentType, content, 0)
}

func appendParts(parts []Part, contentType string, content []byte, depth int) []Part {
	kind, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	kind = strings.TrimSpace(kind)
	_, params, _ := mime.ParseMediaType(contentType)
	if !strings.HasPrefix(kind, "multipart/") || params["boundary"] == "" || depth == maxDepth {
		return append(parts, Part{kind, content})
	}
	reader := multipart.NewReader(bytes.NewReader(content), params["boundary"])
	for len(parts) < maxParts {
		part, err := reader.NextPart()
		if err != nil {
			break
		}
		inner, _ := io.ReadAll(part) // a part with no closing boundary is still all there
		parts = appendParts(parts, part.Header.Get("Content-Type"), inner, depth+1)
	}
	return parts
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
