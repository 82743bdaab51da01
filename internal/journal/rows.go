package journal

import (
	"database/sql"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"spillway/internal/call"
)

const (
	addInput = iota
	addRevision
	putCall
	putMemo
	putCursor
	dropCursor
	putEpoch
	putMark
	statementCount
)

type statements [statementCount]*sql.Stmt

// prepare makes statements that do no harm when a revision is stored twice, or after a later one.
func (s *statements) prepare(db *sql.DB) (err error) {
	for i, query := range [statementCount]string{
		addInput:    `INSERT INTO inputs (at, source, peer, bytes) VALUES (?, ?, ?, ?)`,
		addRevision: `INSERT OR REPLACE INTO revisions (seq, call_id, revision, record, sum) VALUES (?, ?, ?, ?, ?)`,
		putCall: `INSERT INTO calls (id, head, started_at, ended_at, state, kind, position, callback, memo) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
			ON CONFLICT (id) DO UPDATE SET head = excluded.head, started_at = excluded.started_at, ended_at = excluded.ended_at,
				state = excluded.state, kind = excluded.kind, position = excluded.position, callback = excluded.callback, memo = excluded.memo
				WHERE excluded.head > head`,
		putMemo:    `UPDATE calls SET memo = ? WHERE id = ?`,
		putCursor:  `INSERT OR REPLACE INTO cursors (output, seq, state) VALUES (?, ?, ?)`,
		dropCursor: `DELETE FROM cursors WHERE output = ?`,
		putEpoch:   `INSERT OR REPLACE INTO epochs (after, shift) VALUES (?, ?)`,
		putMark:    `INSERT OR REPLACE INTO marks (clock, revision, input) VALUES (?, ?, (SELECT coalesce(max(seq), 0) FROM inputs))`,
	} {
		if s[i], err = db.Prepare(query); err != nil { //nolint:sqlclosecheck // they close with the database
			return err
		}
	}
	return nil
}

// row is one statement that has yet to be committed.
type row struct {
	statement int
	args      []any
	size      int
}

func newRow(statement, size int, args ...any) row {
	const overhead = 200
	return row{statement, args, size + overhead}
}

// index is a revision's row in the table of calls.
type index struct {
	startedAt          time.Time
	endedAt            int64 // Unix nanoseconds
	state              call.State
	kind               call.Kind
	position, callback string
	memo               any // JSON text, or nil once the call has ended
}

func indexOf(r *call.Record, memo any) *index {
	endedAt := int64(math.MaxInt64)
	if r.State == call.Ended {
		endedAt = max(unixNano(r.StartedAt), unixNano(r.EndedAt))
	}
	return &index{r.StartedAt, endedAt, r.State, r.Kind, r.Position, r.Caller.Callback, memo}
}

func (x *index) passes(f Filter) bool {
	return (len(f.States) == 0 || slices.Contains(f.States, x.state)) && (f.Kind == "" || f.Kind == x.kind) &&
		(f.Position == "" || f.Position == x.position) && (f.Callback == "" || f.Callback == x.callback) &&
		!x.startedAt.Before(f.Since) && (f.Until.IsZero() || x.startedAt.Before(f.Until))
}

// sum shows a change within a page, which is no error to SQLite.
func (r Revision) sum() int64 {
	return int64(crc32.Update(crc32.ChecksumIEEE(fmt.Appendf(nil, "%s %d ", r.CallID, r.Number)), crc32.IEEETable, r.JSON))
}

func rowsOf(revisions []Revision) (rows []row) {
	for _, r := range revisions {
		x := r.index
		rows = append(rows, newRow(addRevision, len(r.JSON), r.Seq, r.CallID, r.Number, string(r.JSON), r.sum()),
			newRow(putCall, 0, r.CallID, r.Seq, x.startedAt.UnixNano(), x.endedAt, string(x.state), string(x.kind), x.position, x.callback, x.memo))
	}
	return rows
}
