package switchboard

import (
	"errors"
	"slices"
	"time"
)

const (
	// busyRest is how long a desk that says it is busy is left alone. Its phone has calls of its own too.
	busyRest = 2 * time.Second
	// FailedRest is how long one that cannot be reached is, unless a new call comes.
	FailedRest = 5 * time.Second
)

type desk struct {
	name     string
	capacity int
	lines    []*Line

	idleSince time.Time
	activeAt  time.Time // when it last rang, answered or hung up
	busyUntil time.Time
	trouble   error
	failedAt  time.Time
	refusal   error // of its last call, which no probe outweighs
}

// Capacity is a desk, and how many calls it takes at once.
type Capacity struct {
	Name  string
	Lines int
}

// Staff sets the desks. One that stays keeps its calls and its place, and one that goes is rung no more.
func (b *Board) Staff(all []Capacity) {
	defer b.change()()
	b.desks = nil
	for _, c := range all {
		if b.known[c.Name] == nil {
			b.known[c.Name] = &desk{name: c.Name}
		}
		b.known[c.Name].capacity, b.desks = c.Lines, append(b.desks, b.known[c.Name])
	}
}

// isFreeFor gives each new call one try at a desk that has failed, which may be back. A kept one has just had its try.
func (d *desk) isFreeFor(t *Ticket, now time.Time) bool {
	rested := d.trouble == nil || d.failedAt.Before(t.since) && !t.kept || now.Sub(d.failedAt) >= FailedRest
	return rested && len(d.lines) < d.capacity && !now.Before(d.busyUntil) &&
		!slices.ContainsFunc(t.lines, func(l *Line) bool { return l.desk == d })
}

func (d *desk) isOccupied() bool {
	return d.trouble == nil && (!d.busyUntil.IsZero() || slices.ContainsFunc(d.lines, func(l *Line) bool { return l.alive }))
}

func (d *desk) take(t *Ticket) *Line {
	l := &Line{desk: d, ticket: t}
	if d.lines = append(d.lines, l); t != nil {
		t.lines = append(t.lines, l)
	}
	return l
}

// Line is one call's use of a desk.
type Line struct {
	desk            *desk
	ticket          *Ticket
	alive, answered bool
}

// Position returns the desk's name.
func (l *Line) Position() string { return l.desk.name }

func (l *Line) release() {
	isIt := func(o *Line) bool { return o == l }
	if l.desk.lines = slices.DeleteFunc(l.desk.lines, isIt); l.ticket != nil {
		l.ticket.lines = slices.DeleteFunc(l.ticket.lines, isIt)
	}
}

// Alerting says that a line's desk is ringing, or that it has answered and its call waits no more.
func (b *Board) Alerting(l *Line, answered bool) {
	defer b.change()()
	l.alive, l.answered, l.desk.trouble, l.desk.busyUntil = true, l.answered || answered, nil, time.Time{}
	l.desk.activeAt, l.desk.refusal = b.now(), nil
	b.waiting = slices.DeleteFunc(b.waiting, func(t *Ticket) bool { return answered && t == l.ticket })
}

// ErrSilent is the trouble of a desk that says nothing at all.
var ErrSilent = errors.New("it does not answer signalling")

// ErrRefused begins the trouble of a desk that is there, and will not ring.
var ErrRefused = errors.New("it refused")

// isProved reports whether a desk's other calls show that it is there, whatever the trouble of one.
// Only those that it has answered are watched closely enough to outweigh silence.
func (d *desk) isProved(trouble error) bool {
	return slices.ContainsFunc(d.lines, func(l *Line) bool { return l.answered || l.alive && !errors.Is(trouble, ErrSilent) })
}

// Free gives a line back. A desk that was busy is left alone for a moment, and one with trouble
// counts as out of reach.
func (b *Board) Free(l *Line, busy bool, trouble error) {
	defer b.change()()
	d, now := l.desk, b.now()
	if l.release(); l.answered {
		d.idleSince, d.activeAt = now, now
	}
	switch {
	case busy || trouble != nil && d.isProved(trouble):
		d.trouble, d.busyUntil = nil, now.Add(busyRest)
	case trouble != nil:
		if d.trouble, d.failedAt = trouble, now; errors.Is(trouble, ErrRefused) {
			d.refusal = trouble
		}
	}
}

// Probed takes the outcome of asking a desk whether it is there. A call that it has says more.
func (b *Board) Probed(name string, trouble error) {
	defer b.change()()
	for _, d := range b.desks {
		if d.name != name || trouble != nil && d.isProved(nil) {
			continue
		}
		if trouble != nil && d.trouble == nil {
			d.failedAt = b.now()
		}
		d.trouble = trouble
	}
}

// Status is how a desk stands.
type Status struct {
	Name     string    `json:"name"`
	State    string    `json:"state"`                     // idle, ringing, busy or unreachable
	Calls    int       `json:"calls"`                     // that it has answered
	ActiveAt time.Time `json:"last_activity_at,omitzero"` // when it last rang, answered or hung up
	Trouble  error     `json:"-"`
	Refusal  error     `json:"-"` // it stands until the desk next rings
}

// Desks returns how each desk stands.
func (b *Board) Desks() []Status {
	b.mu.Lock()
	defer b.mu.Unlock()
	all := make([]Status, len(b.desks))
	for i, d := range b.desks {
		s := Status{Name: d.name, State: "idle", ActiveAt: d.activeAt.UTC(), Trouble: d.trouble, Refusal: d.refusal}
		for _, l := range d.lines {
			if l.answered {
				s.Calls++
			}
		}
		switch {
		case d.trouble != nil:
			s.State = "unreachable"
		case s.Calls > 0 || b.now().Before(d.busyUntil):
			s.State = "busy"
		case len(d.lines) > 0:
			s.State = "ringing"
		}
		all[i] = s
	}
	return all
}
