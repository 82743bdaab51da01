package procedure

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr"

	"spillway/internal/call"
	"spillway/internal/form"
)

// maxOwnObservations keeps the set of questions within a mask.
const maxOwnObservations = 32

var (
	wordPattern  = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	valuePattern = regexp.MustCompile(`^[a-z0-9][a-z0-9_]*$`)
	// keywords are those of expr.
	keywords = strings.Fields("and or not in matches contains let if else true false nil")
)

// condition is an expression that is true or false. Rules that have the same one share it.
type condition struct {
	*expression
	index int
}

// test is conditions that must all hold.
type test []*condition

// template is a step's text: words, each followed by the value of any expression that was in braces.
type template []phrase

type phrase struct {
	words string
	value *expression
}

// compiler checks a procedure's file, and makes it ready to run.
type compiler struct {
	scope
	reader *form.Reader
	shared map[string]*condition
}

func compile(p *Procedure, reader *form.Reader) {
	c := compiler{scope{p, map[string]string{}}, reader, map[string]*condition{}}
	settings := p.file.Settings
	p.questions, p.file.Settings = slices.Clone(builtinQuestions), nil
	for i, s := range settings {
		c.setting(fmt.Sprintf("settings[%d]", i), s)
	}
	for i, o := range p.file.Observations {
		c.observation(fmt.Sprintf("observations[%d]", i), o)
	}
	if !c.addTerms() {
		return // each use of the term would be one more mistake
	}
	c.steps("first_steps", p.file.FirstSteps)
	c.steps("last_steps", p.file.LastSteps)
	for i := range p.file.Rules {
		c.rule(i)
	}
	if p.file.Rules != nil && len(p.file.Rules) == 0 {
		c.wrong("rules", "there are none: add one")
	}
	for i := range p.file.Examples {
		p.file.Examples[i].line = reader.Line(fmt.Sprintf("examples[%d]", i))
	}
}

func (c compiler) wrong(key, format string, args ...any) {
	c.reader.Mistakes = append(c.reader.Mistakes, form.Mistake{Source: c.Source, Line: c.reader.Line(key), Text: key + ": " + fmt.Sprintf(format, args...)})
}

// isNewName checks a name that the file brings in. An empty one has been reported as missing.
func (c compiler) isNewName(key, name string) bool {
	switch {
	case name == "":
	case !wordPattern.MatchString(name):
		c.wrong(key, "%.40q cannot stand in a condition: write small letters, digits and _", name)
	case slices.Contains(c.names(), name) || slices.Contains(keywords, name):
		c.wrong(key, "%s has a meaning already: choose another name", name)
	default:
		return true
	}
	return false
}

func (c compiler) checkValues(key string, values []string) {
	for _, value := range values {
		if !valuePattern.MatchString(value) {
			c.wrong(key, "%.40q is no value: write small letters, digits and _", value)
		}
	}
}

func (c compiler) setting(key string, s setting) {
	if !c.isNewName(key+".name", s.Name) {
		return
	}
	if c.checkValues(key+".values", s.Values); len(s.Values) == 0 {
		s.Values = nil
	}
	c.file.Settings = append(c.file.Settings, s)
	c.values = settingValues{append(c.values.numbers, 0), append(c.values.words, "")}
	if err := c.values.set(len(c.file.Settings)-1, s, s.Default); err != nil && s.Values == nil {
		c.wrong(key+".default", "write a number, or list the words that it may be under values")
	} else if err != nil {
		c.wrong(key+".default", "%v", err)
	}
}

func (c compiler) observation(key string, o ownObservation) {
	c.checkValues(key+".values", o.Values)
	switch {
	case !c.isNewName(key+".name", o.Name):
	case len(c.questions) == len(builtinQuestions)+maxOwnObservations:
		c.wrong(key, "a procedure may have %d observations of its own", maxOwnObservations)
	case len(o.Values) == 0:
		c.wrong(key+".values", "there are none: list them, like [yes, no]")
	case o.Assume != "" && !slices.Contains(o.Values, o.Assume):
		c.wrong(key+".assume", "write %s", form.Either(o.Values))
	default:
		label := cmp.Or(o.Label, strings.ReplaceAll(o.Name, "_", " "))
		c.questions = append(c.questions, Question{
			Name: o.Name, Label: label, Values: o.Values, assume: cmp.Or(o.Assume, unknown), ask: cmp.Or(o.Ask, "Find out: "+label+"."),
		})
	}
}

