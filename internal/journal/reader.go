package journal

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"spillway/internal/call"
)

// readers is how many queries may run at once. In WAL mode none of them delays the writer.
const readers = 4

// Reader answers questions about what has been stored.
type Reader struct {
	db      atomic.Pointer[sql.DB] // nil while there is no file to read
	damaged atomic.Bool
}

var errNoFile = errors.New("the journal cannot be read just now")

// OpenReader opens a journal to read. It takes no lock and changes nothing, so it works beside a running daemon.
func OpenReader(dir string) (*Reader, error) {
	path, r := filepath.Join(dir, FileName), &Reader{}
	switch _, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist: use the configuration that the daemon runs with", path)
	case err != nil:
		return nil, fmt.Errorf("%s: %w: run this as the daemon's user", path, errors.Unwrap(err))
	}
	if err := refuseNewer(path); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	err := r.open(path)
	if err == nil {
		_, err = formatOf(r.db.Load(), len(migrations))
	} else if !isDamage(err) {
		err = fmt.Errorf("%w: run this as the daemon's user", err)
	}
	if isDamage(err) {
		err = fmt.Errorf("%w: it is damaged; restore a backup, or start the daemon, which sets it aside and saves what it can", err)
	}
	if err != nil {
		_ = r.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (r *Reader) open(path string) error {
	db, err := dialReading(path, "")
	// Even a reader needs side files, which a full or read-only disk refuses. With no log beside it, the file alone is whole.
	if log, missing := os.Stat(path + "-wal"); err != nil && (missing != nil || log.Size() == 0) {
		db, err = dialReading(path, "&immutable=1")
	}
	if err != nil {
		return err
	}
	if old := r.db.Swap(db); old != nil {
		_ = old.Close() // it was only read
	}
	return nil
}

func dialReading(path, options string) (*sql.DB, error) {
	db, err := dial(path, "mode=ro&_pragma=busy_timeout(2000)"+options, readers)
	if err != nil {
		return nil, err
	}
	if _, err = db.Exec(`SELECT 1 FROM sqlite_schema`); err != nil {
		_ = db.Close()
	}
	return db, err
}

// Close closes the file.
func (r *Reader) Close() error {
	if db := r.db.Swap(nil); db != nil {
		return db.Close()
	}
	return nil
}

// note tells the writer of damage, which a reader may be the first to meet.
func (r *Reader) note(err error) {
	if isDamage(err) {
		r.damaged.Store(true)
	}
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
	// Ids rise with time, so a call that retention has removed came just after the one with the next lower id.
	and(`seq < (SELECT seq + (id != wanted) FROM (SELECT ? AS wanted) JOIN calls ON id <= wanted ORDER BY id DESC LIMIT 1)`, f.Before, f.Before != "")

	return r.query(ctx, `SELECT r.seq, r.call_id, r.revision, r.record, r.sum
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

// readOpenCalls returns the latest revisions of the calls that have not ended, and the same for the tracker.
// With an error it returns those that could be read.
func readOpenCalls(ctx context.Context, db *sql.DB) (open []Revision, calls call.Restart, err error) {
	var unreadable error
	_, err = collect(ctx, db, func(rows *sql.Rows) (Revision, error) {
		var saved call.Saved
		var memo sql.NullString
		r, err := scanChecked(rows, &memo)
		if err == nil && json.Unmarshal(r.JSON, &saved.Record) == nil && json.Unmarshal([]byte(memo.String), &saved.Memo) == nil {
			r.index = indexOf(&saved.Record, memo.String)
			open, calls = append(open, r), append(calls, saved)
		} else {
			unreadable = errUnreadable
		}
		return r, nil
	}, `SELECT r.seq, r.call_id, r.revision, r.record, r.sum, c.memo FROM calls c JOIN revisions r ON r.seq = c.head
		WHERE c.state IN (?, ?) ORDER BY c.seq`, string(call.Ringing), string(call.Active))
	return open, calls, cmp.Or(err, unreadable)
}

func readCursors(ctx context.Context, db *sql.DB) (map[string]Cursor, error) {
	cursors := map[string]Cursor{}
	_, err := collect(ctx, db, func(rows *sql.Rows) (output string, err error) {
		var c Cursor
		if err = rows.Scan(&output, &c.Seq, &c.State); err == nil {
			cursors[output] = c
		}
		return output, err
	}, `SELECT output, seq, state FROM cursors`)
	return cursors, err
}

const selectRevisions = `SELECT seq, call_id, revision, record, sum FROM revisions WHERE `

func (r *Reader) revisions(ctx context.Context, where string, args ...any) ([]Revision, error) {
	return r.query(ctx, selectRevisions+where, args...)
}

// query returns all of its revisions or none.
func (r *Reader) query(ctx context.Context, query string, args ...any) ([]Revision, error) {
	found, err := collect(ctx, r.db.Load(), scanRevision, query, args...)
	if r.note(err); err != nil {
		return nil, err
	}
	return found, nil
}

func scanRevision(rows *sql.Rows) (Revision, error) { return scanChecked(rows) }

// scanChecked reads a revision and its sum, and then any further columns.
func scanChecked(rows *sql.Rows, further ...any) (r Revision, err error) {
	var sum int64
	if err := rows.Scan(append([]any{&r.Seq, &r.CallID, &r.Number, &r.JSON, &sum}, further...)...); err != nil {
		return r, err
	}
	if sum != r.sum() {
		return r, errUnreadable
	}
	return r, nil
}

// collect returns the rows that came before any error, with the error.
func collect[T any](ctx context.Context, db *sql.DB, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	if db == nil {
		return nil, errNoFile
	}
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}
