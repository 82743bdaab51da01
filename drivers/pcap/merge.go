package pcap

import (
	"iter"
	"slices"
)

// merge yields, again and again, the source that stands at the earliest packet. Each file's own
// order is kept, whatever its times say.
func merge(sources []*source) iter.Seq[*source] {
	byTime := func(a, b *source) int { return a.packet.at.Compare(b.packet.at) }
	return func(yield func(*source) bool) {
		var queue []*source
		for _, src := range sources {
			if src.next() {
				queue = append(queue, src)
			}
		}
		slices.SortStableFunc(queue, byTime)

		for len(queue) > 0 && yield(queue[0]) {
			if !queue[0].next() {
				queue = queue[1:]
				continue
			}
			// Rotated files do not overlap, so however many there are, this costs one comparison.
			for i := 1; i < len(queue) && byTime(queue[i-1], queue[i]) > 0; i++ {
				queue[i-1], queue[i] = queue[i], queue[i-1]
			}
		}
	}
}
