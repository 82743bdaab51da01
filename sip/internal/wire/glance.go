package wire

import (
	"bytes"
	"slices"
	"strings"
)

// Glance is what a quick look shows of a message: enough to tell whose it is, and to refuse it, at a
// tenth of the cost of repairing and parsing it. It may miss what only [Repair] can read.
type Glance struct {
	Method   string // empty in a response
	CallID   string
	TheirTag string // of From in a request, and of To in a response

	echoed []header
}

// echoed are the headers that a response repeats.
var echoed = []string{"Via", "From", "To", "Call-ID", "CSeq"}

// GlanceAt reports false for what is not SIP at all.
func GlanceAt(raw []byte) (g Glance, ok bool) {
	head, _ := cutHead(bytes.TrimLeft(raw, padding))
	start, rest, _ := strings.Cut(string(head), "\n")
	words := strings.Fields(start)
	theirEnd := "To"
	switch {
	case len(words) >= 2 && strings.EqualFold(words[0], "SIP/2.0"):
	case isRequestLine(words):
		g.Method, theirEnd = strings.ToUpper(words[0]), "From"
	default:
		return g, false
	}
	for line := range strings.Lines(unfolder.Replace(rest)) {
		name, value, _ := strings.Cut(line, ":")
		if name = strings.TrimSpace(name); len(name) == 1 {
			name = compact[strings.ToLower(name)]
		}
		i := slices.IndexFunc(echoed, func(known string) bool { return strings.EqualFold(name, known) })
		if i < 0 || len(g.echoed) == maxHeaders {
			continue
		}
		h := header{echoed[i], strings.TrimSpace(strings.ReplaceAll(value, "\r", " "))}
		switch g.echoed = append(g.echoed, h); {
		case h.name == "Call-ID" && g.CallID == "":
			g.CallID = h.value
		case h.name == theirEnd && g.TheirTag == "":
			g.TheirTag = ParseAddress(h.value).Param("tag")
		}
	}
	return g, true
}

var unfolder = strings.NewReplacer("\n ", " ", "\n\t", " ")

// Refusal returns a 503 of which nothing need be kept (RFC 3261 section 8.2.7), or nil if none is due.
func (g Glance) Refusal(warning string) []byte {
	if g.Method == "" || g.Method == "ACK" || g.CallID == "" {
		return nil
	}
	out := append(make([]byte, 0, 512), "SIP/2.0 503 Service Unavailable"...)
	for _, h := range g.echoed {
		if h.name == "To" && ParseAddress(h.value).Param("tag") == "" {
			h.value += ";tag=" + digest(g.CallID)
		}
		out = h.appendTo(out)
	}
	return append(header{"Warning", warning}.appendTo(out), "\r\nContent-Length: 0\r\n\r\n"...)
}
