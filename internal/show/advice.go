package show

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"spillway/internal/call"
	"spillway/internal/words"
)

// Verdict is advice in a few words, in which an unknown cannot be taken for "no incident".
func Verdict(a *call.Advice) string {
	parts := []string{cmp.Or(a.TypeCode, "no incident")}
	if a.Status != call.Decided {
		parts[0] = "PENDING, so far " + cmp.Or(a.TypeCode, "no type code")
	}
	for _, name := range slices.Sorted(maps.Keys(a.Fields)) {
		parts = append(parts, name+" "+a.Fields[name])
	}
	return Safe(words.Join(", ", parts...))
}

// Advice is all of it, as lines.
func Advice(a *call.Advice) (lines []string) {
	if a == nil {
		return nil
	}
	lines = []string{fmt.Sprintf("advice: %s (rule %s)", Verdict(a), Safe(cmp.Or(a.Rule, "none")))}
	if l := a.Location; l.Describes != "" {
		lines = append(lines, fmt.Sprintf("  use: %s (from %s)", Location(l), Safe(cmp.Or(l.Source, "the network"))))
	}
	for i, step := range a.Steps {
		lines = append(lines, fmt.Sprintf("  %d. %s", i+1, Safe(step)))
	}
	return lines
}

// Findings is what the look-ups found, as lines.
func Findings(r *call.Record) (lines []string) {
	if p := r.Profile; p != nil {
		lines = append(lines, "profile: "+Safe(words.Join("; ", p.Name, Address(p.Address)+nearness(p.Proximity),
			words.If(p.Deaf, "deaf or hard of hearing"), words.If(p.SpeechDisabled, "speech disabled"), words.If(p.WantsText, "wants text"), p.Notes)))
	}
	for _, e := range r.History {
		lines = append(lines, fmt.Sprintf("earlier: call %s, %s%s", Safe(e.ID), Location(e.Location), nearness(e.Proximity)))
	}
	if m := r.Map; m != nil {
		var nearest string
		if n := m.Nearest; n != nil {
			nearest = fmt.Sprintf("%.0f m from %s", n.DistanceM, Address(n.Address))
		}
		lines = append(lines, "map: "+Safe(words.Join("; ", nearest, words.If(m.Outside, "OUTSIDE this centre's area"),
			words.If(m.Jurisdiction != "", "in "+m.Jurisdiction), words.If(m.Congested != "", "congested: "+m.Congested))))
	}
	return lines
}

func nearness(p call.Proximity) string {
	if p.Near == nil {
		return ""
	}
	return words.If(*p.Near, " (near)") + words.If(!*p.Near, " (not near)")
}
