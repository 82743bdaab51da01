package procedure

import (
	"fmt"
	"iter"
	"maps"
	"math/bits"

	"github.com/expr-lang/expr/vm"

	"spillway/internal/call"
)

// maxTrials bounds the search for what could change an answer. Past it, the answer is taken to be in doubt.
const maxTrials = 500

// trial works out the answer on one set of facts: those that are known, or those and some that are supposed.
type trial struct {
	*inquiry
	facts facts

	from     *trial // whose facts it began with
	supposed mask   // where it differs from them
	results  []result
	read     mask // the questions that its answer has depended on
	looksUp  mask
}

// inquiry is what the trials of one record share.
type inquiry struct {
	*Procedure
	vm       vm.VM
	trials   int
	failures []string
}

type result uint8

const (
	untried result = iota
	isTrue
	isFalse
	failed
)

// answer is the part of advice that a CAD acts on.
type answer struct {
	rule     *rule // nil if none holds
	typeCode string
	uses     string // the name of the location
	isOpen   bool   // the rule itself says that something is yet to be found out
}

func (a answer) isLike(b answer) bool {
	if a.rule == nil || b.rule == nil {
		return a.rule == b.rule
	}
	return a.typeCode == b.typeCode && a.uses == b.uses && a.isOpen == b.isOpen && maps.Equal(a.rule.Fields, b.rule.Fields)
}

func (p *Procedure) try(r *call.Record) *trial {
	return &trial{inquiry: &inquiry{Procedure: p}, facts: p.factsOf(r), results: make([]result, len(p.conditions))}
}

func (t *trial) suppose(question int, value string) *trial {
	t.trials++
	return &trial{
		inquiry: t.inquiry, facts: t.facts.suppose(question, &t.questions[question], value),
		from: t, supposed: 1 << question, results: make([]result, len(t.conditions)),
	}
}

// resultOf works a condition out, unless an earlier trial has on the same facts.
func (t *trial) resultOf(c *condition) result {
	for t.from != nil && c.reads&t.supposed == 0 && !c.isLate {
		t = t.from
	}
	if t.results[c.index] != untried {
		return t.results[c.index]
	}
	value, err := t.vm.Run(c.program, &t.facts)
	switch holds, isBool := value.(bool); {
	case err != nil || !isBool:
		t.results[c.index] = failed
	case holds:
		t.results[c.index] = isTrue
	default:
		t.results[c.index] = isFalse
	}
	return t.results[c.index]
}

// obstacle returns the first condition of a test that does not hold.
func (t *trial) obstacle(what string, conditions test) *condition {
	for _, c := range conditions {
		t.read, t.looksUp = t.read|c.reads, t.looksUp|c.looksUp
		switch t.resultOf(c) {
		case failed:
			t.fail(what, c.expression)
			return c
		case isFalse:
			return c
		}
	}
	return nil
}

func (t *trial) holds(what string, conditions test) bool { return t.obstacle(what, conditions) == nil }

// fail notes why an expression could not be worked out on the call as it is.
func (t *trial) fail(what string, e *expression) {
	if t.from != nil {
		return
	}
	why := "it is not true or false"
	if _, err := t.vm.Run(e.program, &t.facts); err != nil {
		why = scope{Procedure: t.Procedure}.explain(err).Error()
	}
	t.failures = append(t.failures, fmt.Sprintf("procedure %s: %s failed on %.80q: %.120s", t.Name, what, e.source, why))
}

func (t *trial) decide() (a answer) {
	for i := range t.file.Rules {
		if r := &t.file.Rules[i]; t.holds(r.Name, r.test) {
			a.rule = r
			break
		}
	}
	if a.rule == nil {
		return a
	}
	if a.typeCode = a.rule.TypeCode; a.rule.Choose && t.facts.isKnown(qTypeCode) {
		a.typeCode = t.facts.Seen[qTypeCode]
	} else if a.rule.Choose && a.typeCode == "" {
		a.isOpen = true
	}
	for _, c := range a.rule.Location {
		if t.holds(a.rule.Name, c.test) {
			a.uses = c.Use
			break
		}
	}
	for s := range t.stepsOf(a.rule) {
		a.isOpen = a.isOpen || s.Pending && t.stands(a.rule, s)
	}
	return a
}

func (t *trial) stepsOf(r *rule) iter.Seq[*step] {
	return func(yield func(*step) bool) {
		for _, steps := range [...][]step{t.file.FirstSteps, r.Steps, t.file.LastSteps} {
			for i := range steps {
				if !yield(&steps[i]) {
					return
				}
			}
		}
	}
}

func (t *trial) stands(r *rule, s *step) bool {
	return (s.findsOut == 0 || t.open(s.findsOut) != 0) && t.holds(r.Name, s.test)
}

// open returns those of some questions that are still to be found out.
func (t *trial) open(questions mask) (open mask) {
	for i := range each(questions &^ t.facts.known) {
		if q := &t.questions[i]; q.ask != "" && (q.isMoot == nil || !q.isMoot(&t.facts)) {
			open |= 1 << i
		}
	}
	return open
}

func each(m mask) iter.Seq[int] {
	return func(yield func(int) bool) {
		for m != 0 && yield(bits.TrailingZeros64(uint64(m))) {
			m &= m - 1
		}
	}
}

// doubts returns the open questions that could change the trial's answer. Of those that could
// only do so together, it returns the first: the rest follow once that is known.
func (t *trial) doubts(a answer) (doubts mask) {
	var settled mask
	if a.rule != nil {
		settled = a.rule.unasked
	}
	doubts = t.open(t.looksUp &^ settled)
	open := t.open(t.read &^ settled)
	type lead struct {
		*trial
		question int
	}
	var leads []lead
	for i := range each(open &^ doubts) {
		for _, value := range t.questions[i].alternatives() {
			other := t.suppose(i, value)
			if !other.decide().isLike(a) {
				doubts |= 1 << i
				break
			}
			leads = append(leads, lead{other, i})
		}
	}
	for _, l := range leads {
		if doubts == 0 && l.mayDiffer(a, settled|open&(1<<l.question-1)) {
			return 1 << l.question
		}
	}
	return doubts
}

// mayDiffer reports whether any answers to the open questions, but for those that are settled, give another answer.
func (t *trial) mayDiffer(from answer, settled mask) bool {
	if t.open(t.looksUp&^settled) != 0 {
		return true
	}
	for i := range each(t.open(t.read &^ settled)) {
		for _, value := range t.questions[i].alternatives() {
			if other := t.suppose(i, value); t.trials > maxTrials || !other.decide().isLike(from) || other.mayDiffer(from, settled) {
				return true
			}
		}
		settled |= 1 << i // every case in which it differs has been tried
	}
	return false
}
