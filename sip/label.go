package sip

import (
	"cmp"
	"net/url"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/internal/words"
)

// legHeader goes in each INVITE of ours, so that a capture shows which call it is a leg of.
const legHeader = "X-Spillway-Leg"

// legLabel is its value.
type legLabel struct {
	of       string // the Call-ID of the call's first leg
	party    call.Party
	hunting  bool
	transfer string
	callBack string // the number
}

func (b legLabel) String() string {
	values := url.Values{}
	for key, value := range map[string]string{
		"of": b.of, "role": string(b.party.Role), "position": b.party.Position, "number": b.party.Number, "transfer": b.transfer, "callback": b.callBack,
		"listens": words.If(b.party.ListenOnly, "1"), "hunting": words.If(b.hunting, "1"),
	} {
		if value != "" {
			values.Set(key, value)
		}
	}
	return values.Encode()
}

func labelOf(invite *sipgo.Request) legLabel {
	values, _ := url.ParseQuery(valueOf(invite, legHeader)) // whatever can be read
	get := func(key string) string { return clip(values.Get(key)) }
	return legLabel{
		values.Get("of"),
		call.Party{
			Role: call.Role(get("role")), State: call.Calling, URI: clip(invite.Recipient.String()),
			Number: get("number"), Position: get("position"), ListenOnly: values.Has("listens"),
		},
		values.Has("hunting"), get("transfer"), get("callback"),
	}
}

// farewellHeader goes in our BYE, and in the ACK of a 200 that came too late, so that a capture shows why.
const farewellHeader = "X-Spillway-End"

type farewell struct {
	reason  call.EndReason
	warning string
}

func (f farewell) header() sipgo.Header {
	values := url.Values{"reason": {string(cmp.Or(f.reason, call.Released))}}
	if f.warning != "" {
		values.Set("warning", f.warning)
	}
	return sipgo.NewHeader(farewellHeader, values.Encode())
}

func farewellOf(m sipgo.Message) (f farewell) {
	values, _ := url.ParseQuery(valueOf(m, farewellHeader)) // whatever can be read
	switch reason := call.EndReason(values.Get("reason")); reason {
	case call.Released, call.NoAck, call.Unreachable, call.Expired, call.Transferred, call.Shutdown, call.Interrupted, call.Idle, call.Unanswered:
		return farewell{reason, clip(values.Get("warning"))}
	}
	return f
}
