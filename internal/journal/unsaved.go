package journal

import (
	"context"
	"slices"
)

// This file answers for the calls that are flowing from memory, over what the disk says of them.

// unsaved returns the revisions that the disk lacks, oldest first.
func (j *Journal) unsaved() []Revision {
	j.feed.mu.Lock()
	defer j.feed.mu.Unlock()
	recent, _ := j.feed.since(j.feed.saved)
	return slices.Clone(recent)
}

// Calls returns the latest revision of each call that the filter allows, newest call first.
func (j *Journal) Calls(ctx context.Context, f Filter) ([]Revision, error) {
	unsaved, latest := j.unsaved(), map[string]Revision{}
	var begun []string // newest first
	for _, r := range slices.Backward(unsaved) {
		if _, seen := latest[r.CallID]; !seen {
			latest[r.CallID] = r
		}
		if r.Number == 1 {
			begun = append(begun, r.CallID)
		}
	}
	if i := slices.Index(begun, f.Before); i >= 0 {
		begun, f.Before = begun[i+1:], ""
	} else if f.Before != "" {
		begun = nil
	}

	var found []Revision
	for _, id := range begun {
		found = append(found, latest[id])
	}
	wider := f
	wider.Limit += min(len(latest), f.Limit)
	stored, err := j.Reader.Calls(ctx, wider)
	if err != nil && len(unsaved) == 0 && j.db.Load() != nil {
		return nil, err
	}
	for _, r := range stored {
		if later, revised := latest[r.CallID]; !revised {
			found = append(found, r)
		} else if !slices.Contains(begun, r.CallID) {
			found = append(found, later)
		}
	}
	found = slices.DeleteFunc(found, func(r Revision) bool { return r.index != nil && !r.index.passes(f) })
	return found[:min(len(found), f.Limit)], nil
}

// Call returns the latest revision of a call, if there is such a call.
func (j *Journal) Call(ctx context.Context, id string) (Revision, bool, error) {
	for _, r := range slices.Backward(j.unsaved()) {
		if r.CallID == id {
			return r, true, nil
		}
	}
	return j.Reader.Call(ctx, id)
}

// Revisions returns a call's revisions after the one with the given number, oldest first.
func (j *Journal) Revisions(ctx context.Context, id string, after, limit int) ([]Revision, error) {
	unsaved := slices.DeleteFunc(j.unsaved(), func(r Revision) bool { return r.CallID != id })
	found, err := j.Reader.Revisions(ctx, id, after, limit)
	if err != nil && len(unsaved) == 0 {
		return nil, err
	}
	for _, r := range unsaved {
		if r.Number > after && len(found) < limit && (len(found) == 0 || r.Number > found[len(found)-1].Number) {
			found = append(found, r)
		}
	}
	return found, nil
}
