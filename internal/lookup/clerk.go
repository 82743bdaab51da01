// Package lookup decides when to query the ALI database, and which call each answer is for. It does
// no I/O, and takes the time as a duration since any fixed moment.
package lookup

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"spillway/ali"
	"spillway/internal/call"
)

// MaxLinks is the most links that a database may have. Two is usual.
const MaxLinks = 8

// Schedule says how long to wait for an answer, and when to ask again where a wireless caller is.
type Schedule struct {
	Timeout    time.Duration `key:"timeout" default:"20s" range:"100ms-2m"`
	RebidAfter time.Duration `key:"rebid_after" default:"15s" range:"0s-1h"`
	RebidEvery time.Duration `key:"rebid_every" default:"30s" range:"0s-1h"`
}

// Database is the far side of the links.
type Database interface {
	// Ask sends a query on every link, without waiting.
	Ask(ali.Query)
	// Unanswered says that a link let a query time out.
	Unanswered(link int)
}

// Clerk queries the database for calls. It is not safe for concurrent use.
type Clerk struct {
	schedule Schedule
	links    int
	database Database

	cases   map[string]*callCase // the open calls, by record id
	holders map[string]*callCase // the latest call to have each pANI
	queries []*query             // oldest first
	tickets int
}

// callCase is what the clerk knows of one call.
type callCase struct {
	id, callback, pani string
	ours               bool // an emergency call whose dialog is ours, so no other equipment queries for it
	mobile, described  bool
	ended              bool

	// ticket goes in the position field of its queries. The database repeats that field, which
	// tells its answers from late ones for an earlier caller with the same pANI.
	ticket   int
	asked    int           // queries so far
	answered int           // the latest of them whose answer was used
	pending  bool          // the latest is neither answered nor timed out
	lastAt   time.Duration // when the latest was made
}

// NewClerk returns a clerk of a database with so many links.
func NewClerk(schedule Schedule, links int, database Database) *Clerk {
	return &Clerk{schedule: schedule, links: links, database: database, cases: map[string]*callCase{}, holders: map[string]*callCase{}}
}

// Observe follows a call. A SIP call that has no ALI yet is queried for at once.
func (c *Clerk) Observe(change call.Change, now time.Duration) {
	r := change.Record
	k := c.cases[r.ID]
	if k == nil && r.State == call.Ended {
		return
	}
	if k == nil {
		c.tickets++
		k = &callCase{id: r.ID, ticket: c.tickets % 100, lastAt: now}
		c.cases[r.ID] = k
	}
	if pani := r.Caller.PANI; pani != k.pani {
		k.pani, c.holders[pani] = pani, k
	}
	k.callback, k.ended = r.Caller.Callback, r.State == call.Ended
	k.ours = change.Memo.Dialog != "" && r.Kind != call.Admin && !r.Outgoing && (r.Text == nil || r.Caller.PANI != "")
	k.mobile = r.Kind == call.Wireless || r.Kind == call.Telematics || r.Kind == call.Unknown && k.pani != ""
	k.described = r.Raw != "" && (change.Memo.Sound || !change.Memo.Damaged)

	if k.ended {
		delete(c.cases, r.ID)
		c.release(k)
	} else if k.ours && !k.described && k.asked == 0 && k.number() != "" {
		c.ask(k, now)
	}
}

// release forgets that a call had its pANI, once no answer can depend on that.
func (c *Clerk) release(k *callCase) {
	if c.holders[k.pani] == k && k.ended && !slices.ContainsFunc(c.queries, func(q *query) bool { return q.call == k }) {
		delete(c.holders, k.pani)
	}
}

// number is what the database knows the call by.
func (k *callCase) number() string {
	switch {
	case k.pani != "":
		return k.pani
	case len(k.callback) == 10 && k.callback[0] != '+':
		return k.callback
	}
	return ""
}

// Rebid queries for a call now, unless a query is already out.
func (c *Clerk) Rebid(id string, now time.Duration) error {
	switch k := c.cases[id]; {
	case k == nil:
		return errors.New("the call has ended, and its pANI may be another caller's by now")
	case k.number() == "":
		return errors.New("the call has no number that the ALI database could know")
	case !k.pending:
		c.ask(k, now)
	}
	return nil
}

func (c *Clerk) ask(k *callCase, now time.Duration) {
	k.asked, k.pending, k.lastAt = k.asked+1, true, now
	c.queries = append(c.queries, &query{call: k, number: k.number(), serial: k.asked, at: now})
	c.database.Ask(ali.Query{Number: k.number(), Position: k.ticket})
}

// Tick times queries out and makes the rebids that are due. Call it a few times a second.
func (c *Clerk) Tick(now time.Duration) (events []call.Event) {
	for _, q := range c.queries {
		if q.expired || now-q.at < c.schedule.Timeout {
			continue
		}
		q.expired = true
		for link := range c.links {
			if !q.heard[link] {
				c.database.Unanswered(link)
			}
		}
		if k := q.call; k.pending && q.serial == k.asked {
			k.pending = false
			events = append(events, call.Doubt{ID: k.id, Text: fmt.Sprintf("the ALI database gave no usable answer within %v", c.schedule.Timeout)})
		}
	}
	for len(c.queries) > 0 && now-c.queries[0].at > c.schedule.Timeout+lateLimit {
		k := c.queries[0].call
		c.queries = c.queries[1:]
		c.release(k)
	}
	for _, k := range c.cases {
		if k.ours && !k.pending && k.number() != "" && c.isDue(k, now-k.lastAt) {
			c.ask(k, now)
		}
	}
	return events
}

func (c *Clerk) isDue(k *callCase, waited time.Duration) bool {
	interval := c.schedule.RebidEvery
	if k.asked <= 1 {
		interval = c.schedule.RebidAfter
	}
	if !k.described {
		return waited >= c.schedule.Timeout
	}
	return k.mobile && interval > 0 && waited >= interval
}
