package audit

import (
	"bytes"
	"errors"
	"fmt"
	"sync"
	"time"
)

const (
	// diskWait is how long an action waits to see its entry written.
	diskWait = 100 * time.Millisecond
	// maxHeld is the most bytes that wait for a disk that fails or hangs. Further entries are only counted.
	maxHeld    = 4 << 20
	retryEvery = time.Second
)

// Trail is the daemon's end of the file. It is safe for concurrent use.
type Trail struct {
	dir           string
	alarm         func(trouble error)
	wake          chan struct{}
	stopping, end chan struct{}

	mu      sync.Mutex
	held    []byte
	tried   chan struct{} // closed once the disk has been offered all that is held
	lost    int
	refused ration
}

// Open returns the trail of a data folder. Why it cannot be written goes to alarm, as does nil when it can.
func Open(dir string, alarm func(trouble error)) *Trail {
	t := &Trail{
		dir: dir, alarm: alarm,
		wake: make(chan struct{}, 1), stopping: make(chan struct{}), end: make(chan struct{}), tried: make(chan struct{}),
	}
	go t.run()
	return t
}

// Add notes an entry. It never fails, and waits only briefly, since no action may depend on the disk.
func (t *Trail) Add(e Entry) {
	t.mu.Lock()
	e.At = time.Now()
	if e.Outcome != Done && !t.refused.admits(e) {
		t.mu.Unlock()
		return
	}
	t.hold(e)
	tried, overflows := t.tried, t.lost > 0
	t.mu.Unlock()

	if overflows {
		t.alarm(errors.New("the audit trail is losing entries, since the disk takes none: see that data_dir can be written and has room"))
	}
	select {
	case t.wake <- struct{}{}:
	default:
	}
	select {
	case <-tried:
	case <-time.After(diskWait):
	}
}

func (t *Trail) hold(e Entry) {
	if len(t.held) >= maxHeld {
		t.lost++
	} else {
		t.held = append(t.held, e.line()...)
	}
}

// Close writes what is held.
func (t *Trail) Close() {
	close(t.stopping)
	select {
	case <-t.end:
	case <-time.After(time.Second): // the disk hangs
	}
}

func (t *Trail) run() {
	defer close(t.end)
	retry, period := time.NewTicker(retryEvery), time.NewTicker(rationPeriod)
	defer retry.Stop()
	defer period.Stop()
	for {
		select {
		case <-t.wake:
		case <-retry.C:
		case <-period.C:
			t.sumUp()
		case <-t.stopping:
			t.sumUp()
			t.flush()
			return
		}
		t.flush()
	}
}

func (t *Trail) sumUp() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, e := range t.refused.renew(time.Now()) {
		t.hold(e)
	}
}

func (t *Trail) flush() {
	t.mu.Lock()
	if t.lost > 0 && len(t.held) < maxHeld {
		t.hold(Entry{At: time.Now(), Action: "entries lost", Outcome: Failed, Count: t.lost})
		t.lost = 0
	}
	lines, tried := t.held, t.tried
	t.tried = make(chan struct{})
	t.mu.Unlock()
	if len(lines) == 0 {
		close(tried)
		return
	}

	file, written, err := write(t.dir, lines)
	t.mu.Lock()
	t.held = t.held[bytes.LastIndexByte(lines[:written], '\n')+1:]
	t.mu.Unlock()
	close(tried)
	if err == nil {
		err = errors.Join(file.Sync(), file.Close())
	}
	if err != nil {
		err = fmt.Errorf("the audit trail cannot be written, and actions go on without it (%w): see that data_dir can be written and has room", err)
	}
	t.alarm(err)
}
