package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"spillway/internal/call"
)

// inputMargin is how long before and after a call an input may be its own.
const inputMargin = time.Minute

// ErrLater says that the journal is busy or in trouble, and that a later sweep will do the rest.
var ErrLater = errors.New("the journal cannot be swept just now")

// Retention says what a sweep removes, and how it takes turns with calls.
type Retention struct {
	Age time.Duration
	// InTurn runs a step on the goroutine that commits, and waits for it.
	InTurn func(step func())
	// Discard removes a recording. It is called first, so that a crash leaves none that no record names.
	Discard func(name string) error
}

// sweep is one pass over what is old enough. It chooses rows as a reader, and troubles the writer only to remove them.
type sweep struct {
	Retention
	j     *Journal
	db    *sql.DB // a mend opens another, after which the rows may be others
	upTo  mark
	aside map[string]bool
	calls int
}

// Sweep removes each ended call that has not been revised for an age and that no output is owed, and the
// inputs of that age but for those that came during a call that stays. It returns how many calls it removed.
// It must not run on the goroutine that commits.
func (j *Journal) Sweep(ctx context.Context, r Retention) (calls int, err error) {
	s := &sweep{Retention: r, j: j, db: j.db.Load(), aside: map[string]bool{}}
	if s.db == nil {
		return 0, ErrLater
	}
	for _, part := range []func(context.Context) error{s.findLimits, s.removeCalls, s.removeInputs, s.removeMarks, s.scrub, s.emptyLog} {
		if err = part(ctx); err != nil || s.upTo == (mark{}) {
			break
		}
	}
	if j.note(err); err != nil && j.db.Load() != s.db {
		err = ErrLater
	}
	return s.calls, err
}

// findLimits goes by the stored cursors, from which outputs would go on after a crash. No cursor goes
// back, and a call that all have passed cannot become set aside, so the limits hold for the whole sweep.
func (s *sweep) findLimits(ctx context.Context) error {
	cursors, err := readCursors(ctx, s.db)
	if err != nil {
		return err
	}
	floor := s.j.feed.floor()
	for output, c := range cursors {
		aside, err := c.setAside()
		if err != nil {
			return fmt.Errorf("what %s is owed cannot be read: %w", output, err)
		}
		for _, id := range aside {
			s.aside[id] = true
		}
		floor = min(floor, c.Seq)
	}
	s.upTo, err = readMark(s.db, `clock <= ? AND revision <= ?`, int64(s.j.clock.now()-s.Age), floor)
	return err
}

// setAside returns the ids of the calls that the output has refused, and may yet be sent again.
func (c Cursor) setAside() (ids []string, err error) {
	var state struct {
		Refused map[string]json.RawMessage `json:"refused"`
	}
	if len(c.State) > 0 {
		err = json.Unmarshal(c.State, &state)
	}
	return slices.Collect(maps.Keys(state.Refused)), err
}

// isExpired is the condition on a revision, given the last place that is old enough as ?1.
const isExpired = `seq <= ?1 AND NOT EXISTS (SELECT 1 FROM calls c WHERE c.id = call_id AND (c.head > ?1 OR c.state != '` + string(call.Ended) + `'))`

// removeCalls goes in the order of revisions, so a call can be read until its last one goes.
func (s *sweep) removeCalls(ctx context.Context) error {
	for after := int64(0); ; {
		page, err := collect(ctx, s.db, func(rows *sql.Rows) (r Revision, err error) { // unchecked: damage to these is no loss
			err = rows.Scan(&r.Seq, &r.CallID, &r.JSON)
			return r, err
		}, `SELECT seq, call_id, record FROM revisions WHERE `+isExpired+` AND seq > ?2 ORDER BY seq LIMIT ?3`, s.upTo.revision, after, stepRows)
		if err != nil || len(page) == 0 {
			return err
		}
		after = page[len(page)-1].Seq
		page = slices.DeleteFunc(page, func(r Revision) bool { return s.aside[r.CallID] })
		for _, part := range steps(page, func(r Revision) int { return len(r.JSON) }) {
			if err := s.removeRevisions(ctx, part); err != nil {
				return err
			}
		}
	}
}

func (s *sweep) removeRevisions(ctx context.Context, old []Revision) error {
	var seqs []int64
	for _, r := range old {
		var record struct{ Recording string }
		if json.Unmarshal(r.JSON, &record) == nil && record.Recording != "" {
			if err := s.Discard(record.Recording); err != nil {
				return err
			}
		}
		seqs = append(seqs, r.Seq)
	}
	var calls int64
	err := s.change(ctx, func(tx *sql.Tx) error {
		// A call may have been revised since it was chosen.
		const chosen = ` FROM revisions WHERE seq IN (SELECT value FROM json_each(?2)) AND ` + isExpired
		result, err := tx.Exec(`DELETE FROM calls WHERE (id, head) IN (SELECT call_id, seq`+chosen+`)`, s.upTo.revision, listOf(seqs))
		if err != nil {
			return err
		}
		calls, _ = result.RowsAffected() // SQLite always knows
		_, err = tx.Exec(`DELETE`+chosen, s.upTo.revision, listOf(seqs))
		return err
	})
	s.j.feed.forget(seqs[len(seqs)-1])
	if err == nil {
		s.calls += int(calls)
	}
	return err
}

func (s *sweep) removeInputs(ctx context.Context) error {
	type input struct {
		seq  int64
		size int
	}
	for after := int64(0); ; {
		page, err := collect(ctx, s.db, func(rows *sql.Rows) (in input, err error) {
			err = rows.Scan(&in.seq, &in.size)
			return in, err
		}, `SELECT seq, length(bytes) FROM inputs WHERE seq > ?1 AND seq <= ?2
			AND NOT EXISTS (SELECT 1 FROM calls WHERE started_at <= at + ?3 AND ended_at >= at - ?3) ORDER BY seq LIMIT ?4`,
			after, s.upTo.input, int64(inputMargin), 4*stepRows) // they have fewer indexes than a call
		if err != nil || len(page) == 0 {
			return err
		}
		for _, part := range steps(page, func(in input) int { return in.size }) {
			var seqs []int64
			for _, in := range part {
				seqs, after = append(seqs, in.seq), in.seq
			}
			if err := s.exec(ctx, `DELETE FROM inputs WHERE seq IN (SELECT value FROM json_each(?))`, listOf(seqs)); err != nil {
				return err
			}
		}
	}
}

// removeMarks keeps the one that the sweep went by, which may be all that tells of the last place.
func (s *sweep) removeMarks(ctx context.Context) error {
	return s.exec(ctx, `DELETE FROM marks WHERE clock IN (SELECT clock FROM marks WHERE clock < ? LIMIT 2000)`, int64(s.upTo.clock))
}

// emptyLog is for the copies that the log has of what was removed.
func (s *sweep) emptyLog(ctx context.Context) error { return s.checkpoint(ctx, "TRUNCATE") }
