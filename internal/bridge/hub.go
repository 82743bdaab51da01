package bridge

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	"github.com/google/uuid"

	"spillway/internal/adviser"
	"spillway/internal/call"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/internal/lookup"
	"spillway/internal/metrics"
)

const (
	// queueLength bounds what waits for the hub. When it is full senders wait, and bytes queue in
	// the kernel. Audio has no part in that: a call's own goroutine collects its text.
	queueLength = 4096
	// groupLimit is the most arrivals that share one commit.
	groupLimit = 512
	// tickInterval runs the tracker's timers, and stores what was not urgent: bytes that end no
	// frame, and outputs' cursors.
	tickInterval = 250 * time.Millisecond
	// commitGap is how long after a commit the next is put off, unless someone waits for it. A commit
	// costs as much as several revisions, and a fast disk would otherwise be given one for each.
	commitGap = 20 * time.Millisecond
)

type events = []call.Event

// arrival is something for the hub to do. Any part may be empty.
type arrival struct {
	input  journal.Input
	events events

	task func(now call.Moment) // runs on the hub's goroutine

	at     time.Time
	stored chan struct{}
}

// hub is the one goroutine that owns the tracker and writes the journal. Whatever has queued up
// during one commit shares the next, so the disk's sync time does not limit the rate of calls.
type hub struct {
	tracker  *call.Tracker
	clerk    *lookup.Clerk // nil without an ALI database
	enquirer *adviser.Enquirer
	journal  *journal.Journal
	board    *health.Board
	metrics  *metrics.Metrics
	log      *slog.Logger
	began    time.Time

	queue      chan arrival
	quit, done chan struct{}
	waiting    []chan struct{}
}

func newHub(rules call.Rules, j *journal.Journal, board *health.Board, log *slog.Logger) *hub {
	newID := func() string { return uuid.Must(uuid.NewV7()).String() } // unique across servers
	return &hub{
		tracker: call.NewTracker(rules, newID), journal: j, board: board, metrics: metrics.New(board), log: log, began: time.Now(),
		queue: make(chan arrival, queueLength), quit: make(chan struct{}), done: make(chan struct{}),
	}
}

// post hands an arrival to the hub.
func (h *hub) post(a arrival) {
	a.at = time.Now()
	select {
	case h.queue <- a:
	case <-h.quit: // only an output or a client that outstayed the stop can be this late
	}
}

// store is post, and returns once the arrival is on disk or the disk is known to have failed.
func (h *hub) store(a arrival) {
	a.stored = make(chan struct{})
	h.post(a)
	select {
	case <-a.stored:
	case <-h.done:
	}
}

// Report takes an event from the SIP server.
func (h *hub) Report(event call.Event) { h.post(arrival{events: events{event}}) }

// Raw takes a message from the SIP server.
func (h *hub) Raw(transport, peer string, message []byte) {
	h.post(arrival{input: journal.Input{Source: "sip/" + strings.ToLower(transport), Peer: peer, Bytes: message}})
}

// Sync returns once all that the SIP server has reported is stored.
func (h *hub) Sync() { h.store(arrival{}) }

// Trouble takes an alarm from the SIP server.
func (h *hub) Trouble(subject string, err error) { h.board.Set(subject, err) }

// consult runs a task on the hub's goroutine, and returns when all before it is stored.
func (h *hub) consult(task func(now call.Moment)) { h.store(arrival{task: task}) }

var errHeldUp = errors.New("calls are not being dealt with: check that the disk answers, and that the machine has time and memory to spare")

// await runs a task on the hub's goroutine, and gives up waiting for it with the context.
func (h *hub) await(ctx context.Context, task func(now call.Moment)) error {
	done := make(chan struct{})
	select {
	case h.queue <- arrival{at: time.Now(), task: func(now call.Moment) { defer close(done); task(now) }}:
	case <-ctx.Done():
	}
	select {
	case <-done:
		return nil
	case <-h.done:
		return errors.New("the daemon has stopped")
	case <-ctx.Done():
		return errHeldUp
	}
}

