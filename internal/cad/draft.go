package cad

import (
	"context"
	"math"

	"spillway/internal/journal"
)

// draft picks the revisions of one batch, so that none comes twice or before an earlier one of its call.
type draft struct {
	feed    Feed
	ledger  *ledger
	planned map[string]int64 // each call's last
}

func (d *draft) upTo(id string) int64 { return max(d.ledger.upTo(id), d.planned[id]) }

// again returns what is to be sent again, and the calls that have been in full.
func (d *draft) again(ctx context.Context) (again []journal.Revision, resent []string) {
	for id, aside := range d.ledger.Refused {
		if !aside.Again {
			continue
		}
		if d.planned[id] = math.MaxInt64; len(again) < batchSize { // its new revisions wait for the old
			old, err := d.feed.Between(ctx, id, aside.After, d.ledger.upTo(id))
			if again = append(again, old...); len(old) == 0 && err == nil {
				resent = append(resent, id)
			}
		}
	}
	return again, resent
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
