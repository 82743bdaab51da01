package cad

import (
	"context"
	"math"
	"slices"
	"time"

	"spillway/internal/journal"
)

const (
	// batchSize is about the most revisions in each of a batch's two parts.
	batchSize = 256
	// lateAfter is how long a revision may wait in turn before newer calls may pass it.
	lateAfter = 2 * time.Second
	// maxLive bounds the open calls that pass a backlog, and liveAtOnce those in one batch.
	maxLive, liveAtOnce = 256, 16
	// maxAhead bounds the calls that have passed it. An output that meets this is too slow for its site.
	// The backlog may use half in passing a revision that is stuck, which leaves room for live calls.
	maxAhead = 10000
)

// round chooses what to send, for as long as its ledger stands.
//
// Revisions go in the journal's order while the output keeps up. When it is behind, whatever is new
// goes first, then the calls that are still open, then the latest others, and then the backlog. A call that passes takes
// all of its own earlier revisions along, so that each call stays in order.
type round struct {
	feed   Feed
	window []journal.Revision // those that are owed, from the cursor
	read   int64              // up to here
	more   <-chan struct{}
	unread error // why the window cannot be filled

	hurrying    bool
	scanned     int64
	lately      int64 // after which are the last revisions before the hurry, until they have been read
	fresh, live []journal.Revision

	mark     int64 // the journal's end,
	markedAt time.Time
}

func newRound(feed Feed, l *ledger) *round {
	return &round{feed: feed, read: l.cursor}
}

// begin is for the start, and for each try after a failure.
func (r *round) begin(l *ledger) {
	if r.feed.Last() > l.cursor {
		r.hurry(l)
	}
}

func (r *round) hurry(l *ledger) {
	r.hurrying, r.scanned, r.fresh = true, r.feed.Last(), nil
	r.lately = max(r.read, l.cursor+batchSize, r.scanned-batchSize)
	live := r.feed.Live()
	r.live = slices.Clone(live[:min(len(live), maxLive)])
}

// gather reads from the journal, which can be slow, so the ledger is not locked for it.
func (r *round) gather(ctx context.Context, l *ledger) {
	if len(r.window) == 0 || len(r.window) < batchSize && len(l.Ahead) < maxAhead/2 {
		var next []journal.Revision
		if next, r.more, r.unread = r.feed.After(ctx, r.read); len(next) > 0 {
			r.window, r.read = append(r.window, next...), next[len(next)-1].Seq
		}
	}
	if r.lately > 0 && r.lately < r.scanned { // a call that has just come and gone may need calling back
		last, _, _ := r.feed.After(ctx, r.lately) // or else they wait in turn
		r.live = append(r.live, last...)
	}
	if r.lately = 0; r.hurrying && len(r.fresh) < batchSize {
		if next, _, _ := r.feed.After(ctx, r.scanned); len(next) > 0 { // or else they wait in turn
			r.fresh, r.scanned = append(r.fresh, next...), next[len(next)-1].Seq
		}
	}
}

// advance drops what the output has had.
func (r *round) advance(l *ledger) {
	isHad := func(x journal.Revision) bool { return x.Seq <= l.upTo(x.CallID) }
	r.window, r.fresh, r.live = slices.DeleteFunc(r.window, isHad), slices.DeleteFunc(r.fresh, isHad), slices.DeleteFunc(r.live, isHad)
	if len(r.window) > 0 {
		l.advance(r.window[0].Seq - 1)
	} else {
		l.advance(r.read)
	}
	last := r.feed.Last()
	switch {
	case l.cursor >= last:
		r.hurrying, l.early = false, 0
		clear(l.Ahead)
		fallthrough
	case l.cursor >= r.mark:
		r.mark, r.markedAt = last, time.Now()
	case !r.hurrying && time.Since(r.markedAt) >= lateAfter:
		r.hurry(l)
	}
}

// plan returns the next batch, and the calls that have been sent again in full.
func (r *round) plan(ctx context.Context, l *ledger) (batch []journal.Revision, resent []string) {
	planned := map[string]int64{}
	upTo := func(id string) int64 { return max(l.upTo(id), planned[id]) }
	add := func(revisions ...journal.Revision) {
		for _, x := range revisions {
			batch, planned[x.CallID] = append(batch, x), x.Seq
		}
	}

	var again []journal.Revision
	for id, aside := range l.Refused {
		if !aside.Again {
			continue
		}
		if planned[id] = math.MaxInt64; len(again) < batchSize { // its new revisions wait for the old
			old, err := r.feed.Between(ctx, id, aside.After, l.upTo(id))
			if again = append(again, old...); len(old) == 0 && err == nil {
				resent = append(resent, id)
			}
		}
	}
	for _, x := range slices.Concat(r.fresh, r.live[:min(len(r.live), liveAtOnce)]) {
		if x.Seq > upTo(x.CallID) && len(batch) < batchSize && len(l.Ahead) < maxAhead {
			own, _ := r.feed.Between(ctx, x.CallID, upTo(x.CallID), x.Seq) // each is the whole state, so what memory holds will do
			add(own...)
		}
	}
	if len(batch) > 0 && len(r.live) > liveAtOnce {
		return batch, resent
	}
	for _, x := range r.window {
		if x.Seq > upTo(x.CallID) {
			add(x)
		}
	}
	return append(batch, again...), resent
}
