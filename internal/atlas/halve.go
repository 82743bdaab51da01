package atlas

import "math/rand/v2"

// halve moves the items with the lesser keys into the first half, in linear time (Hoare's selection).
func halve[T any](items []T, key func(*T) float64) {
	var pivots rand.PCG // unseeded, so that the same files give the same tree
	middle := len(items) / 2
	for low, high := 0, len(items)-1; low < high; {
		pivot := key(&items[low+int(pivots.Uint64()%uint64(high-low+1))])
		i, j := low, high
		for i <= j {
			for key(&items[i]) < pivot {
				i++
			}
			for key(&items[j]) > pivot {
				j--
			}
			if i <= j {
				items[i], items[j] = items[j], items[i]
				i, j = i+1, j-1
			}
		}
		if j < middle {
			low = i
		}
		if middle < i {
			high = j
		}
	}
}

// nodesFor is the size of a tree that halves its items until they fit a leaf.
func nodesFor(items, aLeaf int) int {
	nodes := 1
	for ; items > aLeaf; items = (items + 1) / 2 {
		nodes = 2*nodes + 1
	}
	return nodes
}
