package journal

import (
	"context"
	"database/sql"
	"slices"
	"sort"
	"time"
)

// epoch is the revisions of one run. A revision's place is given again once its journal is replaced,
// restored or cut short, so a client that keeps its own cursor is given ids that go on rising instead:
// each run's start from the time in microseconds, which outruns any rate of revisions.
type epoch struct {
	after int64 // the last place before the run
	shift int64 // from a place to an id
}

// epochs are in order, and the last is this run's. They do not change once the journal is open.
type epochs []epoch

func readEpochs(ctx context.Context, db *sql.DB) (epochs, error) {
	return collect(ctx, db, func(rows *sql.Rows) (e epoch, err error) {
		err = rows.Scan(&e.after, &e.shift)
		return e, err
	}, `SELECT after, shift FROM epochs ORDER BY after`)
}

// begin adds a run, in the place of any that stored nothing.
func (all epochs) begin(after int64, now time.Time) epochs {
	shift := max(now.UnixMicro()-after, 0)
	if len(all) > 0 {
		shift = max(shift, all[len(all)-1].shift) // the clock may have been set back
	}
	return append(slices.DeleteFunc(all, func(e epoch) bool { return e.after >= after }), epoch{after, shift})
}

func (all epochs) rows() (rows []row) {
	for _, e := range all {
		rows = append(rows, newRow(putEpoch, 0, e.after, e.shift))
	}
	return rows
}

// id returns a revision's id. Those that were salvaged from before the first run count with it.
func (all epochs) id(seq int64) int64 {
	next := sort.Search(len(all), func(i int) bool { return all[i].after >= seq })
	return seq + all[max(next-1, 0)].shift
}

// place returns the last place whose id is no greater than the one given.
func (all epochs) place(id int64) int64 {
	next := max(sort.Search(len(all), func(i int) bool { return all[i].after+all[i].shift > id }), 1)
	seq := max(id-all[next-1].shift, 0)
	if next < len(all) {
		return min(seq, all[next].after)
	}
	return seq
}

// Events is a journal whose Last and After count in the ids of events, which are not given twice.
type Events struct{ *Journal }

// Last returns an id that only revisions yet to come will follow.
func (e Events) Last() int64 { return e.Journal.Last() + e.epochs[len(e.epochs)-1].shift }

// After is [Journal.After], with each revision's id as its Seq.
func (e Events) After(ctx context.Context, id int64) ([]Revision, <-chan struct{}, error) {
	next, more, err := e.Journal.After(ctx, e.epochs.place(id))
	for i := range next {
		next[i].Seq = e.epochs.id(next[i].Seq)
	}
	return next, more, err
}
