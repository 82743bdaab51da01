// Package cad delivers records to dispatch systems. Each kind of output is one file.
package cad

import (
	"context"

	"spillway/internal/journal"
)

// Settings describe one output.
type Settings struct {
	Name string `key:"name" required:"yes"`
	Type string `key:"type" required:"yes" oneof:"jsonl"`
	Path string `key:"path" path:"yes"`
}

// Output is one way of reaching a dispatch system. One goroutine uses it.
type Output interface {
	// Send passes revisions on, in order, connecting first if it must. After an error it is given
	// the same ones again. With none, it only connects.
	Send(ctx context.Context, revisions []journal.Revision) error
	// Settle returns once all that was sent would survive a crash.
	Settle() error
	Close() error
}

// New returns the output that checked settings describe. It opens nothing yet.
func New(s Settings) Output {
	return &jsonl{path: s.Path}
}
