package sip

import (
	"sync"
	"time"
)

// maxErrands bounds what the network can leave for one call. Spillway's own errands are few, and always taken.
// It holds the whole burst that a text session allows.
const maxErrands = 320

// mailbox holds what a call's goroutine has yet to do. Leaving an errand never waits, and one that
// is taken is done, if only after the call has ended.
type mailbox struct {
	mu      sync.Mutex
	errands []func()
	closed  bool
	bell    chan struct{}
}

// post reports whether the errand was taken.
func (m *mailbox) post(errand func()) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.errands = append(m.errands, errand)
		select {
		case m.bell <- struct{}{}:
		default:
		}
	}
	return !m.closed
}

// consult has a question answered on the call's goroutine. The answer is no if that has gone.
func (m *mailbox) consult(question func() bool) (yes bool) {
	done := make(chan struct{})
	if m.post(func() { defer close(done); yes = question() }) {
		<-done
	}
	return yes
}

func (m *mailbox) isFull() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.errands) >= maxErrands
}

// collect empties the mailbox, and closes it if these are to be the last.
func (m *mailbox) collect(last bool) (errands []func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	errands, m.errands, m.closed = m.errands, nil, last
	return errands
}

// timer does an errand later, unless it is stopped or set again first. The zero value is stopped.
type timer struct {
	running *time.Timer
}

func (t *timer) set(m *mailbox, after time.Duration, errand func()) {
	t.stop()
	var this *time.Timer
	this = time.AfterFunc(after, func() {
		m.post(func() {
			if t.running == this {
				t.running = nil
				errand()
			}
		})
	})
	t.running = this
}

func (t *timer) isSet() bool { return t.running != nil }

func (t *timer) stop() {
	if t.running != nil {
		t.running.Stop()
		t.running = nil
	}
}
