package spill

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"spillway/ali"
	"spillway/internal/cad"
	"spillway/internal/journal"
)

const (
	// maxNAKed is how many calls in a row may be NAKed before the fault is taken to be the line's.
	maxNAKed = 8
	// refusalRest is how long a screen that was refused is not offered again. Typing makes several
	// revisions a second, and all their resends would hold up every other call.
	refusalRest = 10 * time.Second
)

var (
	errRefused = errors.New("the CAD answers NAK to this call's frame and takes others: check the layout, position_digits, spare_position and erase")
	errIgnored = errors.New("the CAD does not answer this call's frame and takes others: check the layout, position_digits, spare_position and erase")
)

type refusal struct {
	call   string
	seq    int64
	screen uint64
	at     time.Time
	why    error
}

// covers never holds for the refused revision itself, which comes again only when someone asks.
func (r refusal) covers(v view) bool {
	return v.id == r.call && v.screen == r.screen && v.seq > r.seq && !v.ended && time.Since(r.at) < refusalRest
}

// afterSilence seeks an ACK to something other than the calls that the CAD has left unanswered: to a
// heartbeat or, where there are none, to each other call in turn. It returns the revisions to try.
func (o *output) afterSilence(ctx context.Context, c *connection, revisions []journal.Revision) []journal.Revision {
	isInDoubt := func(r journal.Revision) bool {
		then, ok := o.ignored[r.CallID]
		return ok && then == o.acks
	}
	if !slices.ContainsFunc(revisions, isInDoubt) {
		return revisions
	}
	if o.Heartbeat > 0 {
		_ = o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}) // only its ACK matters
	} else if others := slices.DeleteFunc(slices.Clone(revisions), isInDoubt); len(others) > 0 {
		return others
	}
	return revisions
}

// passAll tells a bad line from a frame that the CAD will not have. A call that is NAKed or ignored waits while a
// heartbeat and other calls are tried, and is refused only if one of those passes and it still does not.
func (o *output) passAll(ctx context.Context, c *connection, revisions []journal.Revision, receipt cad.Receipt) error {
	began, acks, before := time.Now(), o.acks, o.naked
	o.naked = map[string]int{}
	foresee := sync.OnceFunc(func() { o.foresee(revisions) })
	for _, r := range revisions {
		if _, waits := o.naked[r.CallID]; waits {
			continue
		}
		v, err := o.view(r)
		if err != nil || o.refused.covers(v) {
			receipt(r, cmp.Or(err, o.refused.why))
			continue
		}
		if o.board.isTakingDesk(v) {
			foresee()
		}
		err = o.pass(ctx, c, v)
		isIgnored := o.isIgnored(r.CallID, err)
		switch then, again := before[r.CallID]; {
		case err == nil:
			receipt(r, nil)
		case isIgnored:
			receipt(r, o.refuse(ctx, c, v, errIgnored))
		case !errors.Is(err, errNAK):
			return err
		case again && o.acks > then:
			delete(before, r.CallID)
			receipt(r, o.refuse(ctx, c, v, errRefused))
		default:
			if o.naked[r.CallID] = o.acks; o.Heartbeat > 0 {
				_ = o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}) // only its ACK matters
			}
		}
		isStuck := len(o.naked) > 0 && o.acks == acks
		if len(o.naked) == maxNAKed || !isStuck && time.Since(began) >= cad.Patience {
			break
		}
	}
	if len(o.naked) > 0 && o.acks == acks {
		return errNAK
	}
	return nil
}

// isIgnored notes how a call's frame fared, and reports a second silence with an ACK since the first.
func (o *output) isIgnored(id string, err error) bool {
	then, again := o.ignored[id]
	delete(o.ignored, id)
	switch {
	case !errors.Is(err, errSilent) && !errors.Is(err, errNeverAnswered):
	case again && o.acks > then:
		return true
	default:
		o.ignored[id] = o.acks
	}
	return false
}

// refuse gives a revision up, and returns why.
func (o *output) refuse(ctx context.Context, c *connection, v view, why error) error {
	if v.ended {
		_ = o.eraseStale(ctx, c, v) // an earlier screen must not outlive the call
	}
	o.refused, c.unanswered = refusal{v.id, v.seq, v.screen, time.Now(), why}, nil
	return why
}
