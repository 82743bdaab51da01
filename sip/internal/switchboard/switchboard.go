// Package switchboard decides which desks ring for which call. It does no I/O, and is told the time.
package switchboard

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// Rules say how calls are shared out, and how many may wait.
type Rules struct {
	RingAll  bool
	RingTime time.Duration // otherwise, how long each desk rings before one more does
	Limit    int
	MaxWait  time.Duration
}

// Caller is told what becomes of a call that waits. Its methods must not wait, nor use the board.
type Caller interface {
	// Ring offers a line, which is to be freed later. It reports whether the call has taken it.
	Ring(*Line) bool
	// Queue says, once, that the call must wait for a desk that is there.
	Queue()
	// Refuse says that the call has lost its place.
	Refuse(why string)
}

// Board is a centre's desks and the calls that wait for them. It is safe for concurrent use.
type Board struct {
	rules Rules
	now   func() time.Time

	mu      sync.Mutex
	desks   []*desk
	known   map[string]*desk // with those that have gone, and may come back while their calls are up
	waiting []*Ticket        // in order of arrival
}

// New returns a board with no desks.
func New(rules Rules, now func() time.Time) *Board {
	return &Board{rules: rules, now: now, known: map[string]*desk{}}
}

// Ticket is a call's place in the queue.
type Ticket struct {
	caller Caller
	order  int
	kept   bool
	since  time.Time
	lines  []*Line // that ring for it
	queued bool
}

// Join puts a call in the queue by its order of arrival. One that is kept has been answered
// before, so the network cannot reroute it, and it is never refused.
func (b *Board) Join(caller Caller, order int, kept bool) *Ticket {
	defer b.change()()
	t := &Ticket{caller: caller, order: order, kept: kept, since: b.now()}
	i, _ := slices.BinarySearchFunc(b.waiting, t, func(a, b *Ticket) int { return a.order - b.order })
	b.waiting = slices.Insert(b.waiting, i, t)
	return t
}

// Leave takes a call out of the queue. Its lines stay taken until each is freed.
func (b *Board) Leave(t *Ticket) {
	defer b.change()()
	b.waiting = slices.DeleteFunc(b.waiting, func(o *Ticket) bool { return o == t })
}

// Tick lets time pass.
func (b *Board) Tick() { b.change()() }

// Waiting is how many calls no desk has answered yet.
func (b *Board) Waiting() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.waiting)
}

// Seize takes a line for a call that is not in the queue: at the named desk, or at the longest idle.
func (b *Board) Seize(name string) (*Line, error) {
	defer b.change()()
	for _, d := range b.byIdleness() {
		if (d.name == name || name == "" && d.trouble == nil) && len(d.lines) < d.capacity {
			return d.take(nil), nil
		}
	}
	switch {
	case name == "":
		return nil, errors.New("no position is free")
	case slices.ContainsFunc(b.desks, func(d *desk) bool { return d.name == name }):
		return nil, fmt.Errorf("position %s is busy", name)
	}
	return nil, fmt.Errorf("there is no position %.40q", name)
}

// change locks the board, and returns what acts on the change and unlocks it.
func (b *Board) change() func() {
	b.mu.Lock()
	return func() {
		defer b.mu.Unlock()
		if len(b.waiting) > 0 {
			b.share(b.now())
		}
	}
}

// byIdleness returns the desks that answer before those that do not, each longest idle first.
func (b *Board) byIdleness() []*desk {
	rank := func(d *desk) int {
		if d.trouble != nil {
			return 1
		}
		return 0
	}
	return slices.SortedStableFunc(slices.Values(b.desks), func(x, y *desk) int {
		return cmp.Or(rank(x)-rank(y), x.idleSince.Compare(y.idleSince))
	})
}

func (b *Board) share(now time.Time) {
	desks, ahead := b.byIdleness(), 0
	b.waiting = slices.DeleteFunc(b.waiting, func(t *Ticket) bool {
		b.offer(t, desks, now)
		why := b.objection(t, ahead, now)
		ahead++
		switch {
		case why != "":
			ahead--
			t.caller.Refuse(why)
		case len(t.lines) == 0 && !t.queued && slices.ContainsFunc(desks, (*desk).isOccupied):
			t.queued = true
			t.caller.Queue()
		}
		return why != ""
	})
}

// offer rings more desks for a call, if it is owed any. A desk that has rung keeps ringing.
func (b *Board) offer(t *Ticket, desks []*desk, now time.Time) {
	owed := len(desks)
	if !b.rules.RingAll {
		owed = 1 + int(now.Sub(t.since)/b.rules.RingTime)
	}
	for _, l := range t.lines {
		if l.desk.trouble == nil {
			owed--
		}
	}
	for _, d := range desks {
		if owed <= 0 || !d.isFreeFor(t, now) {
			continue
		}
		if line := d.take(t); !t.caller.Ring(line) {
			line.release()
		} else if d.trouble == nil {
			owed--
		}
	}
}

func (b *Board) objection(t *Ticket, ahead int, now time.Time) string {
	mayAnswer := func(d *desk) bool { return d.trouble == nil || d.failedAt.Before(t.since) }
	switch {
	case t.kept:
	case !slices.ContainsFunc(b.desks, mayAnswer) && !slices.ContainsFunc(t.lines, func(l *Line) bool { return l.alive }):
		return "no position can be reached"
	case len(t.lines) == 0 && !t.queued && ahead >= b.rules.Limit+b.openings(now):
		return fmt.Sprintf("every position is busy, and %d calls may wait (sip.queue.limit)", b.rules.Limit)
	case now.Sub(t.since) >= b.rules.MaxWait:
		return fmt.Sprintf("no position answered within %v (sip.queue.max_wait)", b.rules.MaxWait)
	}
	return ""
}

// openings is how many of the waiting calls the desks can take without ending one of their own.
func (b *Board) openings(now time.Time) (n int) {
	for _, d := range b.desks {
		if d.trouble == nil && !now.Before(d.busyUntil) {
			n += max(d.capacity-len(d.lines), 0)
		}
		for _, l := range d.lines {
			if l.ticket != nil && !l.answered {
				n++
			}
		}
	}
	return n
}
