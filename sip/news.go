package sip

import (
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"spillway/internal/call"
)

const (
	// promptLetters is how many letters a second, from all calls, each get a revision at once. It is some 18 TTYs.
	promptLetters = 100
	// letterWait is how long a letter past those waits for the next, which a TTY types in 176 ms.
	letterWait = 180 * time.Millisecond
)

// news is what a leg's lines have learnt, and their conference has yet to collect.
type news struct {
	wake    func()
	letters *rate.Limiter // the server's

	mu     sync.Mutex
	events []call.Event
	woken  bool // for these
}

// collect returns what has happened since it was last called.
func (n *news) collect() (events []call.Event) {
	n.mu.Lock()
	defer n.mu.Unlock()
	events, n.events, n.woken = n.events, nil, false
	return events
}

// post leaves an event for the conference. While that is held up, a turn's later state takes the place
// of its earlier one, so the backlog is no larger than the transcript.
func (n *news) post(event call.Event) {
	n.mu.Lock()
	defer n.mu.Unlock()
	isFirst := len(n.events) == 0
	typing, isTyping := event.(call.Typing)
	if isTyping && len(n.events) > 0 {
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
	switch {
	case n.woken || isTyping && !isFirst:
	case isTyping && !n.letters.Allow():
		time.AfterFunc(letterWait, n.wake)
	default:
		n.woken = true
		n.wake()
	}
	const maxPresses = 256
	if _, isPress := event.(call.Pressed); !isPress || len(n.events) < maxPresses {
		n.events = append(n.events, event)
	}
}
