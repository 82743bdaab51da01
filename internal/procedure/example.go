package procedure

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/form"
)

// Report is how a procedure's examples came out.
type Report struct {
	Examples int
	Passed   int
	Failures form.Mistakes
	Untried  []string // the rules that gave no example its advice
}

// Test runs the examples, under the file's own settings and not a site's.
func (p *Procedure) Test() Report {
	report, used := Report{Examples: len(p.file.Examples)}, map[string]bool{}
	for _, e := range p.file.Examples {
		advice, faults := p.defaults().run(e)
		if advice != nil {
			used[advice.Rule] = true
		}
		if len(faults) == 0 {
			report.Passed++
		}
		for _, fault := range faults {
			report.Failures = append(report.Failures, form.Mistake{Source: p.Source, Line: e.line, Text: fmt.Sprintf("example %q: %s", e.Name, fault)})
		}
	}
	for _, r := range p.file.Rules {
		if !used[r.Name] {
			report.Untried = append(report.Untried, r.Name)
		}
	}
	return report
}

func (p *Procedure) run(e example) (*call.Advice, []string) {
	r, err := p.recordOf(e)
	if err == nil {
		p, err = p.withAll(e.Settings)
	}
	if err == nil && reflect.ValueOf(e.Expect).IsZero() {
		err = errors.New("it expects nothing: add type_code, status or rule")
	}
	if err != nil {
		return nil, []string{err.Error()}
	}
	p.notice(r)
	t := p.try(r)
	advice, a := t.advise()
	return advice, append(t.failures, e.Expect.faults(advice, a.uses)...)
}

func (want expectation) faults(got *call.Advice, uses string) (faults []string) {
	differs := func(what, got, want string) {
		if got = cmp.Or(got, call.None); want != "" && got != want {
			faults = append(faults, fmt.Sprintf("%s is %s, and %s was expected", what, got, want))
		}
	}
	differs("the rule", got.Rule, want.Rule)
	differs("type_code", got.TypeCode, want.TypeCode)
	differs("status", string(got.Status), want.Status)
	differs("location", uses, want.Location)
	differs("find_out", strings.Join(slices.Sorted(slices.Values(got.FindOut)), ", "), strings.Join(slices.Sorted(slices.Values(want.FindOut)), ", "))
	for _, name := range slices.Sorted(maps.Keys(want.Fields)) {
		differs("fields."+name, got.Fields[name], want.Fields[name])
	}

	all := strings.ToLower(strings.Join(got.Steps, "\n"))
	rest := all
	for _, words := range want.Says {
		if _, after, found := strings.Cut(rest, strings.ToLower(words)); found {
			rest = after
		} else {
			faults = append(faults, fmt.Sprintf("no step says %q in its turn", words))
		}
	}
	for _, words := range want.Omits {
		if strings.Contains(all, strings.ToLower(words)) {
			faults = append(faults, fmt.Sprintf("a step says %q", words))
		}
	}
	if len(faults) > 0 && want.Rule == "" {
		faults[0] += " (by the rule " + cmp.Or(got.Rule, call.None) + ")"
	}
	return faults
}
