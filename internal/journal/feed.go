package journal

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"spillway/internal/call"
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

	index *index // of one that is in memory
}

// Cursor is how far an output has got.
type Cursor struct {
	Seq   int64  // it has every revision up to here
	State []byte // whatever else its courier must remember, as JSON
}

// feed is the end of the sequence of revisions, where outputs wait for more.
type feed struct {
	mu          sync.Mutex
	recent      []Revision // consecutive, up to last
	size        int
	last, saved int64
	wake        chan struct{}       // closed when there is more
	open        map[string]Revision // the latest of each call that has not ended
	cursors     map[string]Cursor
	gaps        gaps
	skipped     map[string]int64 // how much of them each cursor has passed
}

func (f *feed) publish(fresh []Revision, saved bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range fresh {
		f.recent, f.size, f.last = append(f.recent, r), f.size+len(r.JSON), r.Seq
		if f.open[r.CallID] = r; r.index.state == call.Ended {
			delete(f.open, r.CallID)
		}
	}
	limit := maxPendingBytes // memory has the only copy
	if saved {
		limit, f.saved = recentBytes, f.last
	}
	for f.size > limit {
		f.dropOldest()
	}
	if len(fresh) > 0 {
		close(f.wake)
		f.wake = make(chan struct{})
	}
}

// forget drops from memory the stored revisions up to a place, some of which retention has removed.
func (f *feed) forget(upTo int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.recent) > 0 && f.recent[0].Seq <= min(upTo, f.saved) {
		f.dropOldest()
	}
}

func (f *feed) dropOldest() {
	f.size -= len(f.recent[0].JSON)
	f.recent[0], f.recent = Revision{}, f.recent[1:]
}

// floor is the last revision that every output has.
func (f *feed) floor() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	floor := f.last
	for _, c := range f.cursors {
		floor = min(floor, c.Seq)
	}
	return floor
}

func bySeq(a, b Revision) int { return cmp.Compare(a.Seq, b.Seq) }

// snapshot returns what memory holds that was stored once, in a file that may be gone.
func (f *feed) snapshot() ([]Revision, map[string]Cursor) {
	f.mu.Lock()
	defer f.mu.Unlock()
	known := slices.Concat(slices.SortedFunc(maps.Values(f.open), bySeq), f.recent)
	return slices.DeleteFunc(known, func(r Revision) bool { return r.Seq > f.saved }), maps.Clone(f.cursors)
}

// since returns the recent revisions after seq, and whether there are earlier ones after it too. It needs the lock.
func (f *feed) since(seq int64) (recent []Revision, partial bool) {
	behind := int(max(f.last-seq, 0))
	return f.recent[max(len(f.recent)-behind, 0):], behind > len(f.recent)
}

// Last returns the place of the latest revision.
func (j *Journal) Last() int64 {
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	return j.feed.last
}

// Live returns the latest revision of each call that has not ended, the most recently revised first.
func (j *Journal) Live() []Revision {
	j.feed.mu.Lock()
	open := slices.Collect(maps.Values(j.feed.open))
	j.feed.mu.Unlock()
	slices.SortFunc(open, func(a, b Revision) int { return bySeq(b, a) })
	return open
}

// After returns the next revisions after seq, oldest first. When there are none, the channel
// closes as soon as there are. It steps over any that are gone, which [Journal.Lost] then counts.
func (j *Journal) After(ctx context.Context, seq int64) ([]Revision, <-chan struct{}, error) {
	f := &j.feed
	f.mu.Lock()
	recent, partial := f.since(seq)
	next, wake := slices.Clone(recent[:min(len(recent), batchLimit)]), f.wake
	forgotten, saved := f.last-int64(len(f.recent)), f.saved
	f.mu.Unlock()
	if !partial {
		return next, wake, nil
	}

	var stored []Revision
	if seq < saved {
		var err error
		if stored, err = j.revisions(ctx, `seq > ? AND seq <= ? ORDER BY seq LIMIT ?`, seq, forgotten, batchLimit); err != nil {
			return nil, wake, err
		}
	}
	next = append(stored, next[:min(len(next), batchLimit-len(stored))]...)
	f.noteGaps(seq, next, forgotten)
	return next, wake, nil
}

// Between returns the next revisions of one call after one place and up to another, oldest first.
// With an error it returns those that memory holds.
func (j *Journal) Between(ctx context.Context, id string, after, upTo int64) (found []Revision, err error) {
	f := &j.feed
	f.mu.Lock()
	recent, partial := f.since(after)
	forgotten := f.last - int64(len(f.recent))
	for _, r := range recent {
		if r.Seq > upTo || len(found) == batchLimit {
			break
		}
		if r.CallID == id {
			found = append(found, r)
		}
	}
	f.mu.Unlock()
	if !partial || len(found) > 0 && found[0].Number == 1 {
		return found, nil
	}
	stored, err := j.revisions(ctx, `call_id = ? AND +seq > ? AND +seq <= ? ORDER BY revision LIMIT ?`, id, after, min(upTo, forgotten), batchLimit)
	if len(stored) == batchLimit {
		return stored, nil
	}
	return append(stored, found...), err
}

// Cursor returns how far an output is known to have got, and whether the output is known. A new
// one starts with this run's first revision.
func (j *Journal) Cursor(output string) (c Cursor, known bool) {
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	if c, known = j.feed.cursors[output]; !known {
		c.Seq = j.origin
	}
	return c, known
}
