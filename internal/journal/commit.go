package journal

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// retryInterval keeps a failing disk from slowing every frame's ACK.
const retryInterval = time.Second

// Commit stores all that has been added, then hands the new revisions to the outputs. If the disk
// fails they get them all the same, and the next commit that succeeds stores what was missed.
func (j *Journal) Commit() error {
	p := &j.pending
	j.watch()
	if time.Since(j.clock.marked) >= markInterval {
		p.add(j.newMark())
	}
	select {
	case follow := <-j.away:
		j.regain(follow)
	default:
		j.try()
	}
	p.trim()
	j.feed.publish(p.fresh, p.failure == nil)
	p.fresh = p.fresh[:0]
	if p.failure != nil && p.dropped > 0 {
		return fmt.Errorf("%w; the oldest unsaved entries no longer fit in memory", p.failure)
	}
	return p.failure
}

// Flush is a last Commit, which tries a failing disk at once and waits for it.
func (j *Journal) Flush() error {
	for range 2 { // the first try may be what finds the damage
		j.pending.failed = time.Time{}
		for j.try(); j.away != nil; {
			j.regain(<-j.away)
		}
	}
	err := j.Commit()
	if err == nil {
		_ = j.disk.write([]row{j.newMark()}, nil) // without it, calls are only kept some minutes longer
	}
	return err
}

// Damaged returns an error for as long as a journal that had to be set aside lies in the data folder.
func (j *Journal) Damaged() error { return j.kept }

var (
	errDamaged   = errors.New("the journal is damaged, and a new one is being started")
	errDisplaced = errors.New("the journal has been removed or replaced, and a new one is being started")
)

// watch looks for what no write would show.
func (j *Journal) watch() {
	if j.away != nil || time.Since(j.watched) < retryInterval {
		return
	}
	j.watched, j.kept = time.Now(), nil
	if name := j.disk.keptFile(); strings.Contains(name, earlierMark) {
		j.kept = fmt.Errorf("a journal that could not be read at the start was set aside as %s; its open calls and what outputs "+
			"were owed have been taken over, and earlier calls are in it alone: move the file away", name)
	} else if name != "" {
		j.kept = fmt.Errorf("a damaged journal was set aside as %s, and earlier calls are in it alone, perhaps with some "+
			"that no output has had: check the disk, then move the file away", name)
	}
	if j.disk.isDisplaced() {
		j.pending.failure = errDisplaced
		j.damaged.Store(true)
	} else if j.pending.failure == nil && j.disk.isOverwritten() {
		j.damaged.Store(true)
	}
}

// try stores what is pending, or has the disk mended on another goroutine, since that can take a while.
func (j *Journal) try() {
	p := &j.pending
	switch damaged := j.damaged.Load(); {
	case j.away != nil || p.failure != nil && time.Since(p.failed) < retryInterval:
	case !damaged && (p.failure == nil || isPassing(p.failure) && j.disk.writer != nil):
		j.store(j.Patience)
	default:
		if p.failure == nil {
			p.failure = errDamaged
		}
		floor := j.feed.floor()
		j.lend(func() func() {
			m := j.disk.mend(&j.Reader, damaged, floor)
			return func() { j.resume(m) }
		})
	}
}

// lend gives the disk to another goroutine. What work returns is done by the next commit after it.
func (j *Journal) lend(work func() (follow func())) {
	back := make(chan func(), 1)
	j.away = back
	go func() { back <- work() }()
}

func (j *Journal) regain(follow func()) {
	j.away = nil
	follow()
}

// resume follows a mend. The file may be a new one, so it is given all that memory holds.
func (j *Journal) resume(m mended) {
	p := &j.pending
	j.watched = time.Time{}
	j.adopt(m.salvage)
	if j.damaged.Store(isDamage(m.err)); m.err != nil {
		p.fail(m.err)
		return
	}
	known, cursors := j.feed.snapshot()
	_ = j.disk.write(append(rowsOf(known), j.epochs.rows()...), cursors) // store finds any failure
	j.store(j.Patience)
}

var errStalled = errors.New("the disk has not finished a write")

// store writes what is pending, and waits only so long for a disk that hangs.
func (j *Journal) store(patience time.Duration) {
	p := &j.pending
	if len(p.rows)+len(p.cursors) == 0 && p.failure == nil {
		return
	}
	b := p.batch
	p.batch = batch{}
	j.lend(func() func() {
		began := time.Now()
		err := j.disk.write(b.rows, b.cursors)
		took := time.Since(began)
		return func() { j.stored(b, took, err) }
	})
	select {
	case follow := <-j.away:
		j.regain(follow)
	case <-time.After(patience):
		p.fail(errStalled)
	}
}

// stored follows a write. If that was slow, more may be pending by now.
func (j *Journal) stored(b batch, took time.Duration, err error) {
	p := &j.pending
	switch {
	case err != nil:
		p.putBack(b)
		p.fail(err)
		j.note(err)
	case len(p.rows) > 0 && took >= j.Patience: // and the next is likely to be
		j.store(0)
	case len(p.rows) > 0:
		j.store(j.Patience)
	default:
		p.dropped, p.failure = 0, nil
	}
}

// write stores rows and cursors in one transaction.
func (d *disk) write(rows []row, cursors map[string]Cursor) error {
	rows = slices.Clip(rows)
	for output, c := range cursors {
		rows = append(rows, newRow(putCursor, 0, output, c.Seq, string(c.State)))
	}
	return transact(d.writer, func(tx *sql.Tx) error {
		var bound statements
		for _, r := range rows {
			if bound[r.statement] == nil {
				bound[r.statement] = tx.Stmt(d.insert[r.statement])
			}
			if _, err := bound[r.statement].Exec(r.args...); err != nil {
				return err
			}
		}
		return nil
	})
}
