package procedure

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"spillway/internal/call"
	"spillway/internal/form"
)

// Question is one kind of observation.
type Question struct {
	Name   string   `json:"name"`
	Label  string   `json:"label"`
	Values []string `json:"values,omitempty"` // with none it takes text, or "none"

	assume string // its value until it is known
	ask    string // the step that finds it out; without one, its being unknown holds nothing up

	tell   func(*call.Record) string // what Spillway can tell by itself
	noted  bool                      // that goes in the record, which does not show it otherwise
	isMoot func(*facts) bool         // it can no longer be found out, or never could
	// finds is the value that stands for a closer fix than the call has.
	finds    string
	isHidden bool // no person can observe it
}

// mask is a set of questions, by their places in a procedure's list.
type mask uint64

// The places of the built-in questions.
const (
	qLine = iota
	qDistress
	qMisdial
	qTTY
	qWantsText
	qText
	qCallback
	qUnsafe
	qCallerAddress
	qProfileAddress
	qProfileNear
	qHistoryNear
	qDeviceFix
	qRebid
	qCarrierAddress
	qCarrierNear
	qCongested
	qTypeCode
	qMap
)

const (
	unknown = "unknown"
	maxText = 200
)

var yesNo = []string{call.Yes, call.No}

var builtinQuestions = []Question{
	qLine: {Name: "line", Label: "Line", Values: []string{"open", "hung_up", "talking"}, assume: unknown, tell: lineOf, noted: true,
		ask: "Say whether the caller is talking, the line is open, or they hung up."},
	qDistress: {Name: "distress", Label: "Sounds of distress", Values: yesNo, assume: call.No,
		ask:    "Say whether anything that was heard suggests an emergency.",
		isMoot: func(f *facts) bool { return f.Record.Abandoned && !f.isKnown(qCallback) || f.Record.Kind == call.Text }},
	qMisdial: {Name: "misdial", Label: "Plainly a misdial", Values: yesNo, assume: call.No},
	qTTY: {Name: "tty", Label: "TTY user", Values: yesNo, assume: call.No, tell: ttyOf, noted: true,
		ask:    "If the line is open and no one speaks, send the TTY query.",
		isMoot: func(f *facts) bool { return f.isKnown(qLine) && f.Seen[qLine] != "open" || f.isKnown(qCallback) }},
	qWantsText: {Name: "wants_text", Label: "Profile: deaf or speech disabled, and wants text", Values: yesNo, assume: call.No, tell: wantsText,
		ask: "Check the caller's profile: has someone who is deaf or cannot speak asked for text?"},
	qText: {Name: call.KeyText, Label: "Text to the caller", Values: []string{"no_answer", "failed", "all_well", "emergency"}, assume: unknown,
		ask: "Text the caller, and say what came of it.",
		isMoot: func(f *facts) bool {
			return !f.Record.Caller.CanCallBack || f.Seen[qWantsText] != call.Yes || f.isKnown(qCallback)
		}},
	qCallback: {Name: call.KeyCallback, Label: "Callback", Values: []string{"no_answer", "busy", "all_well", "emergency", "not_made"}, assume: unknown,
		ask:    "If the caller is gone or says nothing, call back and say what came of it.",
		isMoot: func(f *facts) bool { return !f.Record.Caller.CanCallBack }},
	qUnsafe:        {Name: call.KeyUnsafe, Label: "Unsafe to call back", Values: yesNo, assume: call.No, tell: func(r *call.Record) string { return yesOrNo(r.IsUnsafeToCall()) }},
	qCallerAddress: {Name: call.KeyCallerAddress, Label: "Address from the caller"},
	qProfileAddress: {Name: call.KeyProfileAddress, Label: "Address in the profile", tell: profileAddress,
		ask: "Check the caller's profile for an address."},
	qProfileNear: {Name: "profile_near", Label: "The profile's address is near", Values: yesNo, assume: unknown, tell: profileNear,
		ask:    "Check whether the profile's address is near where the phone is.",
		isMoot: func(f *facts) bool { return f.isKnown(qProfileAddress) && f.Seen[qProfileAddress] == "" }},
	qHistoryNear: {Name: "history_near", Label: "An earlier call had an address near", Values: yesNo, assume: call.No, tell: historyNear,
		ask: "Look in CAD for earlier calls from this number, with an address near where the phone is."},
	qDeviceFix: {Name: "device_fix", Label: "Device location", Values: []string{"found", call.None}, assume: call.None, finds: "found",
		tell: func(r *call.Record) string { return foundOrNone(r.LookUps.Device) },
		ask:  "Search the number in the device location service, and note any address that it shows as the caller's."},
	qRebid: {Name: "rebid", Label: "A rebid gave nothing better", Values: []string{"no_fix"}, assume: unknown, finds: "fix", isMoot: isPastRebid,
		ask: "Rebid for the phone's own position and its uncertainty."},
	qCarrierAddress: {Name: call.KeyCarrierAddress, Label: "Subscriber's address, from the carrier",
		ask: "Ask the carrier for the subscriber's address."},
	qCarrierNear: {Name: "carrier_near", Label: "The subscriber's address is near", Values: yesNo, assume: unknown, tell: carrierNear,
		ask:    "Check whether the subscriber's address is near where the phone is.",
		isMoot: func(f *facts) bool { return f.isKnown(qCarrierAddress) && f.Seen[qCarrierAddress] == "" }},
	qCongested: {Name: "congested", Label: "In a congested area", Values: yesNo, assume: call.No, tell: congested,
		ask: "Check whether the caller is in a congested area."},
	qTypeCode: {Name: "type_code", Label: "The call taker's type code"},
	qMap: {Name: "map", Values: []string{}, finds: "found", isHidden: true,
		tell: func(r *call.Record) string { return foundOrNone(r.LookUps.Map) },
		ask:  "The site's map is not loaded: look up the location in CAD."},
}

