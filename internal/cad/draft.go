package cad

import (
	"context"
	"math"
	"slices"
	"sync"

	"spillway/internal/journal"
)

// draft picks the revisions of one batch, so that none comes twice or before an earlier one of its call.
type draft struct {
	feed    Feed
	ledger  *ledger
	planned map[string]int64 // each call's last
	resent  []string
}

func (d *draft) upTo(id string) int64 { return max(d.ledger.upTo(id), d.planned[id]) }

// resending returns the calls that are being sent again. Their new revisions wait for the old, so
// those that are open, or have such news, are urgent.
func (d *draft) resending(fresh []journal.Revision) (urgent, others []string) {
	isUrgent := sync.OnceValue(func() map[string]bool {
		calls := map[string]bool{}
		for _, x := range slices.Concat(fresh, d.feed.Live()) {
			calls[x.CallID] = true
		}
		return calls
	})
	for id, aside := range d.ledger.Refused {
		switch {
		case !aside.Again:
			continue
		case isUrgent()[id]:
			urgent = append(urgent, id)
		default:
			others = append(others, id)
		}
		d.planned[id] = math.MaxInt64
	}
	return urgent, others
}

// again returns what is to be sent again of some calls, and notes those that have been in full.
func (d *draft) again(ctx context.Context, ids []string) (picked []journal.Revision) {
	for _, id := range ids {
		if len(picked) >= batchSize {
			break
		}
		old, err := d.feed.Between(ctx, id, d.ledger.Refused[id].After, d.ledger.upTo(id))
		if picked = append(picked, old...); len(old) == 0 && err == nil {
			d.resent = append(d.resent, id)
		}
	}
	return picked
}

// passing returns revisions that pass the backlog, each after those of its call that are owed.
func (d *draft) passing(ctx context.Context, wanted []journal.Revision) (picked []journal.Revision) {
	room := batchSize
	for _, x := range wanted {
		if x.Seq > d.upTo(x.CallID) && room > 0 && len(d.ledger.Ahead) < maxAhead {
			own, _ := d.feed.Between(ctx, x.CallID, d.upTo(x.CallID), x.Seq) // each is the whole state, so what memory holds will do
			picked = append(picked, d.inTurn(own)...)
			room -= min(len(own), batchSize/liveAtOnce) // one long history must not crowd the others out
		}
	}
	return picked
}

// inTurn returns those of a run of revisions that are neither had nor planned.
func (d *draft) inTurn(run []journal.Revision) (picked []journal.Revision) {
	for _, x := range run {
		if x.Seq > d.upTo(x.CallID) {
			picked, d.planned[x.CallID] = append(picked, x), x.Seq
		}
	}
	return picked
}
