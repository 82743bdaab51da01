package journal

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"sync"
)

const (
	// recentBytes of the newest revisions stay in memory, so an output that keeps up reads no disk.
	recentBytes = 2 << 20
	// batchLimit is the most revisions that an output is given at once.
	batchLimit = 256
)

// Revision is one state of one record.
type Revision struct {
	Seq    int64 // its place among all revisions
	CallID string
	Number int
	JSON   []byte // shared: never change it
}

// feed is the end of the sequence of revisions, where outputs wait for more.
type feed struct {
	mu     sync.Mutex
	recent []Revision // consecutive, up to last
	size   int
	last   int64
	wake   chan struct{} // closed when there is more
}

func (f *feed) publish(fresh []Revision, saved bool) {
	if len(fresh) == 0 {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range fresh {
		f.recent, f.size, f.last = append(f.recent, r), f.size+len(r.JSON), r.Seq
	}
	limit := recentBytes
	if !saved { // memory has the only copy
		limit = maxPendingBytes
	}
	for f.size > limit {
		f.size -= len(f.recent[0].JSON)
		f.recent[0], f.recent = Revision{}, f.recent[1:]
	}
	close(f.wake)
	f.wake = make(chan struct{})
}

// After returns the next revisions after seq, oldest first. When there are none, the channel
// closes as soon as there are.
func (j *Journal) After(ctx context.Context, seq int64) ([]Revision, <-chan struct{}, error) {
	f := &j.feed
	f.mu.Lock()
	last, wake := f.last, f.wake
	behind := int(max(last-seq, 0))
	from := max(len(f.recent)-behind, 0)
	inMemory := slices.Clone(f.recent[from:min(from+batchLimit, len(f.recent))])
	forgotten := behind > len(f.recent)
	f.mu.Unlock()
	if !forgotten {
		return inMemory, wake, nil
	}

	stored, err := j.revisions(ctx, `seq > ? AND seq <= ? ORDER BY seq LIMIT ?`, seq, last, batchLimit)
	if err == nil && len(stored) == 0 {
		return inMemory, wake, nil // those between were never saved
	}
	return stored, wake, err
}

// Cursor returns the last revision that an output is known to have, and whether the output is
// known. A new output starts with the next revision.
func (j *Journal) Cursor(output string) (seq int64, known bool, err error) {
	err = j.db.QueryRow(`SELECT seq FROM cursors WHERE output = ?`, output).Scan(&seq)
	if errors.Is(err, sql.ErrNoRows) {
		j.feed.mu.Lock()
		defer j.feed.mu.Unlock()
		return j.feed.last, false, nil
	}
	return seq, true, err
}
