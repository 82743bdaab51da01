package procedure

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spillway/internal/call"
)

func observed(r *call.Record, pairs ...string) *call.Record {
	r.Caller.CanCallBack = call.Dialable(r.Caller.Callback)
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		r.Observe(key, call.Observation{Value: value, From: call.RoleCallTaker})
	}
	return r
}

func mustParse(tb testing.TB, text string) *Procedure {
	tb.Helper()
	p, err := Parse("ours.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// Whatever is reported afterwards, of what was still open, advice that was decided stays as it was.
func TestDecidedAdviceSurvivesEveryAnswer(t *testing.T) {
	for _, name := range Names() {
		p := mustLoad(t, name)
		decided := 0
		rapid.Check(t, func(t *rapid.T) {
			for range 20 {
				r := sample(rapid.SampledFrom([]string{"wireline", "voip", "phase1", "phase2", "unknown"}).Draw(t, "call"))
				r.Location.UncertaintyM = rapid.SampledFrom([]float64{0, 8, 20, 200, 900}).Draw(t, "metres")
				r.Caller.Callback = rapid.SampledFrom([]string{"3035550175", "9115550175", ""}).Draw(t, "number")
				r.LookUps.Profile = rapid.SampledFrom([]call.Outcome{"", call.Unavailable}).Draw(t, "profile")
				r.LookUps.History = rapid.SampledFrom([]call.Outcome{"", call.Awaited}).Draw(t, "history")
				answerSome := func(among mask) {
					for i := range each(among) {
						if q := &p.questions[i]; q.finds == "" && rapid.Bool().Draw(t, q.Name) {
							values := append(q.alternatives(), q.Values...)
							observed(r, q.Name+"="+rapid.SampledFrom(values).Draw(t, "value"))
						}
					}
				}
				observed(r)
				answerSome(1<<qLine | 1<<qDistress | 1<<qCallback | 1<<qTTY | 1<<qCarrierAddress)
				trial := p.try(r)
				before, a := trial.advise()
				if before.Status != call.Decided {
					continue
				}
				decided++
				answerSome(trial.open(1<<len(p.questions)-1) &^ a.rule.unasked)
				if after, _ := p.try(r).advise(); after.TypeCode != before.TypeCode || fmt.Sprint(after.Fields) != fmt.Sprint(before.Fields) {
					t.Fatalf("%s: %+v became %+v", name, before, after)
				}
			}
		})
		if decided < 50 {
			t.Errorf("%s: only %d cases were decided", name, decided)
		}
	}
}

func TestUnknownsThatMatterOnlyTogetherAreFoundOut(t *testing.T) {
	p := mustParse(t, `
name: ours
rules:
  - {name: both, when: distress == "yes" and line == "open", type_code: A}
  - {name: rest}`)
	for _, c := range []struct{ observed, want string }{
		{"misdial=no", "pending [distress]"},
		{"distress=yes", "pending [line]"},
		{"distress=no", "decided []"},
		{"line=hung_up", "decided []"},
	} {
		r := observed(sample("phase2"), c.observed)
		if p.Advise(r); fmt.Sprint(r.Advice.Status, " ", r.Advice.FindOut) != c.want {
			t.Errorf("%s: %+v, want %s", c.observed, r.Advice, c.want)
		}
	}
}

func TestALookUpReadStraightFromTheRecordIsUnknownToo(t *testing.T) {
	p := mustParse(t, `
name: ours
rules:
  - {name: again, when: 'count(record.history, .kind == "wireless" && .abandoned) >= 1', type_code: A}
  - {name: rest}`)
	for outcome, want := range map[call.Outcome]string{"": "decided ", call.Awaited: "pending ", call.Unavailable: "pending ", call.Found: "decided A"} {
		r := observed(sample("phase2"))
		if r.LookUps.History = outcome; outcome == call.Found {
			r.History = []call.Earlier{{Kind: call.Wireless, Abandoned: true}}
		}
		if warnings := p.Advise(r); fmt.Sprint(r.Advice.Status, " ", r.Advice.TypeCode) != want || warnings != nil {
			t.Errorf("%q: %+v %v, want %s", outcome, r.Advice, warnings, want)
		}
	}
}

func TestARuleThatFailsWarnsAndDecidesNothing(t *testing.T) {
	r := observed(sample("phase2"))
	warnings := mustParse(t, `{name: ours, rules: [{name: again, when: "record.history[0].abandoned", type_code: A}, {name: rest, type_code: B}]}`).Advise(r)
	if len(warnings) != 1 || !strings.Contains(warnings[0], "again failed") || !strings.Contains(warnings[0], "out of range") ||
		r.Advice.TypeCode != "B" || r.Advice.Status != call.Undecided {
		t.Errorf("%q, %+v", warnings, r.Advice)
	}
}

func TestAPartThatACallLacksReadsAsEmpty(t *testing.T) {
	for _, when := range []string{
		`record.telematics.provider == "X"`, `record.telematics?.provider == "X"`, `record.telematics != nil`,
		`record.telematics.crash.summary contains "roll"`, `record.map.nearest.distance_m > 5`, `record.profile.near == true`,
	} {
		p := mustParse(t, fmt.Sprintf(`{name: ours, rules: [{name: has, when: '%s'}, {name: lacks}]}`, when))
		with, without := observed(sample("phase2")), observed(sample("phase2"))
		with.Telematics = &call.TelematicsData{Provider: "X", Crash: &call.Crash{Summary: "rolled over"}}
		with.Map, with.Profile = &call.Bearings{Nearest: &call.Landmark{DistanceM: 6}}, &call.Profile{Proximity: call.Proximity{Near: new(true)}}
		if warnings := append(p.Advise(with), p.Advise(without)...); warnings != nil || with.Advice.Rule != "has" || without.Advice.Rule != "lacks" {
			t.Errorf("%s: %s and %s, %q", when, with.Advice.Rule, without.Advice.Rule, warnings)
		}
	}
}

func TestACallThatNoRuleCoversIsPending(t *testing.T) {
	r := observed(sample("wireline"))
	mustParse(t, `{name: ours, rules: [{name: a, when: kind == "voip"}]}`).Advise(r)
	if r.Advice.Status != call.Undecided || r.Advice.Rule != "" || len(r.Advice.Steps) != 1 {
		t.Errorf("%+v", r.Advice)
	}
}

func TestAPersonsWordWinsUntilTheCallerHangsUp(t *testing.T) {
	p, noon := mustLoad(t, "hangup-open-line"), time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC)
	say := func(r *call.Record, value string, at time.Time) {
		r.Observe("line", call.Observation{Value: value, From: call.RoleCallTaker, At: at})
	}
	r := observed(sample("phase2"))
	var got []string
	for _, change := range []func(){
		func() { r.Silent = true },
		func() { r.Silent = false },
		func() { r.Silent = true; say(r, "talking", noon) },
		func() { say(r, "open", noon) },
		func() {
			r.Silent, r.State, r.EndReason, r.EndedAt = false, call.Ended, call.CallerHungUp, noon.Add(time.Minute)
		},
		func() {},
		func() { say(r, "open", noon.Add(time.Hour)) },
	} {
		change()
		p.Advise(r)
		got = append(got, fmt.Sprint(r.Observations["line"].Value, "/", r.Observations["line"].From))
	}
	want := []string{"open/system", "/", "talking/call_taker", "open/call_taker", "hung_up/system", "hung_up/system", "open/call_taker"}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func BenchmarkAdvise(b *testing.B) {
	for _, name := range Names() {
		p := mustLoad(b, name)
		for _, c := range []struct {
			name, call string
			observed   []string
			outcome    call.Outcome
		}{
			{"decided", "phase2", []string{"line=hung_up", "distress=no", "callback=no_answer"}, ""},
			{"unobserved", "phase2", nil, ""},
			{"all unknown", "phase1", nil, call.Awaited},
		} {
			r := observed(sample(c.call), c.observed...)
			r.LookUps = call.LookUps{History: c.outcome, Profile: c.outcome, Device: c.outcome, Map: c.outcome}
			b.Run(name+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					p.Advise(r)
				}
			})
		}
		b.Run(name+"/examples", func(b *testing.B) {
			var records []*call.Record
			for _, e := range p.file.Examples {
				r, _ := p.recordOf(e)
				records = append(records, r)
			}
			for i := 0; b.Loop(); i++ {
				p.Advise(records[i%len(records)])
			}
		})
	}
	b.Run("baseline: the record as JSON", func(b *testing.B) {
		r := observed(sample("phase2"))
		mustLoad(b, Names()[0]).Advise(r)
		for b.Loop() {
			_, _ = json.Marshal(r)
		}
	})
}

func TestAFaultCostsOneCallsExplanation(t *testing.T) {
	var broken *Procedure
	if got := broken.Explain(&call.Record{ID: "7"}); !strings.HasPrefix(got, "Call 7") || !strings.Contains(got, "A fault in Spillway") {
		t.Errorf("got %s", got)
	}
}
