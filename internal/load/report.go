package load

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Report is what a run found.
type Report struct {
	Calls, Spills, Texts Tally
	Desks                *Audio        // nil unless they were played
	Records              *Records      // nil unless they were checked
	Late                 time.Duration // the furthest that the generator's own audio fell behind

	allowRefusals bool
	unread        error // why the records could not be checked
}

// Tally is what became of one batch.
type Tally struct {
	Made, MostAtOnce int
	Taken, Refused   Waits
	Refusal          error          // the last
	Failures         map[string]int // by reason
	Audio            Audio
}

// Waits are times to an answer, in order.
type Waits []time.Duration

// Percentile is 0 if there are none.
func (w Waits) Percentile(p int) time.Duration {
	if len(w) == 0 {
		return 0
	}
	return w[min(len(w)*p/100, len(w)-1)]
}

func (w Waits) String() string {
	return fmt.Sprintf("%s (median), %s (99th percentile), %s (worst)", ms(w.Percentile(50)), ms(w.Percentile(99)), ms(w.Percentile(100)))
}

func ms(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1e3) }

func (l *ledger) tally() Tally {
	t := Tally{Made: len(l.outcomes), MostAtOnce: l.most, Failures: map[string]int{}}
	for _, o := range l.outcomes {
		switch t.Audio.add(o.audio); {
		case o.err == nil:
			t.Taken = append(t.Taken, o.waited)
		case errors.Is(o.err, errRefused):
			t.Refused, t.Refusal = append(t.Refused, o.waited), o.err
		default:
			t.Failures[o.err.Error()]++
		}
	}
	slices.Sort(t.Taken)
	slices.Sort(t.Refused)
	return t
}

type namedTally struct {
	name string
	Tally
}

func (r *Report) tallies() []namedTally {
	return slices.DeleteFunc([]namedTally{{"calls", r.Calls}, {"spills", r.Spills}, {"texts", r.Texts}}, func(t namedTally) bool { return t.Made == 0 })
}

// LostAudio counts the server's packets that never came or, if that is more, the packets of
// sound that one side sent and the other never heard.
func (r *Report) LostAudio() int {
	callers := r.Calls.Audio
	if r.Desks == nil {
		return callers.Missing
	}
	return max(callers.Missing+r.Desks.Missing, max(callers.SoundSent-r.Desks.SoundHeard, 0)+max(r.Desks.SoundSent-callers.SoundHeard, 0))
}

// Verdict is nil if the load was carried, and otherwise has a line for each way in which it was not.
func (r *Report) Verdict() error {
	var faults []error
	fault := func(format string, args ...any) { faults = append(faults, fmt.Errorf(format, args...)) }
	for _, t := range r.tallies() {
		for _, reason := range slices.Sorted(maps.Keys(t.Failures)) {
			fault("%d of the %s failed: %s", t.Failures[reason], t.name, reason)
		}
		if len(t.Refused) > 0 && !r.allowRefusals {
			fault("%d of the %s were %w", len(t.Refused), t.name, t.Refusal)
		}
	}
	if lost := r.LostAudio(); lost > 0 {
		fault("%d packets of audio were lost", lost)
	}
	if c := r.Records; c != nil && (c.Found < c.Wanted || c.Exact < c.Transcripts) {
		fault("%d records and %d transcripts are missing or wrong: %s", c.Wanted-c.Found, c.Transcripts-c.Exact, c.Example)
	}
	return errors.Join(append(faults, r.unread)...)
}

func (r *Report) String() string {
	var text strings.Builder
	line := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "%-12s %s\n", name, fmt.Sprintf(format, args...))
	}
	for _, t := range r.tallies() {
		if line(t.name, "%d of %d taken, in %v", len(t.Taken), t.Made, t.Taken); len(t.Refused) > 0 {
			line("", "%d refused with 503, in %v", len(t.Refused), t.Refused)
		}
		if t.MostAtOnce > 0 {
			line("", "%d at once", t.MostAtOnce)
		}
	}
	if all := r.Calls.Audio; all.Sent > 0 {
		if r.Desks != nil {
			all.add(*r.Desks)
		}
		line("audio", "%d packets sent, %d received, %d lost; the longest pause was %s", all.Sent, all.Received, r.LostAudio(), ms(all.LongestPause))
		line("", "the generator itself was up to %s late", ms(r.Late))
	}
	if c := r.Records; c == nil {
		line("records", "not checked")
	} else if line("records", "%d of %d", c.Found, c.Wanted); c.Transcripts > 0 {
		line("transcripts", "%d of %d exact", c.Exact, c.Transcripts)
	}
	line("verdict", "%s", map[bool]string{true: "PASS", false: "FAIL"}[r.Verdict() == nil])
	return text.String()
}
