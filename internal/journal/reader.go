package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"spillway/internal/call"
)

// readers is how many queries may run at once. In WAL mode none of them delays the writer.
const readers = 4

// Reader answers questions about what has been stored.
type Reader struct {
	db *sql.DB
}

func (r *Reader) open(path string) (err error) {
	r.db, err = dial(path, "mode=ro&_pragma=busy_timeout(2000)", readers)
	return err
}

// Filter chooses calls. A zero field allows any.
type Filter struct {
	States   []call.State
	Kind     call.Kind
	Position string
	Callback string
	Since    time.Time // started at or after
	Until    time.Time // started before
	Before   string    // started before the call with this id
	Limit    int
}

// Calls returns the latest revision of each call that the filter allows, newest call first.
func (r *Reader) Calls(ctx context.Context, f Filter) ([]Revision, error) {
	where, args := "1", []any{}
	and := func(condition string, value any, given bool) {
		if given {
			where, args = where+" AND "+condition, append(args, value)
		}
	}
	states, _ := json.Marshal(f.States)
	and(`state IN (SELECT value FROM json_each(?))`, string(states), len(f.States) > 0)
	and(`kind = ?`, string(f.Kind), f.Kind != "")
	and(`position = ?`, f.Position, f.Position != "")
	and(`callback = ?`, f.Callback, f.Callback != "")
	and(`started_at >= ?`, unixNano(f.Since), !f.Since.IsZero())
	and(`started_at < ?`, unixNano(f.Until), !f.Until.IsZero())
	and(`seq < (SELECT seq FROM calls WHERE id = ?)`, f.Before, f.Before != "")

	return collect(ctx, r.db, scanRevision, `SELECT r.seq, r.call_id, r.revision, r.record
		FROM (SELECT seq, head FROM calls WHERE `+where+` ORDER BY seq DESC LIMIT ?) c
		JOIN revisions r ON r.seq = c.head ORDER BY c.seq DESC`, append(args, f.Limit)...)
}

// unixNano holds a time to the years that nanoseconds can count.
func unixNano(t time.Time) int64 {
	switch {
	case t.Year() < 1970:
		return 0
	case t.Year() > 2261:
		return math.MaxInt64
	}
	return t.UnixNano()
}

// Call returns the latest revision of a call, if there is such a call.
func (r *Reader) Call(ctx context.Context, id string) (Revision, bool, error) {
	found, err := r.revisions(ctx, `seq = (SELECT head FROM calls WHERE id = ?)`, id)
	if len(found) == 0 {
		return Revision{}, false, err
	}
	return found[0], true, err
}

// Revisions returns a call's revisions after the one with the given number, oldest first.
func (r *Reader) Revisions(ctx context.Context, id string, after, limit int) ([]Revision, error) {
	return r.revisions(ctx, `call_id = ? AND revision > ? ORDER BY revision LIMIT ?`, id, after, limit)
}

// OpenCalls returns the calls that have not ended.
func (r *Reader) OpenCalls(ctx context.Context) (call.Restart, error) {
	return collect(ctx, r.db, func(rows *sql.Rows) (saved call.Saved, err error) {
		var id string
		var record, memo []byte
		if err := rows.Scan(&id, &record, &memo); err != nil {
			return saved, err
		}
		if err = json.Unmarshal(record, &saved.Record); err == nil {
			err = json.Unmarshal(memo, &saved.Memo)
		}
		if err != nil {
			return saved, fmt.Errorf("call %s: %w", id, err)
		}
		return saved, nil
	}, `SELECT c.id, r.record, c.memo FROM calls c JOIN revisions r ON r.seq = c.head
		WHERE c.state IN (?, ?) ORDER BY c.seq`, string(call.Ringing), string(call.Active))
}

func (r *Reader) revisions(ctx context.Context, where string, args ...any) ([]Revision, error) {
	return collect(ctx, r.db, scanRevision, `SELECT seq, call_id, revision, record FROM revisions WHERE `+where, args...)
}

func scanRevision(rows *sql.Rows) (r Revision, err error) {
	err = rows.Scan(&r.Seq, &r.CallID, &r.Number, &r.JSON)
	return r, err
}

func collect[T any](ctx context.Context, db *sql.DB, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}
