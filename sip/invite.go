package sip

import (
	"cmp"
	"regexp"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/wire"
)

var (
	// An i3 id, with NENA's older prefix too. Senders get the purpose parameter wrong, so it is not read.
	i3ID        = regexp.MustCompile(`(?i)^urn:(?:emergency|nena):uid:(callid|incidentid):.`)
	testService = regexp.MustCompile(`(?i)^urn:service:test[.:]`)
)

// describe says what an INVITE tells of its call.
func describe(id call.Dialog, invite *sipgo.Request) *call.Invite {
	in := &call.Invite{Dialog: id, Test: testService.MatchString(invite.Recipient.String())}

	asserted := addresses(invite, "P-Asserted-Identity")
	from := addresses(invite, "From")[0] // repair has made sure of one
	in.Caller = identify(append(asserted, from))
	in.Parties = []call.Party{{Role: call.RoleCaller, URI: clip(from.URI), Name: clip(from.Name)}}

	for _, info := range addresses(invite, "Call-Info") {
		m := i3ID.FindStringSubmatch(info.URI)
		switch {
		case m == nil:
		case strings.EqualFold(m[1], "callid"):
			in.CallID = clip(info.URI)
		default:
			in.IncidentID = clip(info.URI)
		}
	}
	for _, h := range invite.GetHeaders(wire.HeaderRepaired) {
		in.Warnings = append(in.Warnings, "the INVITE bends SIP's rules: "+h.Value())
	}
	if invite.GetHeader("Geolocation") != nil {
		in.Warnings = append(in.Warnings, "the INVITE carries a location (Geolocation), which Spillway does not read")
	}
	return in
}

// identify takes the first number that can be dialled as the callback. A display name is not taken
// for the caller's: it is as often a carrier's, or a word like WIRELESS.
func identify(identities []wire.Address) (caller call.Caller) {
	for _, identity := range identities {
		switch number := call.ParseNumber(identity.User()); {
		case ali.LooksLikePANI(number):
			caller.PANI = cmp.Or(caller.PANI, number)
		case caller.Callback == "" || call.Dialable(number) && !call.Dialable(caller.Callback):
			caller.Callback = number
		}
	}
	return caller
}

func addresses(m sipgo.Message, name string) (all []wire.Address) {
	for _, h := range m.GetHeaders(name) {
		all = append(all, wire.ParseAddress(h.Value()))
	}
	return all
}

// clip bounds a value that goes into every revision of a record.
func clip(s string) string {
	const longest = 512
	return strings.ToValidUTF8(s[:min(len(s), longest)], "\uFFFD")
}

// sessionOf returns the SDP of a message, or nil if it has none.
func sessionOf(m sipgo.Message) *body.Session {
	contentType := ""
	if headers := m.GetHeaders("Content-Type"); len(headers) > 0 {
		contentType = headers[0].Value()
	}
	if text := body.FindSDP(contentType, m.Body()); text != nil {
		return body.ParseSDP(text)
	}
	return nil
}

// tagOf returns the tag of the From or the To header.
func tagOf(m sipgo.Message, name string) string {
	if all := addresses(m, name); len(all) > 0 {
		return all[0].Param("tag")
	}
	return ""
}

// branchOf returns the branch of the top Via header.
func branchOf(m sipgo.Message) string {
	if via := m.Via(); via != nil {
		return via.Params.GetOr("branch", "")
	}
	return ""
}