func (c compiler) addTerms() (sound bool) {
	before := len(c.reader.Mistakes)
	for _, name := range slices.Sorted(maps.Keys(c.file.Terms)) {
		if c.isNewName("terms."+name, name) {
			c.terms[name] = c.file.Terms[name]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.terms)) {
		if _, err := c.compile(c.terms[name]); err != nil {
			c.wrong("terms."+name, "%v", err)
		}
	}
	return len(c.reader.Mistakes) == before
}

func (c compiler) rule(i int) {
	key, r := fmt.Sprintf("rules[%d]", i), &c.file.Rules[i]
	for _, earlier := range c.file.Rules[:i] {
		if earlier.Name == r.Name && r.Name != "" {
			c.wrong(key+".name", "another rule is called %.40s: give each its own name", r.Name)
		}
		if len(earlier.When) == 0 && c.reader.Err() == nil {
			c.wrong(key, "it can never be reached, since %s has no when: put that one last", earlier.Name)
		}
	}
	if r.TypeCode == "" && c.reader.Line(key+".type_code") > 0 {
		c.wrong(key+".type_code", "it is blank: write a code, or none if no incident is needed")
	} else if strings.EqualFold(r.TypeCode, call.None) {
		r.TypeCode = ""
	}
	r.test = c.test(key+".when", r.When, false)
	for j := range r.Location {
		choice := &r.Location[j]
		if where, known := places[choice.Use]; known {
			choice.test = c.test(fmt.Sprintf("%s.location[%d].when", key, j), append(slices.Clone(choice.When), where.exists), false)
		}
	}
	for _, name := range r.NeedNotAsk {
		r.unasked |= c.maskOf(key+".need_not_ask", name)
	}
	c.steps(key+".steps", r.Steps)
}

func (c compiler) maskOf(key, name string) mask {
	i, err := c.question(name)
	if err != nil {
		c.wrong(key, "%v", err)
	}
	return 1 << i
}

func (c compiler) steps(key string, steps []step) {
	for i := range steps {
		key, s := fmt.Sprintf("%s[%d]", key, i), &steps[i]
		s.test, s.text = c.test(key+".when", s.When, !s.Pending), c.template(key+".do", s.Do)
		if s.FindOut != "" {
			s.findsOut = c.maskOf(key+".find_out", s.FindOut)
		}
	}
}

func (c compiler) test(key string, sources []string, mayBeLate bool) (t test) {
	for i, source := range sources {
		for _, part := range conjuncts(source) {
			cond, err := c.condition(part)
			switch key := fmt.Sprintf("%s[%d]", key, i); {
			case err != nil:
				c.wrong(key, "%v", err)
			case cond.isLate && !mayBeLate:
				c.wrong(key, "incident and uses follow from the rule, so only a step that is not pending can read them")
			default:
				t = append(t, cond)
			}
		}
	}
	return t
}

func (c compiler) condition(source string) (*condition, error) {
	if known := c.shared[source]; known != nil {
		return known, nil
	}
	e, err := c.compile(source, expr.AsBool())
	if err != nil && strings.HasPrefix(err.Error(), "expected bool") {
		err = fmt.Errorf(`%.80s is not true or false: compare it with something, as in distress == "yes"`, source)
	}
	if err != nil {
		return nil, err
	}
	c.shared[source] = &condition{e, len(c.conditions)}
	c.conditions = append(c.conditions, c.shared[source])
	return c.shared[source], nil
}

func (c compiler) template(key, text string) (t template) {
	for text = strings.Join(strings.Fields(text), " "); text != ""; {
		words, rest, opens := strings.Cut(text, "{")
		source, after, closes := strings.Cut(rest, "}")
		part, err := phrase{words: words}, error(nil)
		if opens {
			part.value, err = c.compile(source)
		}
		if opens && !closes {
			c.wrong(key, "a { is never closed: add }")
		} else if err != nil {
			c.wrong(key, "in {%.80s}: %v", source, err)
		}
		t, text = append(t, part), after
	}
	return t
}
