package adviser

import (
	"fmt"
	"slices"

	"spillway/internal/call"
)

// maxRemembered is how many calls of a replay can be a later one's history. They take about 50 MB.
const maxRemembered = 100_000

// Replaying is an adviser for a replay, which asks no service. Its history is the replay's own earlier calls.
type Replaying struct {
	*Adviser
	Observed map[string]string // of every call, as if by its call taker
	Note     func(string)

	calls    map[string][]*call.Earlier // by number, oldest first
	numbers  []string                   // of those calls, oldest first
	forgets  bool
	hasAsked bool
}

// Review implements [call.Reviewer].
func (p *Replaying) Review(r *call.Record) (warnings []string) {
	defer survive(r, &warnings)
	for key, value := range p.Observed {
		r.Observe(key, call.Observation{Value: value, From: call.RoleCallTaker})
	}
	if r.Outgoing || r.Test {
		return p.Adviser.Review(r)
	}
	if p.begin(r); r.LookUps.History == call.Awaited {
		var before []call.Earlier
		for _, e := range slices.Backward(p.calls[r.LookUps.Number]) {
			if e.ID != r.ID {
				before = append(before, *e)
			}
		}
		r.Take(call.Finding{Number: r.LookUps.Number, Of: call.OfHistory, History: p.recollect(before, r.StartedAt)})
	}
	if !p.hasAsked && (r.LookUps.Device == call.Awaited || r.LookUps.Profile == call.Awaited) {
		p.hasAsked = true
		p.Note("a replay asks no HTTP service, so what those look-ups would find stays unknown")
	}
	warnings = p.Adviser.Review(r)
	if r.LookUps.History != "" {
		p.remember(r)
	}
	return warnings
}

func (p *Replaying) remember(r *call.Record) {
	earlier, _ := p.summarise(r)
	number := r.LookUps.Number
	if i := slices.IndexFunc(p.calls[number], func(e *call.Earlier) bool { return e.ID == r.ID }); i >= 0 {
		*p.calls[number][i] = earlier
		return
	}
	if p.calls == nil {
		p.calls = map[string][]*call.Earlier{}
	}
	if p.calls[number] = append(p.calls[number], &earlier); len(p.calls[number]) > maxEarlier+1 {
		p.calls[number] = p.calls[number][1:] // it takes the place of the number's oldest
		return
	}
	if p.numbers = append(p.numbers, number); len(p.numbers) <= maxRemembered {
		return
	}
	oldest := p.numbers[0]
	if p.numbers, p.calls[oldest] = p.numbers[1:], p.calls[oldest][1:]; len(p.calls[oldest]) == 0 {
		delete(p.calls, oldest)
	}
	if !p.forgets {
		p.forgets = true
		p.Note(fmt.Sprintf("a call's history in a replay goes back about %d calls", maxRemembered))
	}
}
