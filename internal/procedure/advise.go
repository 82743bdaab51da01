package procedure

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"spillway/internal/call"
	"spillway/internal/show"
)

// Advise notes in a record what Spillway can observe by itself, and gives it its advice. It returns warnings.
func (p *Procedure) Advise(r *call.Record) (warnings []string) {
	switch {
	case r.Outgoing || r.Test:
		r.Advice = nil
	case p == None:
		if r.Advice = nil; r.Map != nil && r.Map.Outside {
			r.Advice = &call.Advice{Status: call.Undecided, Rule: "outside-jurisdiction", Steps: transfer(r.Map), TransferTo: r.Map.Jurisdiction}
		}
	default:
		p.notice(r)
		t := p.try(r)
		r.Advice, _ = t.advise()
		return t.failures
	}
	return nil
}

func (t *trial) advise() (*call.Advice, answer) {
	r, a := t.facts.Record, t.decide()
	doubts := t.doubts(a)
	advice := &call.Advice{Status: call.Decided, Procedure: t.Name, TypeCode: a.typeCode, Steps: transfer(r.Map)}
	if r.Map != nil && r.Map.Outside {
		advice.TransferTo = r.Map.Jurisdiction
	}
	var steps []string
	var covered mask
	if a.rule != nil {
		advice.Rule, advice.Fields = a.rule.Name, a.rule.Fields
		advice.Location, a.uses = t.locate(a.rule)
		t.facts.Incident, t.facts.Uses = a.typeCode != "", cmp.Or(a.uses, call.None)
		steps, covered = t.steps(a.rule)
	}
	if t.facts.Seen[qUnsafe] == call.Yes {
		advice.Steps = append(advice.Steps, "A call back may put this caller in danger: make none until it is confirmed to be safe, and say if none is to be made.")
		covered |= 1 << qCallback
	}
	for i := range each(doubts) {
		if q := &t.questions[i]; !q.isHidden {
			advice.FindOut = append(advice.FindOut, q.Name)
		}
		if covered&(1<<i) == 0 {
			advice.Steps = append(advice.Steps, t.questions[i].ask)
		}
	}
	switch {
	case len(t.failures) > 0:
		advice.Steps = append(advice.Steps, "Part of the procedure could not be worked out for this call: check the written procedure.")
	case a.rule == nil:
		advice.Steps = append(advice.Steps, "No rule of the procedure covers this call: find out what is needed.")
	case a.rule.Choose && a.typeCode == "" && !t.facts.isKnown(qTypeCode):
		advice.FindOut = append(advice.FindOut, t.questions[qTypeCode].Name)
	}
	if advice.Steps = append(advice.Steps, steps...); doubts != 0 || a.isOpen || a.rule == nil || len(t.failures) > 0 {
		advice.Status = call.Undecided
	}
	return advice, a
}

// transfer is the step for a caller who is not, or may not be, the site's to help.
func transfer(m *call.Bearings) []string {
	if m == nil || !m.Outside {
		return nil
	}
	where := "is outside"
	if m.Left {
		where = "has left"
	}
	step := fmt.Sprintf("The caller %s this centre's area: transfer the call, or pass on what is known, to %s.",
		where, cmp.Or(show.Safe(m.Jurisdiction), "the centre that serves it"))
	if m.NearBoundary {
		step += " The fix is close to the boundary, so confirm where they are."
	}
	return []string{step}
}

// locate returns the first of a rule's locations that the call has, and its name.
func (t *trial) locate(r *rule) (call.Location, string) {
	for _, c := range r.Location {
		if !t.holds(r.Name, c.test) {
			continue
		}
		if l, found := places[c.Use].get(&t.facts); found {
			return l, c.Use
		}
	}
	return call.Location{}, ""
}

// steps returns those that stand, and the questions that they find out.
func (t *trial) steps(r *rule) (steps []string, covered mask) {
	if r.Choose && t.facts.isKnown(qTypeCode) && !t.facts.Incident { // the call taker wants none, and the rule's own steps are for one
		r = &rule{Name: r.Name}
	}
	for s := range t.stepsOf(r) {
		if t.stands(r, s) {
			steps, covered = append(steps, t.fill(r, s.text)), covered|s.findsOut
		}
	}
	return steps, covered
}

func (t *trial) fill(r *rule, text template) string {
	if len(text) == 1 && text[0].value == nil {
		return text[0].words
	}
	var filled strings.Builder
	for _, part := range text {
		if filled.WriteString(part.words); part.value == nil {
			continue
		}
		value, err := t.vm.Run(part.value.program, &t.facts)
		if err != nil {
			t.fail(r.Name, part.value)
		}
		filled.WriteString(inWords(value))
	}
	return filled.String()
}

func inWords(value any) string {
	const longest = 300
	switch v := value.(type) {
	case nil:
		return unknown
	case float64:
		if v == beyondMeasure {
			return unknown
		}
		return strconv.FormatFloat(math.Round(v*1e6)/1e6, 'f', -1, 64)
	}
	return show.Safe(fmt.Sprintf("%.*v", longest, fmt.Sprint(value)))
}
