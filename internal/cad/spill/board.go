package spill

import (
	"cmp"
	"encoding/json"
	"hash/fnv"
	"io"
	"maps"
	"slices"

	"spillway/ali"
)

// A call that has been forgotten is at worst shown once more. Ended ones are kept for their late
// revisions, such as a CDR block's, which seldom change the screen.
const maxOpen, maxEnded = 2048, 256

// view is one revision, as far as a CAD could see it.
type view struct {
	id          string
	seq         int64
	desk        string // empty if it has none that a header can name
	ended, held bool
	unwanted    bool
	spill       ali.Spill
	screen, ali uint64 // digests of our screen, and of the one that the call came with
}

// board is what the CAD shows. Its JSON is stored with the cursor, and so is part of the journal's format.
type board struct {
	Shown   map[string]showing `json:"shown"` // by position
	Calls   map[string]sent    `json:"calls"`
	Covered string             `json:"covered,omitempty"` // a live call that lost the spare position to an ended one
	Turn    int64              `json:"turn"`              // counts spills

	spare   string
	isLive  func(id string) bool
	tenants map[string]tenant // by desk; a backlog that is replayed after a restart tells them again
}

// tenant is the call that claimed a desk last, whether or not the CAD was shown it there.
type tenant struct {
	call         string
	since, until int64 // its claim, and its latest revision there
}

type showing struct {
	Call string `json:"call"`
	Seq  int64  `json:"seq,omitempty"` // of the revision that last brought it here
}

// sent is what is remembered of a call's last revision.
type sent struct {
	Desk     string `json:"desk,omitempty"`
	Position string `json:"position"` // of its last spill, which another's may have replaced
	Screen   uint64 `json:"screen"`
	ALI      uint64 `json:"ali"`
	Turn     int64  `json:"turn"`
	Seq      int64  `json:"seq,omitempty"`
	Ended    bool   `json:"ended,omitempty"`
}

func recall(memory []byte, spare string, isLive func(string) bool) *board {
	b := &board{spare: spare, isLive: isLive, tenants: map[string]tenant{}}
	if json.Unmarshal(memory, b) != nil || b.Shown == nil || b.Calls == nil {
		b.Shown, b.Calls = map[string]showing{}, map[string]sent{}
	}
	// After a change of position_digits, these could be neither erased nor replaced.
	maps.DeleteFunc(b.Shown, func(position string, _ showing) bool { return len(position) != len(spare) })
	return b
}

func digest(text string) uint64 {
	h := fnv.New64a()
	_, _ = io.WriteString(h, text)
	return h.Sum64()
}

// place returns the position to which a revision sends a spill, or nothing if it sends none.
func (b *board) place(v view) string {
	last, known := b.Calls[v.id]
	if v.unwanted && !known {
		return ""
	}
	position := b.spare
	if v.desk != "" && b.mayHaveDesk(v) {
		position = v.desk
	}
	switch {
	case !known || v.screen != last.Screen:
		return position
	case b.Shown[position].Call == v.id || v.ended:
		return ""
	case v.desk != last.Desk, position != b.spare && b.claims(v):
		return position
	}
	return ""
}

func (b *board) mayHaveDesk(v view) bool {
	holder, taken := b.Shown[v.desk]
	t := b.tenants[v.desk]
	switch {
	case holder.Call == v.id:
		return true
	case t.call != v.id && (v.seq < t.since || v.seq < t.until && !b.claims(v)):
		return false
	}
	return !taken || b.claims(v) && v.seq > holder.Seq && b.isLive(v.id)
}

// isTakingDesk reports whether a revision would put an open call on a desk that does not show it.
func (b *board) isTakingDesk(v view) bool {
	return v.desk != "" && b.Shown[v.desk].Call != v.id && b.place(v) == v.desk && b.isLive(v.id)
}

// foresee learns who came to each desk from revisions that have yet to be sent.
func (b *board) foresee(views []view) {
	desks := map[string]string{}
	for _, v := range views {
		last, known := b.Calls[v.id]
		if v.unwanted && !known || v.seq < last.Seq {
			continue
		}
		b.lodge(v, !v.ended && v.desk != cmp.Or(desks[v.id], last.Desk))
		desks[v.id] = v.desk
	}
}

// lodge keeps the tenant of a revision's desk up to date.
func (b *board) lodge(v view, isClaim bool) {
	t := b.tenants[v.desk]
	if isClaim && v.seq > t.since && v.desk != "" && v.desk != b.spare {
		t.call, t.since = v.id, v.seq
	}
	if t.call == v.id {
		t.until = max(t.until, v.seq)
		b.tenants[v.desk] = t
	}
}

// claims reports whether a revision shows that the person at its desk has turned to this call.
func (b *board) claims(v view) bool {
	last := b.Calls[v.id]
	return !v.ended && (v.desk != last.Desk || v.ali != last.ALI && !v.held)
}

// note takes in a revision, and the position at which its spill has been acknowledged, if it had one.
func (b *board) note(v view, position string) {
	last, known := b.Calls[v.id]
	if position == "" && !known {
		return
	}
	b.cover(v, position)
	b.lodge(v, b.claims(v))
	if position != "" {
		b.Turn++
		last.Position, last.Turn = position, b.Turn
	}
	if isThere := b.Shown[last.Position].Call == v.id; position != "" && !isThere || isThere && b.claims(v) {
		b.Shown[last.Position] = showing{v.id, v.seq}
	}
	last.Desk, last.Screen, last.ALI, last.Ended, last.Seq = v.desk, v.screen, v.ali, v.ended, v.seq
	b.Calls[v.id] = last
}

func (b *board) cover(v view, position string) {
	if b.Covered == v.id && (position != "" || v.ended) {
		b.Covered = ""
	}
	switch holder := b.Shown[b.spare].Call; {
	case position != b.spare || holder == v.id || holder == "" && b.Covered == "":
	case b.isLive(v.id):
		b.Covered = ""
	case b.isLive(holder):
		b.Covered = holder
	}
}

// stale returns the positions that show a call and should not, or still show the one that it replaced.
func (b *board) stale(v view) (positions []string) {
	for position, s := range b.Shown {
		t := b.tenants[position]
		if s.Call == v.id && (v.ended || position != b.Calls[v.id].Position) || s.Call != v.id && t.call == v.id && t.since > s.Seq {
			positions = append(positions, position)
		}
	}
	slices.Sort(positions)
	return positions
}

func (b *board) erase(position string) { delete(b.Shown, position) }

// covered returns the call that is due back on the spare position, if any is.
func (b *board) covered(isIdle bool) string {
	if _, taken := b.Shown[b.spare]; taken && !isIdle {
		return ""
	}
	return b.Covered
}

// prune forgets the calls that were shown longest ago.
func (b *board) prune() {
	if len(b.Calls) <= maxEnded {
		return
	}
	room := map[bool]int{false: maxOpen, true: maxEnded}
	for _, id := range slices.SortedFunc(maps.Keys(b.Calls), func(x, y string) int { return cmp.Compare(b.Calls[y].Turn, b.Calls[x].Turn) }) {
		ended := b.Calls[id].Ended
		if room[ended]--; room[ended] < 0 {
			delete(b.Calls, id)
		}
	}
}
