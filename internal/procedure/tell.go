package procedure

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/internal/show"
)

// This file is what Spillway can tell from a record by itself. Each function returns nothing where it cannot.

// quickHangUp is too short a call for anyone to have said what was wrong.
const quickHangUp = 5 * time.Second

// notice notes in the record what Spillway can tell.
func (p *Procedure) notice(r *call.Record) {
	// A call taker who said that the line was open was right at the time. Once the caller drops it, it is a hang-up.
	if said := r.Observations["line"]; said.Value == "open" && r.EndReason == call.CallerHungUp && !said.At.IsZero() && said.At.Before(r.EndedAt) {
		r.Observe("line", call.Observation{From: said.From})
		r.Observe("line", call.Observation{Value: "hung_up", From: call.RoleSystem, At: r.EndedAt})
	}
	for _, q := range p.questions {
		if !q.noted {
			continue
		}
		if value := q.tell(r); value != "" || r.State != call.Ended {
			r.Observe(q.Name, call.Observation{Value: value, From: call.RoleSystem, At: r.UpdatedAt})
		}
	}
}

func lineOf(r *call.Record) string {
	hungUp := r.EndReason == call.CallerHungUp
	switch {
	case r.Abandoned && r.Text == nil:
		return "hung_up"
	case slices.ContainsFunc(r.Transcript, func(m call.Message) bool { return m.From == call.RoleCaller }):
		return "talking"
	case hungUp && (r.Silent || !r.AnsweredAt.IsZero() && r.EndedAt.Sub(r.AnsweredAt) < quickHangUp):
		return "hung_up"
	case r.Silent:
		return "open"
	}
	return ""
}

func ttyOf(r *call.Record) string {
	switch result := r.TTYQuery.Result; {
	case r.TTY:
		return call.Yes
	case result == call.NoAnswer || result == call.AnsweredByVoice:
		return call.No
	}
	return ""
}

func wantsText(r *call.Record) string {
	if p := r.Profile; p != nil {
		return yesOrNo((p.Deaf || p.SpeechDisabled) && p.WantsText)
	}
	return ifAnswered(r.LookUps.Profile, call.No)
}

func profileAddress(r *call.Record) string {
	switch p := r.Profile; {
	case p != nil && (p.Lat != 0 || p.Lon != 0):
		return cmp.Or(show.Address(p.Address), fmt.Sprintf("%.6f, %.6f", p.Lat, p.Lon))
	case p != nil && p.Address.Street != "":
		return show.Address(p.Address)
	}
	return ifAnswered(r.LookUps.Profile, call.None)
}

func profileNear(r *call.Record) string {
	if _, other := r.Observations[call.KeyProfileAddress]; other || r.Profile == nil {
		return ""
	}
	return nearness(r.Profile.Proximity)
}

func carrierNear(r *call.Record) string { return nearness(r.CarrierAddress) }

func historyNear(r *call.Record) string {
	if withoutService.MatchString(r.Caller.Callback) {
		return "" // many phones may show this number, so only a person can judge what CAD has under it
	}
	near := ifAnswered(r.LookUps.History, call.No)
	for _, earlier := range r.History {
		if !isAnAddress(earlier.Location) {
			continue
		}
		switch nearness(earlier.Proximity) {
		case call.Yes:
			return call.Yes
		case "":
			near = ""
		}
	}
	return near
}

// isAnAddress reports whether a report places a caller well enough for someone to be sent there.
func isAnAddress(l call.Location) bool {
	const widestM = 100
	return l.Describes == call.OfCaller && (l.Address.Street != "" || l.UncertaintyM > 0 && l.UncertaintyM <= widestM)
}

func congested(r *call.Record) string {
	return ifAnswered(r.LookUps.Map, yesOrNo(r.Map != nil && r.Map.Congested != ""))
}

// isPastRebid reports whether no rebid is wanted, or none can be made.
func isPastRebid(f *facts) bool {
	if f.HasFix {
		return f.UncertaintyM != beyondMeasure || f.HasAddress
	}
	return f.Record.Kind != call.Wireless || f.HasAddress || f.Record.State == call.Ended || f.Seen[qLine] == "hung_up" || f.isKnown(qCallback)
}

// ifAnswered returns the value, unless the look-up is yet to answer or has failed.
func ifAnswered(o call.Outcome, value string) string {
	if o.IsUnknown() {
		return ""
	}
	return value
}

func foundOrNone(o call.Outcome) string {
	if o == call.Found {
		return string(o)
	}
	return ifAnswered(o, call.None)
}

func nearness(p call.Proximity) string {
	if p.Near == nil {
		return ""
	}
	return yesOrNo(*p.Near)
}

func yesOrNo(is bool) string {
	if is {
		return call.Yes
	}
	return call.No
}
