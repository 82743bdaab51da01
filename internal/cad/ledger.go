package cad

import (
	"encoding/json"
	"maps"
	"time"

	"spillway/internal/journal"
)

// maxSetAside bounds the calls that are set aside. Past it the CAD is taken to be refusing everything,
// which is an outage, so that nothing is dropped.
const maxSetAside = 1000

// ledger is what an output has had. Its JSON is stored with the cursor, and so is part of the journal's format.
type ledger struct {
	cursor int64 // it has every revision up to here,
	early  int64 // and about so many more:

	Ahead   map[string]int64     `json:"ahead,omitempty"` // of each of these calls, all up to its own place
	Refused map[string]*SetAside `json:"refused,omitempty"`
	Memory  json.RawMessage      `json:"memory,omitempty"`
}

// SetAside is a call of which the CAD has refused a revision.
type SetAside struct {
	ID       string    `json:"id"`
	Revision int       `json:"revision"` // the first that it refused
	At       time.Time `json:"at"`
	Reason   string    `json:"reason"`
	Again    bool      `json:"resending,omitempty"`
	After    int64     `json:"after,omitempty"` // the place from which it is sent again
}

func ledgerAt(c journal.Cursor) *ledger {
	l := &ledger{cursor: c.Seq, Ahead: map[string]int64{}, Refused: map[string]*SetAside{}}
	_ = json.Unmarshal(c.State, l) // without it, some revisions are only sent twice
	return l
}

func (l *ledger) save() journal.Cursor {
	state, _ := json.Marshal(l) // it has nothing that could fail
	return journal.Cursor{Seq: l.cursor, State: state}
}

// upTo is the place up to which the output has had a call.
func (l *ledger) upTo(id string) int64 { return max(l.cursor, l.Ahead[id]) }

// enter takes a receipt, and reports whether there was room for it.
func (l *ledger) enter(r journal.Revision, refusal error) bool {
	aside := l.Refused[r.CallID]
	switch {
	case refusal != nil && aside == nil && len(l.Refused) >= maxSetAside:
		return false
	case refusal != nil && (aside == nil || aside.Again):
		l.Refused[r.CallID] = &SetAside{ID: r.CallID, Revision: r.Number, At: time.Now().UTC(), Reason: refusal.Error(), After: r.Seq - 1}
	case aside != nil && aside.Again:
		aside.After = r.Seq
	}
	if r.Seq > l.upTo(r.CallID) {
		l.Ahead[r.CallID] = r.Seq
		l.early++
	}
	return true
}

// advance moves the cursor to a place up to which every revision has been had.
func (l *ledger) advance(to int64) {
	if to > l.cursor {
		l.cursor, l.early = to, max(l.early-(to-l.cursor), 0)
		maps.DeleteFunc(l.Ahead, func(_ string, seq int64) bool { return seq <= to })
	}
}
