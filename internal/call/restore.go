package call

import (
	"slices"
	"time"
)

// Memo is what the tracker knows of an open call beyond its record. It is stored in the journal,
// so its JSON form is part of the journal's format.
type Memo struct {
	Dialog  Dialog    `json:"dialog,omitempty"`
	ByPANI  bool      `json:"by_pani,omitempty"` // nothing but a pANI ties its dialog to its spill
	HeardAt time.Time `json:"heard_at,omitzero"`

	Link    string    `json:"link,omitempty"`  // that carried its last spill
	Shown   bool      `json:"shown,omitempty"` // its position has shown no other call since
	Stamp   time.Time `json:"stamp,omitzero"`
	Sound   bool      `json:"sound,omitempty"`   // some spill of it was intact, fitted a layout and found a record
	Damaged bool      `json:"damaged,omitempty"` // its last spill was not intact
	Doubts  []string  `json:"doubts,omitempty"`  // the warnings that a better spill would withdraw

	Caveats []Caveat `json:"-"` // a reference is a secret, and is not fetched after a restart
}

// Saved is an open call as the journal kept it.
type Saved struct {
	Record Record
	Memo   Memo
}

// Restart brings back the calls that were open when the daemon last stopped.
type Restart []Saved

func (calls Restart) apply(t *Tracker) {
	slices.SortStableFunc(calls, func(a, b Saved) int { return a.Memo.HeardAt.Compare(b.Memo.HeardAt) })
	for _, saved := range calls {
		e := t.adopt(saved.Record)
		e.memo = saved.Memo
		e.heard = t.now.Elapsed - max(t.now.Wall.Sub(e.memo.HeardAt), 0)
		if e.memo.Shown {
			t.desks.show(e)
		}
		if e.memo.Dialog != "" { // its sockets went with the process
			e.warn("the call was cut off when Spillway stopped unexpectedly: call back")
			for i := range e.Transcript {
				if e.Transcript[i].Delivery == Queued {
					e.Transcript[i].Delivery = Failed
				}
			}
			t.finish(e, Interrupted)
			continue
		}
		t.touch(e)
		t.open.file(e, e.keys())
		e.queueIn(&t.idle)
	}
}
