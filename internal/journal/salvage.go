package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"os"

	"spillway/internal/call"
)

const (
	// unknownFloor leaves it to the damaged file's own cursors to say what outputs are owed.
	unknownFloor = math.MaxInt64
	// resent is how many of the last revisions are sent again when those cannot be read either.
	resent = 1000
	// furthest is how far to search when the end of the file is what cannot be read.
	furthest = 10_000_000
)

// salvage is what was got out of a damaged journal.
type salvage struct {
	floor       int64
	lostCursors bool
}

// salvage copies the open calls, and each revision after floor, as far as they can be read. The
// rest is history, which stays in the damaged file.
func (d *disk) salvage(path string, floor int64) (s salvage) {
	s.lostCursors = true
	var old Reader
	if file, err := os.Stat(path); err != nil || file.Size() == 0 || old.open(path) != nil { // SQLite would delete an empty file's log
		return s
	}
	defer old.Close() //nolint:errcheck // it was only read
	ctx, db := context.Background(), old.db.Load()

	cursors, err := readCursors(ctx, db)
	s.floor, s.lostCursors = floor, err != nil
	for _, cursor := range cursors {
		s.floor = min(s.floor, cursor.Seq)
	}
	var last int64
	err = db.QueryRow(`SELECT coalesce(max(seq), 0) FROM revisions`).Scan(&last)
	if s.floor == unknownFloor {
		s.floor = max(last-resent, 0)
	}
	if err != nil {
		last = s.floor + furthest
	}

	open, _, _ := readOpenCalls(ctx, db)
	memos := map[string]any{}
	for _, r := range open {
		memos[r.CallID] = r.index.memo
	}
	// The new file fails only if its disk does, and the next commit says so.
	_ = d.write(rowsOf(open), cursors)
	eachReadable(db, s.floor, last, func(page []Revision) { _ = d.write(rowsOf(indexed(page, memos)), nil) })
	return s
}

// eachReadable gives pages of revisions, and steps over those that are damaged.
func eachReadable(db *sql.DB, after, last int64, take func([]Revision)) {
	for failures := int64(0); after < last; {
		page, err := collect(context.Background(), db, scanRevision, selectRevisions+`seq > ? ORDER BY seq LIMIT ?`, after, batchLimit)
		if len(page) > 0 {
			take(page)
			after, failures = max(after+1, page[len(page)-1].Seq), 0
		} else if err == nil {
			return
		}
		if err != nil { // by single steps at first, and through a file that is all damage by leaps
			failures++
			after += 1 + failures*failures/1000
		}
	}
}

// indexed keeps the revisions whose records can be read.
func indexed(page []Revision, memos map[string]any) (sound []Revision) {
	for _, r := range page {
		var record call.Record
		if json.Unmarshal(r.JSON, &record) != nil || record.ID != r.CallID {
			continue
		}
		if r.index = indexOf(&record, memos[r.CallID]); r.index.memo == nil && record.State != call.Ended {
			r.index.memo = "{}"
		}
		sound = append(sound, r)
	}
	return sound
}
