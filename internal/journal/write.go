package journal

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
)

// maxPendingBytes bounds what waits in memory while the disk fails. Past it the oldest goes unsaved.
const maxPendingBytes = 64 << 20

// Input is bytes as they arrived.
type Input struct {
	At     time.Time
	Source string
	Peer   string
	Bytes  []byte
}

// batch is what one transaction stores.
type batch struct {
	rows    []row
	cursors map[string]Cursor
	size    int
}

// pending is what has been added since the last commit that succeeded.
type pending struct {
	batch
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

// putBack takes a batch that could not be written, ahead of what has come since.
func (p *pending) putBack(b batch) {
	p.rows, p.size = append(b.rows, p.rows...), b.size+p.size
	if b.cursors != nil {
		maps.Copy(b.cursors, p.cursors)
		p.cursors = b.cursors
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
