package sip

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/body"
	"spillway/sip/internal/wire"
)

var (
	// An i3 id, with NENA's older prefix too. Senders get the purpose parameter wrong, so it is not read.
	i3ID           = regexp.MustCompile(`(?i)^urn:(?:emergency|nena):uid:(callid|incidentid):.`)
	testService    = regexp.MustCompile(`(?i)^(urn:service:)?test[.:]`)
	vehicleService = regexp.MustCompile(`(?i)urn:service:(?:test\.)?sos\.ecall(?:\.(automatic|manual))?`)
)

// describe says what an INVITE, or a first MESSAGE, tells of its call.
func (r Rules) describe(id call.Dialog, invite *sipgo.Request) (*call.Invite, cargo) {
	load := r.unload(id, invite)
	in := &call.Invite{Carried: load.Carried, Test: testService.MatchString(invite.Recipient.String())}

	from := addresses(invite, "From")[0] // repair has made sure of one
	name := in.Caller.Name
	in.Caller = identify(identities(invite))
	in.Caller.Name, in.Caller.Callback = name, cmp.Or(in.Caller.Callback, numberWithin(invite))
	in.Parties = []call.Party{partyAt(call.RoleCaller, from)}
	in.Parties[0].Number = in.Caller.Callback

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
		in.Warnings = append(in.Warnings, "the "+string(invite.Method)+" bends SIP's rules: "+h.Value())
	}
	var offer *body.Session
	if invite.IsInvite() {
		offer = sessionOf(invite)
	}
	if offer != nil && offer.HasMedia() && offer.Unusable() != nil {
		in.Warnings = append(in.Warnings, "the caller also offers "+strings.Join(offer.Unusable(), " and ")+", which this centre does not take")
	}
	r.Telematics.recognise(in, invite)
	switch in.IsText = !invite.IsInvite() || isMessagesAlone(offer); {
	case in.IsText || offer != nil && offer.Text != nil && !offer.HasAudio():
		in.Kind = call.Text
	case in.Kind != call.Telematics && isAdministrative(in, invite):
		in.Kind = call.Admin
	}
	return in, load
}

// recognise finds a vehicle's call by its service URN or its call centre's number, and names its parties.
func (t TelematicsSettings) recognise(in *call.Invite, invite *sipgo.Request) {
	if m := vehicleService.FindStringSubmatch(invite.Recipient.String() + " " + invite.To().Value()); m != nil {
		in.Kind, in.Telematics = call.Telematics, in.Telematics.With(&call.TelematicsData{Trigger: strings.ToLower(m[1])})
	}
	isCalling := func(c CallCentre) bool { // its number may be in From alone, with the subscriber's asserted
		return slices.ContainsFunc(identities(invite), func(a wire.Address) bool { return call.ParseNumber(a.User()) == string(c.Number) })
	}
	if i := slices.IndexFunc(t.Providers, isCalling); i >= 0 {
		in.Kind, in.Telematics = call.Telematics, (&call.TelematicsData{Provider: t.Providers[i].Name}).With(in.Telematics)
	}
	if in.Kind != call.Telematics {
		return
	}
	// With a provider, the dialog is its operator's, who brings the vehicle along.
	data, number := cmp.Or(in.Telematics, &call.TelematicsData{}), in.Caller.Callback
	if in.Parties[0].Role = call.RoleVehicle; data.Provider != "" && (number == "" || number != data.VehicleNumber) {
		in.Parties[0].Role = call.RoleOperator
		in.Parties = append(in.Parties, call.Party{Role: call.RoleVehicle, State: call.Calling})
	}
}

// isAdministrative reports whether a call is to an ordinary number, with no sign at all of an emergency.
func isAdministrative(in *call.Invite, invite *sipgo.Request) bool {
	isOrdinary := func(a wire.Address) bool {
		number := call.ParseNumber(a.User())
		return number != "" && !slices.Contains([]string{"911", "9911", "1911", "+911", "+1911", "112", "933"}, number)
	}
	return isOrdinary(wire.Address{URI: invite.Recipient.String()}) && isOrdinary(addresses(invite, "To")[0]) &&
		in.CallID == "" && in.Caller.PANI == "" && len(in.Locations) == 0 && in.Providers == nil &&
		invite.GetHeader("Geolocation") == nil && invite.GetHeader("Resource-Priority") == nil
}

// identities are who an INVITE says that it is from, the most trusted first.
func identities(invite *sipgo.Request) []wire.Address {
	return append(addresses(invite, "P-Asserted-Identity"), addresses(invite, "From")...)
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

// partyAt is whoever has an address.
func partyAt(role call.Role, a wire.Address) call.Party {
	return call.Party{Role: role, State: call.Calling, URI: clip(a.URI), Name: clip(a.Name), Number: identify([]wire.Address{a}).Callback}
}

// clip bounds a value that goes into every revision of a record.
func clip(s string) string {
	const longest = 512
	return words.Clip(s, longest)
}
