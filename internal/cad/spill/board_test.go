package spill

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"spillway/internal/journal"
)

func TestPositions(t *testing.T) {
	for _, tt := range []struct{ name, revisions, frames string }{
		{"only a change that shows", "ANN 01, ANN 01, ANN 01 rebid, ANN 01 located, ANN 01 located ended", "01 ANN, 01 ANN, E01"},
		{"spare to desk to desk", "ANN -, ANN 01, ANN 2, ANN 2 ended", "00 ANN, 01 ANN, E00, 02 ANN, E01, E02"},
		{"desks that no header can name", "ANN 100, BOB east, CY 007", "00 ANN, 00 BOB, 07 CY"},
		{"the next caller's screen is not erased", "ANN 01, BOB 01, ANN 01 ended, BOB 01 ended", "01 ANN, 01 BOB, E01"},
		{"nor is it by a move", "ANN 01, BOB 01, ANN 02", "01 ANN, 01 BOB, 02 ANN"},
		{"a displaced call's news", "ANN 01, BOB 01, ANN 01, ANN 01 located, ANN 01 located ended", "01 ANN, 01 BOB, 00 ANN, E00"},
		{"a rebid takes the desk back", "ANN 01, BOB 01, ANN 01 rebid", "01 ANN, 01 BOB, 01 ANN"},
		{"but not from hold", "ANN 01, BOB 01, ANN 01 rebid held located", "01 ANN, 01 BOB, 00 ANN"},
		{"a desk that falls free", "ANN 01, BOB 01, BOB 01 ended, ANN 01, ANN 01 located", "01 ANN, 01 BOB, E01, 01 ANN"},
		{"first seen ended", "ANN 01 ended, ANN 01 ended, BOB 02, CY 02 ended", "01 ANN, E01, 02 BOB, 00 CY, E00"},
		{"a late spill", "ANN 01, ANN 01 ended, BOB 01, ANN 01 ended rebid located", "01 ANN, E01, 01 BOB, 00 ANN, E00"},
		{"a live caller gets the spare back", "ANN -, BOB - ended, ANN - ended", "00 ANN, 00 BOB, E00, 00 ANN, E00"},
		{"not 9-1-1 calls", "ANN 01 test, BOB 01 admin, CY 01 outgoing, BOB 01 admin ended", ""},
		{"found to be none too late", "ANN 01, ANN 01 outgoing ended", "01 ANN, E01"},
	} {
		for _, restarts := range []bool{false, true} {
			onBench(t, fmt.Sprint(tt.name, " ", restarts), func(b *bench) {
				for revision := range strings.SplitSeq(tt.revisions, ", ") {
					b.revise(revision)
					if err := b.send(); err != nil {
						b.Fatal(err)
					}
					if memory, _ := b.Settle(); restarts {
						b.hangUp()
						b.start(b.Settings, memory)
					}
				}
				b.expect(nil, tt.frames)
			})
		}
	}
}

func TestBacklog(t *testing.T) {
	for _, tt := range []struct{ name, before, during, first, frames string }{
		{"an older call", "", "ANN 01, BOB 01", "BOB", "01 BOB, 00 ANN"},
		{"an older call with later news", "", "ANN 01, BOB 01, ANN 01", "ANN", "01 ANN, 01 BOB"},
		{"an older call, rebid since", "", "ANN 01, BOB 01, ANN 01 rebid", "ANN", "01 ANN, 00 BOB"},
		{"a call that has ended since", "ANN 01", "BOB 01, BOB 01 ended", "", "00 BOB, E01, E00"},
		{"replaced by a call that has ended since", "", "ANN 01, BOB 01, BOB 01 ended", "ANN", "00 ANN, 01 BOB, E01"},
		{"with news meanwhile", "", "ANN 01, BOB 01, ANN 01 located, BOB 01 ended", "ANN", "00 ANN, 00 ANN, 01 BOB, E01"},
		{"and rebid afterwards", "", "ANN 01, BOB 01, BOB 01 ended, ANN 01 rebid", "ANN", "00 ANN, 01 ANN, E00, 00 BOB, E00"},
		{"an older call that ends later", "", "BOB 01, ANN 01, BOB 01 ended", "ANN", "01 ANN, 00 BOB, E00"},
		{"superseded screens", "ANN 01", "ANN 01 located, ANN 01, ANN 01 located, ANN 01 located held", "", "01 ANN"},
		{"the desk has changed hands", "ANN 01", "ANN 01 ended, BOB 01", "BOB", "01 BOB"},
		{"past a ringing call", "", "ANN -, BOB -, ANN - ended, BOB - ended, CY -", "CY", "00 CY, 00 ANN, 00 BOB, E00, 00 CY"},
	} {
		onBench(t, tt.name, func(b *bench) {
			if tt.before != "" {
				b.revise(tt.before)
				b.expect(nil, "01 ANN")
			}
			b.revise(strings.Split(tt.during, ", ")...)
			rank := map[string]int{tt.first: -1}
			slices.SortStableFunc(b.owed, func(x, y journal.Revision) int { return rank[x.CallID] - rank[y.CallID] })
			b.expect(nil, tt.frames)
		})
	}
}

func TestMemoryIsBounded(t *testing.T) {
	b := recall([]byte("not JSON"), "00", func(string) bool { return true })
	for i := range 3 * maxOpen {
		v := view{id: fmt.Sprint(i), seq: int64(i), desk: "01", ended: i%2 == 0}
		b.note(v, b.place(v))
	}
	b.prune()
	if _, hasLatest := b.Calls[fmt.Sprint(3*maxOpen-1)]; len(b.Calls) != maxOpen+maxEnded || !hasLatest {
		t.Errorf("%d calls are remembered", len(b.Calls))
	}
}
