package sip

import (
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/body"
	"spillway/sip/internal/wire"
)

func valuesOf(m sipgo.Message, name string) (all []string) {
	for _, h := range m.GetHeaders(name) {
		all = append(all, h.Value())
	}
	return all
}

// valueOf returns the value of a header's first line, or nothing.
func valueOf(m sipgo.Message, name string) string {
	if headers := m.GetHeaders(name); len(headers) > 0 {
		return headers[0].Value()
	}
	return ""
}

func addresses(m sipgo.Message, name string) (all []wire.Address) {
	for _, h := range m.GetHeaders(name) {
		all = append(all, wire.ParseAddress(h.Value()))
	}
	return all
}

// lists reports whether a header such as Supported or Allow has a word.
func lists(m sipgo.Message, name, word string) bool {
	words := strings.Split(strings.Join(valuesOf(m, name), ","), ",")
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(strings.TrimSpace(w), word) })
}

// numberOf returns the number with which a header begins, or 0.
func numberOf(m sipgo.Message, name string) int {
	value := valueOf(m, name)
	n, _ := strconv.ParseUint(value[:len(value)-len(strings.TrimLeft(value, "0123456789"))], 10, 31)
	return int(n)
}

func contentTypeOf(m sipgo.Message) string { return valueOf(m, "Content-Type") }

// tagOf returns the tag of the From or the To header.
func tagOf(m sipgo.Message, name string) string {
	return wire.ParseAddress(valueOf(m, name)).Param("tag")
}

// branchOf returns the branch of the top Via header.
func branchOf(m sipgo.Message) string {
	if via := m.Via(); via != nil {
		return via.Params.GetOr("branch", "")
	}
	return ""
}

// sessionOf returns the SDP of a message, or nil if it has none.
func sessionOf(m sipgo.Message) *body.Session {
	if text := body.FindSDP(contentTypeOf(m), m.Body()); text != nil {
		return body.ParseSDP(text)
	}
	return nil
}

func sdp(text []byte) body.Part { return body.Part{Type: "application/sdp", Content: text} }

func setBody(m sipgo.Message, parts ...body.Part) {
	if len(parts) > 0 {
		contentType, content := body.Join(parts)
		m.AppendHeader(sipgo.NewHeader("Content-Type", contentType))
		m.SetBody(content)
	}
}
