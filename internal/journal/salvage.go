package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"os"
	"slices"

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

// salvage is what was got out of a journal that has been given up.
type salvage struct {
	floor       int64
	lostCursors bool

	// From one that is numbered otherwise than this run, for it to take as new:
	owed []Revision
	open call.Restart
}

// salvageAside salvages the journal that was moved aside.
func (d *disk) salvageAside(floor int64) salvage {
	var old Reader
	if file, err := os.Stat(d.aside); err != nil || file.Size() == 0 || old.open(d.aside) != nil { // SQLite would delete an empty file's log
		return salvage{lostCursors: true}
	}
	defer old.Close() //nolint:errcheck // it was only read
	db := old.db.Load()
	if !d.isStrange {
		return d.copyFrom(db, floor)
	}
	if db.QueryRow(`SELECT 1 FROM epochs WHERE shift = ?`, d.identity).Scan(new(int)) == nil {
		return salvage{} // an older copy of this journal, whose calls have moved on
	}
	return gather(db)
}

// copyFrom copies the open calls, and each revision after floor, as far as they can be read. The
// rest is history, which stays in the old file.
func (d *disk) copyFrom(db *sql.DB, floor int64) salvage {
	// The new file fails only if its disk does, and the next commit says so.
	cursors, _ := readCursors(context.Background(), db)
	_ = d.write(nil, cursors)
	s := readOwed(db, floor, func(page []Revision) { _ = d.write(rowsOf(page), nil) })
	return salvage{floor: s.floor, lostCursors: s.lostCursors}
}

// gather reads the open calls, and what a journal's own cursors say is owed, in that journal's order.
func gather(db *sql.DB) salvage {
	var owed []Revision
	s := readOwed(db, unknownFloor, func(page []Revision) { owed = append(owed, page...) })
	slices.SortFunc(owed, bySeq)
	s.owed = slices.CompactFunc(owed, func(a, b Revision) bool { return a.Seq == b.Seq })
	return s
}

// readOwed gives take the open calls, and then pages of the revisions after floor or after any cursor.
func readOwed(db *sql.DB, floor int64, take func([]Revision)) (s salvage) {
	ctx := context.Background()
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

	open, calls, _ := readOpenCalls(ctx, db)
	memos := map[string]any{}
	for _, r := range open {
		memos[r.CallID] = r.index.memo
	}
	s.open = calls
	take(open)
	eachReadable(db, s.floor, last, func(page []Revision) { take(indexed(page, memos)) })
	return s
}

// adopt adds another journal's revisions to the next commit, and leaves its open calls for Restored.
func (j *Journal) adopt(s salvage) {
	for _, r := range s.owed {
		j.pending.addRevision(r)
	}
	for _, saved := range s.open {
		saved.Memo.Shown = false // its desk may have had other calls since
		j.restored = append(j.restored, saved)
	}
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
