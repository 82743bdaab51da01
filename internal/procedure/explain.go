package procedure

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

// Explain says, for a person, why a record gets the advice that it does. A fault costs only the rest of this call's explanation.
func (p *Procedure) Explain(record *call.Record) (explanation string) {
	var text strings.Builder
	line := func(format string, args ...any) { text.WriteString(show.Safe(fmt.Sprintf(format, args...)) + "\n") }
	defer func() {
		if cause := recover(); cause != nil {
			line("  A fault in Spillway stopped the advice: %.100s", fmt.Sprint(cause))
			explanation = text.String()
		}
	}()
	r := *record
	line("Call %s: %s, %s; %s", r.ID, r.Kind, cmp.Or(show.Number(r.Caller.Callback), "no number"), show.Place(&r))
	if r.Outgoing || r.Test {
		line("  An outgoing call or a test call gets no advice.")
		return text.String()
	}
	p.notice(&r)
	t := p.try(&r)
	advice, a := t.advise()

	line("  What is known")
	t.explainFacts(line)
	line("  The rules of %s, in order", p.Name)
	for i := range p.file.Rules {
		rule := &p.file.Rules[i]
		name := words.Join(" ", rule.Name, parenthesis(rule.Clause))
		if rule == a.rule {
			line("    YES  %s: %s", name, cmp.Or(strings.Join(rule.When, "; and "), "it takes every call"))
			break
		}
		if c := t.obstacle(rule.Name, rule.test); t.resultOf(c) == failed {
			line("    no   %s: %s could not be worked out", name, c.source)
		} else {
			line("    no   %s: it needs %s", name, words.Join(", which is ", c.source, p.file.Terms[c.source]))
		}
	}
	t.explainDoubts(advice.FindOut, line)
	for _, advised := range show.Advice(advice) {
		line("  %s", advised)
	}
	if was := record.Advice; was != nil && (was.Rule != advice.Rule || was.TypeCode != advice.TypeCode || was.Status != advice.Status) {
		line("  At the time it was given other advice, by %s: %s", cmp.Or(was.Procedure, "no procedure"), show.Advice(was)[0])
	}
	return text.String()
}

func parenthesis(text string) string {
	if text == "" {
		return ""
	}
	return "(" + text + ")"
}

func (t *trial) explainFacts(line func(string, ...any)) {
	f := &t.facts
	line("    kind = %s, no_service = %v, can_call_back = %v, has_address = %v", f.Kind, f.NoService, f.CanCallBack, f.HasAddress)
	line("    has_fix = %v, uncertainty_m = %s, nearest_m = %s", f.HasFix, inWords(f.UncertaintyM), inWords(f.NearestM))
	for i, s := range t.file.Settings {
		line("    %s = %s (a setting)", s.Name, f.Words[i])
	}
	for i, q := range t.questions {
		said, value := f.Record.Observations[q.Name], cmp.Or(f.Seen[i], call.None)
		switch {
		case said.From == call.RoleCallTaker:
			line("    %s = %s (from %s)", q.Name, value, cmp.Or(said.Name, "the call taker"))
		case q.isHidden || said.Value == "" && (t.read&(1<<i) == 0 || !f.isKnown(i) && q.finds != "" && t.open(1<<i) == 0):
		case f.isKnown(i):
			line("    %s = %s (as Spillway can tell)", q.Name, value)
		case value == unknown:
			line("    %s is not reported", q.Name)
		default:
			line("    %s = %s (assumed, until it is reported)", q.Name, value)
		}
	}
}

func (t *trial) explainDoubts(findOut []string, line func(string, ...any)) {
	if len(findOut) > 0 {
		line("  What could change it")
	}
	t.facts.Incident, t.facts.Uses = false, ""
	a := t.decide() // before its location was settled
	for _, name := range findOut {
		i, _ := t.question(name)
		changes := map[string][]string{}
		for _, value := range t.questions[i].alternatives() {
			if other := t.suppose(i, value).decide(); !other.isLike(a) && i != qTypeCode {
				changes[other.String()] = append(changes[other.String()], value)
			}
		}
		for _, outcome := range slices.Sorted(maps.Keys(changes)) {
			line("    %s = %s: %s", name, strings.Join(changes[outcome], " or "), outcome)
		}
		if len(changes) == 0 {
			line("    %s, which is not known", name)
		}
	}
}

func (a answer) String() string {
	if a.rule == nil {
		return "no rule would hold"
	}
	code := cmp.Or(a.typeCode, "no incident")
	if a.isOpen && a.typeCode == "" {
		code = "no type code yet"
	}
	return words.Join(", ", code, strings.TrimSuffix("location "+a.uses, "location "), "by "+a.rule.Name)
}
