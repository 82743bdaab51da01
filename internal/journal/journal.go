// Package journal keeps raw input and every revision of every record in SQLite, and feeds the
// revisions to the outputs. While its disk fails it works from memory.
package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"spillway/internal/call"
)

// The names of the journal, and of the file that a daemon locks, in the data folder.
const (
	FileName = "journal.db"
	LockName = "lock"
)

// Journal is an open journal. One goroutine adds to it and commits; any may read.
type Journal struct {
	Reader
	// Patience is how long a commit waits for the disk before it counts as failed. At first it has no end.
	Patience time.Duration

	disk disk
	away chan func() // not nil while another goroutine has the disk, which then sends what follows from its work

	pending  pending
	feed     feed
	epochs   epochs
	clock    clock
	restored call.Restart
	origin   int64 // where an output with no cursor starts
	watched  time.Time
	kept     error
}

// Open opens the journal in a data folder, creating or migrating it as needed, and locks the folder.
// It fails only for what a person must put right. A disk that is full, read-only or damaged shows in Commit.
func Open(dir string) (*Journal, error) {
	j := &Journal{Patience: math.MaxInt64, disk: disk{dir: dir, path: filepath.Join(dir, FileName)}}
	if err := refuseNewer(j.disk.path); err != nil {
		return nil, fmt.Errorf("%s: %w", j.disk.path, err)
	}
	j.clock.began, j.clock.marked = time.Now(), time.Now()
	j.feed.wake, j.feed.open, j.feed.cursors = make(chan struct{}), map[string]Revision{}, map[string]Cursor{}
	j.feed.skipped = map[string]int64{}
	err := j.start(false)
	if isDamage(err) {
		err = j.start(true)
	}
	if _, fatal := errors.AsType[mistake](err); fatal {
		_ = j.Close()
		return nil, fmt.Errorf("%s: %w", j.disk.path, err)
	}
	if err != nil {
		j.pending.fail(err)
		j.disk.isStrange = j.disk.isStrange || isDamage(err)
	}
	j.epochs = j.epochs.begin(j.feed.last, time.Now())
	j.pending.add(j.epochs[len(j.epochs)-1:].rows()...)
	j.disk.identity = j.epochs[0].shift
	return j, nil
}

// start reads where the last run left off, if need be from a file that cannot be written.
func (j *Journal) start(replace bool) error {
	m := j.disk.mend(&j.Reader, replace, unknownFloor)
	if _, fatal := errors.AsType[mistake](m.err); fatal || isDamage(m.err) {
		return m.err
	}
	err := m.err
	if err == nil || !replace && j.open(j.disk.path) == nil {
		err = j.load()
	}
	if j.disk.isStrange = m.err != nil && err != nil; err != nil {
		if _, fatal := errors.AsType[mistake](err); fatal {
			return err
		}
		return cmp.Or(m.err, fmt.Errorf("%w: %w", errUnreadable, err))
	}
	if j.origin = j.feed.last; m.lostCursors {
		j.origin = m.floor
	}
	return m.err
}

func (j *Journal) load() error {
	ctx, db := context.Background(), j.db.Load()
	if _, err := formatOf(db, len(migrations)); err != nil {
		return err
	}
	var last int64
	if err := db.QueryRow(`SELECT coalesce(max(seq), 0) FROM revisions`).Scan(&last); err != nil {
		return err
	}
	cursors, err := readCursors(ctx, db)
	if err != nil {
		return err
	}
	open, saved, err := readOpenCalls(ctx, db)
	if err != nil {
		return err
	}
	if j.epochs, err = readEpochs(ctx, db); err != nil {
		return err
	}
	latest, err := readMark(db, `1`)
	if err != nil {
		return err
	}
	j.clock.before, last = latest.clock, max(last, latest.revision) // the last revisions may have been removed
	for _, cursor := range cursors {
		last = max(last, cursor.Seq)
	}
	for _, r := range open {
		j.feed.open[r.CallID] = r
	}
	j.feed.cursors, j.restored = cursors, saved
	j.feed.last, j.feed.saved, j.pending.lastSeq = last, last, last
	return nil
}

// Restored returns, once, the calls that had not ended when the last run did. If their journal could
// not be read at the start, they come after a later commit.
func (j *Journal) Restored() (open call.Restart) {
	open, j.restored = j.restored, nil
	return open
}

// Close closes the journal. What has not been committed is lost.
func (j *Journal) Close() error {
	if j.away != nil {
		<-j.away
		j.away = nil
	}
	return errors.Join(j.Reader.Close(), j.disk.close())
}
