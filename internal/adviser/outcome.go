package adviser

import (
	"slices"

	"spillway/internal/call"
)

// outcomeOf returns what a revision of the centre's own call or text shows about the call that it follows.
func outcomeOf(r *call.Record) (first string, observed map[string]string) {
	if !r.Outgoing || len(r.Linked) == 0 || r.Linked[0].Reason != call.CallBack {
		return "", nil
	}
	first = r.Linked[0].ID
	justEnded := r.State == call.Ended && r.EndedAt.Equal(r.UpdatedAt)
	if r.Text != nil {
		switch {
		case slices.ContainsFunc(r.Transcript, func(m call.Message) bool { return m.From == call.RoleCaller }):
			return first, map[string]string{call.KeyText: ""} // only a person can say what came of it
		case len(r.Transcript) > 0 && r.Transcript[0].Delivery == call.Failed:
			return first, map[string]string{call.KeyText: "failed"}
		case justEnded:
			return first, map[string]string{call.KeyText: "no_answer"}
		}
		return "", nil
	}
	callee := slices.IndexFunc(r.Parties, func(p call.Party) bool { return p.Role == call.RoleCaller })
	switch {
	case callee < 0: // the desk never picked up, so the caller was not rung
	case r.Parties[callee].JoinedAt.Equal(r.UpdatedAt):
		return first, map[string]string{call.KeyCallback: ""}
	case justEnded && r.Parties[callee].JoinedAt.IsZero() && (r.EndReason == call.Busy || r.EndReason == call.Unanswered):
		return first, map[string]string{call.KeyCallback: string(r.EndReason)}
	}
	return "", nil
}
