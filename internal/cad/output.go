// Package cad carries records to dispatch systems. Each kind of output is a package below it.
package cad

import (
	"context"
	"log/slog"
	"time"

	"spillway/internal/journal"
)

// Kind is the settings of one kind of output.
type Kind interface {
	// Check returns what is wrong with the settings beyond what their tags say. It opens no connection,
	// and passes over a value that is unset because it was wrong already.
	Check() []Mistake
	// Open returns the output without waiting for its CAD, which is no reason to fail.
	Open(Site) (Output, error)
}

// Mistake is a wrong setting. The text follows the key's name, and ends with the mend.
type Mistake struct {
	Key, Text string
}

// Site is what an output is given to work with.
type Site struct {
	Name string
	// Log takes no caller's number, name, place or words. An output that listens logs
	// "output listening", with its "address", before Open returns.
	Log *slog.Logger
	// Memory is what the output's last Settle returned, before the restart.
	Memory []byte
	// Live returns the latest revision of each call that has not ended.
	Live func() []journal.Revision
}

// Output is one way of reaching a dispatch system. One goroutine uses it.
type Output interface {
	// Send passes revisions on, the most urgent of which come first, and gives a receipt for each. It
	// keeps the order within each call. It should return after about Patience, and is given the rest again, as it
	// is after an error. With no revisions, as each second while there are none, it only says how it stands.
	Send(ctx context.Context, revisions []journal.Revision, receipt Receipt) error
	// Settle returns once all that has a receipt would survive a crash, with any JSON that is to be
	// stored beside the cursor. After an error, all since the last Settle is sent again.
	Settle() (memory []byte, err error)
	Close() error
}

// Patience is how long a live call may wait for a backlog that is being sent.
const Patience = 100 * time.Millisecond

// Receipt says that an output is done with a revision: the CAD has it or, with a refusal, never will
// take it. It may be called from several goroutines, until Send returns.
type Receipt func(r journal.Revision, refusal error)

// ByCall splits a batch into each call's revisions, and keeps the order of the calls and within each.
func ByCall(revisions []journal.Revision) (calls [][]journal.Revision) {
	places := map[string]int{}
	for _, r := range revisions {
		if _, ok := places[r.CallID]; !ok {
			places[r.CallID], calls = len(calls), append(calls, nil)
		}
		calls[places[r.CallID]] = append(calls[places[r.CallID]], r)
	}
	return calls
}

// Delay is an error of Send's that knows when to try again.
type Delay struct {
	Err   error
	After time.Duration
}

func (d Delay) Error() string { return d.Err.Error() }
func (d Delay) Unwrap() error { return d.Err }
