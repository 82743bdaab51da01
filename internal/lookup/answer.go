package lookup

import (
	"fmt"
	"slices"
	"time"

	"spillway/internal/call"
)

// lateLimit is how long after its time-out a query is remembered, so that its answer is known for late.
const lateLimit = 5 * time.Minute

// query is one question, sent on every link.
type query struct {
	call    *callCase
	number  string
	serial  int // among its call's
	at      time.Duration
	expired bool

	answered [MaxLinks]bool
	confused [MaxLinks]bool // an answer on that link may as well have been for another call
}

// Answer takes what a link has sent. The first answer to a query is used, and one that may be
// about another caller never is: the event is then only a tick.
func (c *Clerk) Answer(link int, answer *call.Spill, now time.Duration) call.Event {
	q := c.match(link, answer)
	if q == nil {
		return call.Tick{}
	}
	k := q.call
	q.answered[link] = !answer.Damaged // the whole of it may yet come

	// A pANI passes to the next caller within minutes, and the database then answers for that one.
	holder := c.holders[q.number]
	passedOn := holder != nil && holder != k || k.ended && now-q.at > c.schedule.Timeout
	confirmed := call.Dialable(k.callback) && answer.Caller.Callback == k.callback && answer.Kind != call.Telematics
	if q.serial <= k.answered || (passedOn || q.confused[link]) && !confirmed {
		return call.Tick{}
	}
	if !answer.Damaged {
		k.answered, k.pending = q.serial, k.pending && q.serial < k.asked
	}
	return call.Lookup{ID: k.id, Spill: answer}
}

// match returns the query that an answer is most likely for.
func (c *Clerk) match(link int, answer *call.Spill) *query {
	who := answer.Caller
	hasTicket := func(q *query) bool { return fmt.Sprintf("%02d", q.call.ticket) == answer.Position }
	var open []*query
	for _, q := range c.queries {
		named := q.number == who.PANI || q.number == who.Callback || q.number == who.MainNumber
		if !q.answered[link] && (named || who == (call.Caller{}) && hasTicket(q)) {
			open = append(open, q)
		}
	}
	if slices.ContainsFunc(open, hasTicket) {
		open = slices.DeleteFunc(open, func(q *query) bool { return !hasTicket(q) })
	}
	if len(open) == 0 {
		return nil
	}

	if slices.ContainsFunc(open, func(q *query) bool { return q.call != open[0].call }) {
		for _, q := range open {
			q.confused[link] = true
		}
		if i := slices.IndexFunc(open, func(q *query) bool { return who.Callback != "" && q.call.callback == who.Callback }); i >= 0 {
			return open[i]
		}
		return open[0]
	}
	// A query that timed out was most likely lost, and this answers the next.
	return open[max(slices.IndexFunc(open, func(q *query) bool { return !q.expired }), 0)]
}
