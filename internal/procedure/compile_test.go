package procedure

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestEachMistakeHasItsLineAndItsMend(t *testing.T) {
	const sound = "name: ours\nrules:\n  - name: a\n"
	for _, c := range []struct{ text, want string }{
		{sound + "    tpye_code: A", `ours.yaml:4: unknown key "rules[0].tpye_code": write type_code`},
		{sound + "    type_code:", "ours.yaml:4: rules[0].type_code: it is blank"},
		{sound + "    choose: perhaps", `ours.yaml:4: rules[0].choose is "perhaps": write true or false`},
		{sound + "    fields: [a]", `ours.yaml:4: rules[0].fields is made of`},
		{sound + "    when: has_fixx", "ours.yaml:4: rules[0].when[0]: unknown name has_fixx: write has_fix"},
		{sound + "    when:\n      - has_fix\n      - line == hung_up", "ours.yaml:6: rules[0].when[1]: unknown name hung_up: put text in quotes"},
		{sound + `    when: callback == "noanswer"`, `ours.yaml:4: rules[0].when[0]: callback is never "noanswer": write no_answer, busy`},
		{sound + `    when: kind in ["wireless", "mobile"]`, `kind is never "mobile"`},
		{sound + `    when: record.kind == "Wireless"`, `kind is never "Wireless"`},
		{sound + `    when: record.location.uncertainty <= 10`, "ours.yaml:4: rules[0].when[0]: unknown field uncertainty: write uncertainty_m"},
		{sound + `    when: any(record.history, .abandon)`, "unknown field abandon: write abandoned"},
		{sound + `    when: uncertainty_m <= "10"`, "ours.yaml:4: rules[0].when[0]: invalid operation"},
		{sound + `    when: distress`, `distress is not true or false`},
		{sound + `    when: distress == true`, `ours.yaml:4: rules[0].when[0]: invalid operation`},
		{sound + `    when: has_fix &&`, "ours.yaml:4: rules[0].when[0]: unexpected token"},
		{sound + `    when: !has_fix`, "ours.yaml:4: rules[0].when begins with !"},
		{sound + `    when: !has_fix && has_address`, "ours.yaml:4:"},
		{sound + `    when: !has_fix or has_address`, "ours.yaml:4: rules[0].when begins with !"},
		{sound + `    when: incident`, "only a step"},
		{sound + `    when: now().Hour() > 1`, "unknown name now"},
		{sound + `    when: record.advice == nil`, "cannot read record.advice"},
		{sound + "    location: [fixx]", `ours.yaml:4: rules[0].location[0].use is "fixx": write caller`},
		{sound + "    need_not_ask: callbck", "write callback"},
		{sound + "    steps:\n      - Ring {callback_numbr}", "ours.yaml:5: rules[0].steps[0].do: in {callback_numbr}: unknown name callback_numbr: write callback_number"},
		{sound + "    steps:\n      - Ring {carrier", "never closed"},
		{sound + "  - name: b", "ours.yaml:4: rules[1]: it can never be reached"},
		{sound + "    when: has_fix\n  - name: a", "ours.yaml:5: rules[1].name: another rule is called a"},
		{sound + "terms: {a: b, b: a}", "uses itself"},
		{sound + "terms:\n  line: has_fix", "ours.yaml:5: terms.line: line has a meaning already"},
		{sound + "settings: [{name: x, default: far}]", "write a number"},
		{sound + "observations: [{name: x, values: [a, b], assume: c}]", "write a or b"},
		{"name: ours\nrules: []", "there are none"},
		{"rules: [{name: a}]", "the procedure has no name"},
		{"", "it sets nothing"},
	} {
		if _, err := Parse("ours.yaml", []byte(c.text)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s\n got %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestAnExampleThatFailsSaysWhereAndWhy(t *testing.T) {
	const sound = "name: ours\nrules: [{name: a, type_code: A, fields: {x: 1}, steps: [One, Two]}]\nexamples:\n  - name: e\n    call: phase2\n    "
	for text, want := range map[string]string{
		"expect: {type_code: B}":      `ours.yaml:4: example "e": type_code is A, and B was expected (by the rule a)`,
		"expect: {type_code: none}":   "type_code is A, and none was expected",
		"expect: {status: pending}":   "status is decided",
		"expect: {rule: b}":           "the rule is a",
		"expect: {location: fix}":     "location is none",
		"expect: {find_out: line}":    "find_out is none",
		"expect: {fields: {x: 2}}":    "fields.x is 1",
		"expect: {says: [Two, One]}":  `no step says "One" in its turn`,
		"expect: {omits: [two]}":      `a step says "two"`,
		"expect: {}":                  "it expects nothing",
		"with: {colour: red}":         "with colour: unknown field",
		"with: {location.lat: north}": "write a number",
		"with: {history.99.id: x}":    "from 0 to 19",
		"observe: {line: ajar}":       "write open, hung_up or talking",
		"settings: {x: 1}":            "has no settings",
	} {
		if !strings.HasPrefix(text, "expect") {
			text += "\n    expect: {rule: a}"
		}
		if report := mustParse(t, sound+text).Test(); report.Passed != 0 || !strings.Contains(report.Failures.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", text, report.Failures, want)
		}
	}
}

func TestObservationsAsPeopleTypeThem(t *testing.T) {
	for typed, want := range map[[2]string]string{
		{"Line", " Hung-Up "}:                        "line=hung_up",
		{"unsafe to call back", "true"}:              "unsafe_to_call_back=yes",
		{"caller_address", "12 Elm St"}:              "caller_address=12 Elm St",
		{"carrier_address", "NONE"}:                  "carrier_address=none",
		{"caller_address", "N/A"}:                    "caller_address=none",
		{"caller_address", "Unknown."}:               "caller_address=none",
		{"caller_address", "No Name Rd"}:             "caller_address=No Name Rd",
		{"callback", ""}:                             "callback=",
		{"callbck", "busy"}:                          "write callback",
		{"map", "found"}:                             "is no observation",
		{"callback", "true"}:                         "write no_answer, busy, all_well, emergency or not_made",
		{"type_code", "=1+1"}:                        "letters and digits",
		{"caller_address", "12 Elm\x1b[2J"}:          "one line",
		{"caller_address", strings.Repeat("x", 201)}: "up to 200 characters",
	} {
		key, value, err := None.Observation(typed[0], typed[1])
		if got := key + "=" + value; err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %s, %v; want %s", typed, got, err, want)
		}
	}
}

func manualsProcedure(tb testing.TB) string {
	tb.Helper()
	page, err := os.ReadFile("../../docs/writing-procedures.md")
	if err != nil {
		tb.Fatal(err)
	}
	_, text, _ := strings.Cut(string(page), "```yaml\n")
	text, _, _ = strings.Cut(text, "```")
	return text
}

func TestTheManualsProcedureWorks(t *testing.T) {
	if report := mustParse(t, manualsProcedure(t)).Test(); report.Passed != 3 {
		t.Errorf("%+v", report)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(manualsProcedure(f))
	f.Add(`{name: a, terms: {t: 'record.map?.outside ?? false'}, rules: [{name: a, when: t, location: [nearest, history], steps: ["{tower}"]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse("fuzzed", []byte(text))
		if err != nil {
			return
		}
		p.Test()
		r := observed(sample("phase2"))
		if p.Advise(r); r.Advice == nil || p.Explain(r) == "" {
			t.Error("there is no advice")
		}
	})
}