// alternatives are the values that it might turn out to have.
func (q *Question) alternatives() []string {
	switch {
	case q.finds != "":
		return []string{q.finds}
	case q.Values == nil:
		return []string{"an address"}
	}
	return q.others()
}

// others are its values but the one that is assumed.
func (q *Question) others() []string {
	return slices.DeleteFunc(slices.Clone(q.Values), func(v string) bool { return v == q.assume })
}

// Questions returns the observations that a call taker can make.
func (p *Procedure) Questions() []Question {
	return slices.DeleteFunc(slices.Clone(p.questions), func(q Question) bool { return q.isHidden })
}

func (p *Procedure) question(name string) (int, error) {
	var names []string
	for i, q := range p.questions {
		if q.Name == name && !q.isHidden {
			return i, nil
		} else if !q.isHidden {
			names = append(names, q.Name)
		}
	}
	if meant := form.Closest(name[:min(len(name), maxText)], names); meant != "" {
		names = []string{meant}
	}
	return 0, fmt.Errorf("%.40q is no observation: write %s", name, form.Either(names))
}

var (
	spelling = strings.NewReplacer("-", "_", " ", "_")
	// noAddress matches what people type for "there is none".
	noAddress = regexp.MustCompile(`(?i)^[^\pL\pN]*(no|false|nil|null|n/?a|unk(nown)?|refused|(none|not|no) (given|known|found|available|address|on file))?[^\pL\pN]*$`)
	typeCode  = regexp.MustCompile(`^[\pL\pN][\pL\pN_./ -]{0,31}$`)
)

// Observation checks one as a person typed it, and returns it as the record has it. An empty value passes.
func (p *Procedure) Observation(typedKey, typed string) (key, value string, err error) {
	key, value = spelling.Replace(strings.ToLower(strings.TrimSpace(typedKey))), strings.TrimSpace(typed)
	i, err := p.question(key)
	word := spelling.Replace(strings.ToLower(value))
	switch values := p.questions[i].Values; {
	case err != nil || value == "":
		return key, value, err
	case values != nil:
		if !slices.Contains(values, word) {
			word = map[string]string{"true": call.Yes, "false": call.No}[word]
		}
		if !slices.Contains(values, word) {
			return key, "", fmt.Errorf("%s is %.40q: write %s", key, value, form.Either(values))
		}
		return key, word, nil
	case word == call.None || i != qTypeCode && noAddress.MatchString(value):
		return key, call.None, nil
	case i == qTypeCode && !typeCode.MatchString(value):
		return key, "", errors.New("type_code is up to 32 letters and digits, or none")
	case utf8.RuneCountInString(value) > maxText || !utf8.ValidString(value) || strings.ContainsFunc(value, unicode.IsControl):
		return key, "", fmt.Errorf("%s is one line of up to %d characters, or none", key, maxText)
	}
	return key, value, nil
}
