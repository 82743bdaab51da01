package msrp

import (
	"slices"
	"sort"
)

// span is the bytes from one offset up to, but without, another.
type span struct{ from, to int64 }

// spans is a set of bytes: sorted, and with a gap between any two.
type spans []span

func (s spans) with(from, to int64) spans {
	if from >= to {
		return s
	}
	i := sort.Search(len(s), func(i int) bool { return s[i].to >= from })
	j := i
	for ; j < len(s) && s[j].from <= to; j++ {
		from, to = min(from, s[j].from), max(to, s[j].to)
	}
	return slices.Replace(s, i, j, span{from, to})
}

// prefix returns how many bytes there are before the first gap.
func (s spans) prefix() int64 {
	if len(s) == 0 || s[0].from > 0 {
		return 0
	}
	return s[0].to
}
