package journal

import (
	"maps"
	"math"
	"slices"
)

// gap is a run of revisions that neither the disk nor memory has: those after one place and up to another.
type gap struct{ after, upTo int64 }

// gaps are those that have been met. No two overlap.
type gaps []gap

func (all gaps) with(g gap) gaps {
	all = slices.DeleteFunc(all, func(o gap) bool {
		touches := o.after <= g.upTo && g.after <= o.upTo
		if touches {
			g = gap{min(g.after, o.after), max(g.upTo, o.upTo)}
		}
		return touches
	})
	return append(all, g)
}

// count returns how many revisions are missing after one place and up to another.
func (all gaps) count(after, upTo int64) (n int64) {
	for _, g := range all {
		n += max(min(g.upTo, upTo)-max(g.after, after), 0)
	}
	return n
}

// noteGaps looks for what is missing from the revisions that follow a place. If there are none, all up to end are.
func (f *feed) noteGaps(after int64, next []Revision, end int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(next) == 0 {
		f.gaps = f.gaps.with(gap{after, end})
	}
	for _, r := range next {
		if r.Seq > after+1 {
			f.gaps = f.gaps.with(gap{after, r.Seq - 1})
		}
		after = r.Seq
	}
}

// Lost returns, for each output that has any, how many of the revisions that it was owed this run has
// found to be gone. It may have had a few of them ahead of their turn.
func (j *Journal) Lost() map[string]int64 {
	f := &j.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	lost := maps.Clone(f.skipped)
	for output, c := range f.cursors {
		lost[output] += f.gaps.count(c.Seq, math.MaxInt64)
	}
	maps.DeleteFunc(lost, func(_ string, n int64) bool { return n == 0 })
	return lost
}
