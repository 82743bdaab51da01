package replay

import (
	"slices"
	"time"

	"spillway/internal/call"
)

// maxOvertaken is how many calls may end during one, and it still come out in its place.
const maxOvertaken = 2048

// blocks are CDR blocks in order of start. They are printed in order of end.
type blocks []heldBlock

type heldBlock struct {
	*call.Summary
	started time.Time
}

func (r *Replay) holdBlock(s *call.Summary) {
	held := heldBlock{s, s.Started}
	if n := len(r.blocks); n > 0 && held.started.IsZero() { // one without times keeps its place
		held.started = r.blocks[n-1].started
	}
	i := len(r.blocks)
	for i > 0 && r.blocks[i-1].started.After(held.started) {
		i--
	}
	r.blocks = slices.Insert(r.blocks, i, held)
	r.releaseBlocks(maxOvertaken)
}

// releaseBlocks applies all but the latest few.
func (r *Replay) releaseBlocks(keep int) {
	for len(r.blocks) > keep {
		r.now.Wall = time.Time{}
		r.apply(r.blocks[0].Summary)
		r.blocks[0], r.blocks = heldBlock{}, r.blocks[1:]
	}
}
