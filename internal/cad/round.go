package cad

import (
	"context"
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
// all of its own earlier revisions along, so that each call stays in order. New and open calls take turns,
// a revision each, so that one with a long history holds up no other.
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
	last        []journal.Revision // those after lately
	turns       map[string]int     // what each urgent call has had since it became so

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
	r.hurrying, r.scanned, r.fresh, r.last = true, r.feed.Last(), nil, nil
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
		r.last, _, _ = r.feed.After(ctx, r.lately) // or else they wait in turn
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
	for _, owed := range []*[]journal.Revision{&r.window, &r.fresh, &r.live, &r.last} {
		*owed = slices.DeleteFunc(*owed, isHad)
	}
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

// took counts a receipt against its call's turn.
func (r *round) took(id string) {
	if _, isUrgent := r.turns[id]; isUrgent {
		r.turns[id]++
	}
}

// plan returns the next batch, and the calls that have been sent again in full.
func (r *round) plan(ctx context.Context, l *ledger) (batch []journal.Revision, resent []string) {
	d := &draft{feed: r.feed, ledger: l, planned: map[string]int64{}}
	urgent, others := d.resending(r.fresh)
	live := r.live[:min(len(r.live), liveAtOnce)]
	last := r.last[:min(len(r.last), liveAtOnce-len(live))]

	batch = r.interleave(append(d.passing(ctx, slices.Concat(r.fresh, live)), d.again(ctx, urgent)...))
	batch = append(batch, d.passing(ctx, last)...)
	if len(batch) > 0 && len(r.live)+len(r.last) > liveAtOnce {
		return batch, d.resent
	}
	batch = slices.Concat(batch, d.inTurn(r.window), d.again(ctx, others))
	return batch, d.resent
}

// interleave orders revisions by how many of their own call's have gone or will go before them.
// An output may take only the first of a batch, so the count goes on from one to the next.
func (r *round) interleave(urgent []journal.Revision) []journal.Revision {
	turns, ahead, rank := map[string]int{}, map[string]int{}, map[int64]int{}
	for _, x := range urgent {
		turns[x.CallID] = r.turns[x.CallID]
		rank[x.Seq] = turns[x.CallID] + ahead[x.CallID]
		ahead[x.CallID]++
	}
	r.turns = turns
	slices.SortStableFunc(urgent, func(a, b journal.Revision) int { return rank[a.Seq] - rank[b.Seq] })
	return urgent
}
