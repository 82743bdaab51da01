package journal

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"spillway/internal/call"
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

// row is one statement that has yet to be committed.
type row struct {
	statement int
	args      []any
	size      int
}

// pending is what has been added since the last commit that succeeded.
type pending struct {
	rows    []row
	size    int
	dropped int

	fresh   []Revision // added since the last commit, whether it succeeded or not
	lastSeq int64

	failure error
	failed  time.Time
}

const (
	addInput = iota
	addRevision
	putCall
	putMemo
	putCursor
	statementCount
)

type statements [statementCount]*sql.Stmt

func (s *statements) prepare(db *sql.DB) (err error) {
	for i, query := range [statementCount]string{
		addInput:    `INSERT INTO inputs (at, source, peer, bytes) VALUES (?, ?, ?, ?)`,
		addRevision: `INSERT OR REPLACE INTO revisions (seq, call_id, revision, record) VALUES (?, ?, ?, ?)`,
		putCall: `INSERT INTO calls (id, head, started_at, state, kind, position, callback, memo) VALUES (?, ?, ?, ?, ?, ?, ?, ?)
			ON CONFLICT (id) DO UPDATE SET head = excluded.head, started_at = excluded.started_at, state = excluded.state, kind = excluded.kind,
				position = excluded.position, callback = excluded.callback, memo = excluded.memo`,
		putMemo:   `UPDATE calls SET memo = ? WHERE id = ?`,
		putCursor: `INSERT OR REPLACE INTO cursors (output, seq) VALUES (?, ?)`,
	} {
		if s[i], err = db.Prepare(query); err != nil { //nolint:sqlclosecheck // they close with the database
			return err
		}
	}
	return nil
}

func (p *pending) add(statement, size int, args ...any) {
	const overhead = 200
	p.rows = append(p.rows, row{statement, args, size + overhead})
	for p.size += size + overhead; p.size > maxPendingBytes && p.failure != nil; p.dropped++ {
		p.size -= p.rows[0].size
		p.rows[0], p.rows = row{}, p.rows[1:]
	}
}

// AddInput adds raw input to the next commit. The journal keeps the bytes.
func (j *Journal) AddInput(in Input) {
	j.pending.add(addInput, len(in.Bytes), in.At.UnixNano(), in.Source, in.Peer, in.Bytes)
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
		p.add(putMemo, 0, memo, r.ID)
		return nil
	}

	record, err := json.Marshal(r)
	if err != nil {
		return err
	}
	p.lastSeq++
	p.fresh = append(p.fresh, Revision{Seq: p.lastSeq, CallID: r.ID, Number: r.Revision, JSON: record})
	p.add(addRevision, len(record), p.lastSeq, r.ID, r.Revision, string(record))
	p.add(putCall, 0, r.ID, p.lastSeq, r.StartedAt.UnixNano(), string(r.State), string(r.Kind), r.Position, r.Caller.Callback, memo)
	return nil
}

// AddCursor notes in the next commit that an output has every revision up to seq.
func (j *Journal) AddCursor(output string, seq int64) {
	j.pending.add(putCursor, 0, output, seq)
}

// Unpublished reports whether a revision waits for a commit.
func (j *Journal) Unpublished() bool { return len(j.pending.fresh) > 0 }

// Commit stores all that has been added, then hands the new revisions to the outputs. If the disk
// fails they get them all the same, and the next commit that succeeds stores what was missed.
func (j *Journal) Commit() error {
	p := &j.pending
	if len(p.rows) > 0 && (p.failure == nil || time.Since(p.failed) >= retryInterval) {
		j.store()
	}
	j.feed.publish(p.fresh, p.failure == nil)
	p.fresh = p.fresh[:0]
	if p.failure != nil && p.dropped > 0 {
		return fmt.Errorf("%w; the oldest unsaved entries no longer fit in memory", p.failure)
	}
	return p.failure
}

// Flush is a last Commit, which tries a failing disk at once.
func (j *Journal) Flush() error {
	j.pending.failed = time.Time{}
	return j.Commit()
}

func (j *Journal) store() {
	p := &j.pending
	p.failure = transact(j.writer, func(tx *sql.Tx) error {
		var bound statements
		for _, r := range p.rows {
			if bound[r.statement] == nil {
				bound[r.statement] = tx.Stmt(j.insert[r.statement])
			}
			if _, err := bound[r.statement].Exec(r.args...); err != nil {
				return err
			}
		}
		return nil
	})
	if p.failure != nil {
		p.failed = time.Now()
		return
	}
	clear(p.rows)
	p.rows, p.size, p.dropped = p.rows[:0], 0, 0
}
