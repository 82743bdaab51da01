package spill

import "spillway/internal/journal"

// roll is the calls that are open now. A revision from a backlog says only that its call was open then.
type roll struct {
	list  func() []journal.Revision
	calls map[string]journal.Revision // nil until it is needed, which for most revisions is never
}

func (r *roll) expire() { r.calls = nil }

func (r *roll) has(id string) bool { return r.latest(id).CallID != "" }

// latest is zero for a call that has ended.
func (r *roll) latest(id string) journal.Revision {
	if r.calls == nil {
		r.calls = map[string]journal.Revision{}
		for _, revision := range r.list() {
			r.calls[revision.CallID] = revision
		}
	}
	return r.calls[id]
}
