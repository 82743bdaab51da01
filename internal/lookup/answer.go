package lookup

import (
	"fmt"
	"slices"
	"time"

	"spillway/internal/call"
)

// lateLimit is how long after its time-out a query is remembered, so that its answer is known for late.
const lateLimit = 2 * time.Minute

// query is one question, sent on every link.
type query struct {
	call    *callCase
	number  string
	serial  int // among its call's
	at      time.Duration
	expired bool

	answered [MaxLinks]bool // an answer has been put down to it
	heard    [MaxLinks]bool // the link has answered for its number since, so it works
	blurred  [MaxLinks]bool // that answer may have been another call's, so its own may still come
}

// Answer takes what a link has sent. The first answer to a query is used, and one that may be
// about another caller never is: the event is then only a tick.
func (c *Clerk) Answer(link int, answer *call.Spill, now time.Duration) call.Event {
	q, doubtful := c.match(link, answer)
	if q == nil {
		return call.Tick{}
	}
	k := q.call
	q.answered[link] = !answer.Damaged // the whole of it may yet come

	// A pANI passes to the next caller within minutes, and the database then answers for that one.
	holder := c.holders[q.number]
	passedOn := holder != nil && holder != k || k.ended && now-q.at > c.schedule.Timeout
	if q.serial <= k.answered || (passedOn || doubtful) && !k.isNamedBy(answer) {
		return call.Tick{}
	}
	if !answer.Damaged {
		k.answered, k.pending = q.serial, false
	}
	return call.Lookup{ID: k.id, Spill: answer}
}

// isNamedBy reports whether an answer has a callback number that is this caller's alone.
func (k *callCase) isNamedBy(answer *call.Spill) bool {
	return call.Dialable(k.callback) && answer.Caller.Callback == k.callback && answer.Kind != call.Telematics
}

// match returns the query that an answer is put down to, and whether it may be another call's.
// A link is taken to answer one call's queries in their order.
func (c *Clerk) match(link int, answer *call.Spill) (matched *query, doubtful bool) {
	who := answer.Caller
	hasTicket := func(q *query) bool { return fmt.Sprintf("%02d", q.call.ticket) == answer.Position }
	var asked []*query
	for _, q := range c.queries {
		if q.number == who.PANI || q.number == who.Callback || q.number == who.MainNumber || who == (call.Caller{}) && hasTicket(q) && !q.expired {
			asked, q.heard[link] = append(asked, q), true
		}
	}
	// The answer itself may say whose it is, and then it is no one else's, even if it comes twice.
	for _, says := range []func(*query) bool{hasTicket, func(q *query) bool { return q.call.isNamedBy(answer) }} {
		if slices.ContainsFunc(asked, says) {
			asked = slices.DeleteFunc(asked, func(q *query) bool { return !says(q) })
		}
	}
	i := slices.IndexFunc(asked, func(q *query) bool { return !q.answered[link] })
	if i < 0 {
		return nil, false
	}
	matched = asked[i]
	doubtful = slices.ContainsFunc(asked, func(q *query) bool { return q.call != matched.call && (!q.answered[link] || q.blurred[link]) })
	matched.blurred[link] = doubtful
	return matched, doubtful
}
