package sip

import (
	"slices"
	"sync"

	"spillway/internal/call"
)

// news is what a leg's lines have learnt, and their conference has yet to collect.
type news struct {
	wake   func()
	mu     sync.Mutex
	events []call.Event
}

// collect returns what has happened since it was last called.
func (n *news) collect() (events []call.Event) {
	n.mu.Lock()
	defer n.mu.Unlock()
	events, n.events = n.events, nil
	return events
}

// post leaves an event for the conference. While that is held up, a turn's later state takes the place
// of its earlier one, so the backlog is no larger than the transcript.
func (n *news) post(event call.Event) {
	n.mu.Lock()
	defer n.mu.Unlock()
	isFirst := len(n.events) == 0
	if typing, ok := event.(call.Typing); ok && len(n.events) > 0 {
		if earlier, ok := n.events[len(n.events)-1].(call.Typing); ok {
			kept := slices.DeleteFunc(earlier.Messages, func(old call.Message) bool {
				return slices.ContainsFunc(typing.Messages, func(m call.Message) bool { return m.Turn == old.Turn && m.Via == old.Via })
			})
			typing.IsText = typing.IsText || earlier.IsText
			typing.Messages = append(kept, typing.Messages...)
			slices.SortFunc(typing.Messages, func(a, b call.Message) int { return a.Turn - b.Turn })
			event, n.events = typing, n.events[:len(n.events)-1]
		}
	}
	if isFirst {
		n.wake()
	}
	const maxPresses = 256
	if _, isPress := event.(call.Pressed); !isPress || len(n.events) < maxPresses {
		n.events = append(n.events, event)
	}
}
