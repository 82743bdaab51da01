package pcap

import "container/list"

// table is a map that knows its oldest entry, so that entries expire in constant time and in the
// same order on every run. The zero table is empty.
type table[K comparable, V any] struct {
	index map[K]*list.Element
	order list.List // of entry[K, V], oldest first
}

type entry[K comparable, V any] struct {
	key   K
	value *V
}

func (t *table[K, V]) len() int { return len(t.index) }

// get returns nil for a key that is absent.
func (t *table[K, V]) get(key K) *V {
	if e := t.index[key]; e != nil {
		return e.Value.(entry[K, V]).value
	}
	return nil
}

// put makes value the newest entry, in place of any other with its key.
func (t *table[K, V]) put(key K, value *V) {
	if t.index == nil {
		t.index = make(map[K]*list.Element)
	}
	if e := t.index[key]; e != nil {
		t.order.Remove(e)
	}
	t.index[key] = t.order.PushBack(entry[K, V]{key, value})
}

// touch makes an entry that is present the newest.
func (t *table[K, V]) touch(key K) { t.order.MoveToBack(t.index[key]) }

// oldest returns the oldest entry of a table that is not empty.
func (t *table[K, V]) oldest() *V { return t.order.Front().Value.(entry[K, V]).value }

// pop removes and returns the oldest entry of a table that is not empty.
func (t *table[K, V]) pop() *V {
	e := t.order.Remove(t.order.Front()).(entry[K, V])
	delete(t.index, e.key)
	return e.value
}
