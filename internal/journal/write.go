package journal

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
)

const (
	// maxPendingBytes bounds what waits in memory while the disk fails. Past it the oldest goes unsaved.
	maxPendingBytes = 64 << 20
	// retryInterval keeps a failing disk from slowing every frame's ACK.
	retryInterval = time.Second
)

// Input is bytes as they arrived.
type Input struct {
	At     time.Time
	Source string
	Peer   string
	Bytes  []byte
}

// pending is what has been added since the last commit that succeeded.
type pending struct {
	rows    []row
	cursors map[string]Cursor
	size    int
	dropped int

	fresh   []Revision // added since the last commit, whether it succeeded or not
	lastSeq int64

	failure error
	failed  time.Time
}

func (p *pending) add(rows ...row) {
	for _, r := range rows {
		p.rows, p.size = append(p.rows, r), p.size+r.size
	}
}

// trim drops the oldest rows when a failing disk has left too many in memory.
func (p *pending) trim() {
	for ; p.size > maxPendingBytes && p.failure != nil; p.dropped++ {
		p.size -= p.rows[0].size
		p.rows[0], p.rows = row{}, p.rows[1:]
	}
}

// addRevision gives a revision the next place.
func (p *pending) addRevision(r Revision) {
	p.lastSeq++
	r.Seq = p.lastSeq
	p.fresh = append(p.fresh, r)
	p.add(rowsOf([]Revision{r})...)
}

func (p *pending) fail(err error) { p.failure, p.failed = err, time.Now() }

// AddInput adds raw input to the next commit. The journal keeps the bytes.
func (j *Journal) AddInput(in Input) {
	j.pending.add(newRow(addInput, len(in.Bytes), in.At.UnixNano(), in.Source, in.Peer, in.Bytes))
}

// AddChange adds a call's new state to the next commit.
func (j *Journal) AddChange(c call.Change) error {
	p, r := &j.pending, c.Record
	var memo any
	if r.State != call.Ended {
		encoded, err := json.Marshal(c.Memo)
		if err != nil {
			return err
		}
		memo = string(encoded)
	}
	if !c.Revised {
		p.add(newRow(putMemo, 0, memo, r.ID))
		return nil
	}

	record, err := json.Marshal(r)
	if err != nil {
		return err
	}
	p.addRevision(Revision{CallID: r.ID, Number: r.Revision, JSON: words.InertJSON(record), index: indexOf(r, memo)})
	return nil
}

// AddCursor notes in the next commit how far an output has got.
func (j *Journal) AddCursor(output string, c Cursor) {
	if j.pending.cursors == nil {
		j.pending.cursors = map[string]Cursor{}
	}
	j.pending.cursors[output] = c
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	if before, known := j.feed.cursors[output]; known {
		j.feed.skipped[output] += j.feed.gaps.count(before.Seq, c.Seq)
	}
	j.feed.cursors[output] = c
}

// Retire forgets, in the next commit, each output that is not in use and has taken every revision.
// It returns how many are owed to each of the others that are not in use.
func (j *Journal) Retire(inUse []string) (owed map[string]int64) {
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	owed = map[string]int64{}
	for output, c := range j.feed.cursors {
		aside, _ := c.setAside() // its courier would find none either
		switch {
		case slices.Contains(inUse, output):
		case c.Seq < j.feed.last || len(aside) > 0:
			owed[output] = j.feed.last - c.Seq + int64(len(aside))
		default:
			delete(j.feed.cursors, output)
			j.pending.add(newRow(dropCursor, 0, output))
		}
	}
	return owed
}

// Unpublished reports whether a revision waits for a commit.
func (j *Journal) Unpublished() bool { return len(j.pending.fresh) > 0 }

// Commit stores all that has been added, then hands the new revisions to the outputs. If the disk
// fails they get them all the same, and the next commit that succeeds stores what was missed.
func (j *Journal) Commit() error {
	p := &j.pending
	j.watch()
	if time.Since(j.clock.marked) >= markInterval {
		p.add(j.newMark())
	}
	select {
	case m := <-j.mending:
		j.resume(m)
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
		if j.try(); j.mending != nil {
			j.resume(<-j.mending)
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
	if j.mending != nil || time.Since(j.watched) < retryInterval {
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
	case j.mending != nil || p.failure != nil && time.Since(p.failed) < retryInterval:
	case !damaged && (p.failure == nil || isPassing(p.failure) && j.disk.writer != nil):
		j.store()
	default:
		if p.failure == nil {
			p.failure = errDamaged
		}
		done, floor := make(chan mended, 1), j.feed.floor()
		j.mending = done
		go func() { done <- j.disk.mend(&j.Reader, damaged, floor) }()
	}
}

// resume follows a mend. The file may be a new one, so it is given all that memory holds.
func (j *Journal) resume(m mended) {
	p := &j.pending
	j.mending, j.watched = nil, time.Time{}
	j.adopt(m.salvage)
	if j.damaged.Store(isDamage(m.err)); m.err != nil {
		p.fail(m.err)
		return
	}
	known, cursors := j.feed.snapshot()
	_ = j.disk.write(append(rowsOf(known), j.epochs.rows()...), cursors) // store finds any failure
	j.store()
}

func (j *Journal) store() {
	p := &j.pending
	if len(p.rows)+len(p.cursors) == 0 && p.failure == nil {
		return
	}
	if err := j.disk.write(p.rows, p.cursors); err != nil {
		p.fail(err)
		j.note(err)
		return
	}
	clear(p.rows)
	clear(p.cursors)
	p.rows, p.size, p.dropped, p.failure = p.rows[:0], 0, 0, nil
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