func (h *hub) stop() error {
	close(h.quit)
	<-h.done
	if err := h.journal.Flush(); err != nil {
		return fmt.Errorf("%s: the latest calls could not be stored: %w", journal.FileName, err)
	}
	return nil
}

func (h *hub) run() {
	defer close(h.done)
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	var gap <-chan time.Time // nil once it has passed
	for {
		select {
		case a := <-h.queue:
			h.take(a)
			h.takeQueued(groupLimit)
		case <-gap:
			gap = nil
		case <-ticker.C:
			h.tick()
		case <-h.quit:
			h.takeQueued(queueLength)
			return
		}
		if len(h.waiting) > 0 || gap == nil && h.journal.Unpublished() {
			gap = time.After(commitGap)
			h.commit()
		}
	}
}

func (h *hub) tick() {
	at := time.Now()
	now := h.moment(at)
	h.apply(now, call.Tick{})
	h.perform(now, h.askAgain)
	h.board.Watch(at)
	h.commit()
}

// askAgain makes the rebids and look-ups that are due.
func (h *hub) askAgain(now call.Moment) {
	if h.clerk != nil {
		for _, event := range h.clerk.Tick(now.Elapsed) {
			h.apply(now, event)
		}
	}
	h.enquirer.Tick(now.Elapsed, h.tracker.Record)
}

func (h *hub) moment(at time.Time) call.Moment {
	return call.Moment{Wall: at.UTC().Truncate(time.Microsecond), Elapsed: at.Sub(h.began)}
}

func (h *hub) takeQueued(limit int) {
	for range min(len(h.queue), limit) {
		h.take(<-h.queue)
	}
}

func (h *hub) take(a arrival) {
	if len(a.input.Bytes) > 0 {
		a.input.At = a.at
		h.journal.AddInput(a.input)
	}
	now := h.moment(a.at)
	for _, event := range a.events {
		h.apply(now, event)
	}
	if a.task != nil {
		h.perform(now, a.task)
	}
	if a.stored != nil {
		h.waiting = append(h.waiting, a.stored)
	}
}

// survive is deferred, so that a panic costs one piece of work and not every call.
func (h *hub) survive(work any) {
	if cause := recover(); cause != nil {
		h.log.Error("panic in the tracker", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		h.board.Set("tracker", fmt.Errorf("a fault in Spillway dropped an event (%T); its raw input is in the journal", work))
	}
}

func (h *hub) perform(now call.Moment, task func(call.Moment)) {
	defer h.survive(task)
	task(now)
}

func (h *hub) apply(now call.Moment, event call.Event) {
	defer h.survive(event)
	for _, change := range h.tracker.Apply(now, event) {
		r := change.Record
		if err := h.journal.AddChange(change); err != nil {
			h.board.Set("tracker", fmt.Errorf("call %s cannot be written as JSON: %w", r.ID, err))
		}
		h.metrics.Observe(change)
		if h.enquirer.Observe(change, now.Elapsed); h.clerk != nil {
			h.clerk.Observe(change, now.Elapsed)
		}
		switch {
		case !change.Revised:
		case r.Revision == 1:
			h.log.Info("call started", "id", r.ID, "kind", r.Kind, "position", r.Position, "warnings", len(r.Warnings))
		case r.State == call.Ended:
			h.log.Info("call ended", "id", r.ID, "reason", r.EndReason, "abandoned", r.Abandoned)
		default:
			h.log.Debug("call revised", "id", r.ID, "revision", r.Revision, "state", r.State)
		}
	}
}

func (h *hub) commit() {
	if len(h.waiting) > 0 || h.journal.Unpublished() { // most ticks have nothing to store
		defer h.metrics.Committed(time.Now())
	}
	err := h.journal.Commit()
	if err != nil {
		err = fmt.Errorf("calls are flowing from memory, and a crash would now lose them: %w", err)
	}
	h.board.Set("journal", err)
	h.board.Set("journal/damaged", h.journal.Damaged())
	for _, stored := range h.waiting {
		close(stored)
	}
	h.waiting = h.waiting[:0]
}
