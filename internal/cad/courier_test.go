package cad

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"spillway/internal/journal"
	"spillway/internal/peer"
)

func TestMain(m *testing.M) { peer.Seeded(m) }

// world is a journal in memory, and a CAD that takes 10 ms over each revision.
type world struct {
	mu     sync.Mutex
	all    []journal.Revision
	open   map[string]journal.Revision
	counts map[string]int
	wake   chan struct{}
	cursor journal.Cursor
	alarms map[string]bool

	down             error
	refuses, ignores string // the call
	got              []string
	tries            int

	*Courier
	stop func()
}

func newWorld() *world {
	w := &world{open: map[string]journal.Revision{}, counts: map[string]int{}, wake: make(chan struct{}), alarms: map[string]bool{}}
	w.start()
	return w
}

func (w *world) locked(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

func (w *world) start() {
	w.Courier, _ = NewCourier(w, Route{
		Site: Site{Name: "x", Log: slog.New(slog.DiscardHandler)}, Feed: w, Cursor: w.cursor,
		Save:  func(c journal.Cursor) { w.locked(func() { w.cursor = c }) },
		Alarm: func(subject string, err error) { w.locked(func() { w.alarms[subject] = err != nil }) },
	})
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { w.Run(ctx, nil) })
	w.stop = func() { cancel(); running.Wait() }
}

// crash loses whatever has not been saved.
func (w *world) crash() {
	var saved journal.Cursor
	w.locked(func() { saved = w.cursor })
	w.stop()
	w.cursor = saved
	w.start()
}

// revise takes calls' names. One with a full stop ends.
func (w *world) revise(names ...string) {
	w.locked(func() {
		for _, name := range names {
			id, ends := strings.CutSuffix(name, ".")
			w.counts[id]++
			w.all = append(w.all, journal.Revision{Seq: int64(len(w.all) + 1), CallID: id, Number: w.counts[id]})
			if w.open[id] = w.all[len(w.all)-1]; ends {
				delete(w.open, id)
			}
		}
		close(w.wake)
		w.wake = make(chan struct{})
	})
}

func (w *world) Last() (n int64) { w.locked(func() { n = int64(len(w.all)) }); return n }

func (w *world) Live() (live []journal.Revision) {
	w.locked(func() {
		for _, r := range slices.Backward(w.all) {
			if w.open[r.CallID].Seq == r.Seq {
				live = append(live, r)
			}
		}
	})
	return live
}

func (w *world) After(_ context.Context, seq int64) (next []journal.Revision, wake <-chan struct{}, _ error) {
	w.locked(func() { next, wake = slices.Clone(w.all[seq:min(len(w.all), int(seq)+7)]), w.wake })
	return next, wake, nil
}

func (w *world) Between(_ context.Context, id string, after, upTo int64) (own []journal.Revision, _ error) {
	w.locked(func() {
		own = slices.DeleteFunc(slices.Clone(w.all[min(after, upTo):upTo]), func(r journal.Revision) bool { return r.CallID != id })
	})
	return own[:min(len(own), 3)], nil
}

func (w *world) Check() []Mistake          { return nil }
func (w *world) Open(Site) (Output, error) { return w, nil }
func (w *world) Settle() ([]byte, error)   { return nil, nil }
func (w *world) Close() error              { return nil }

func (w *world) Send(_ context.Context, revisions []journal.Revision, receipt Receipt) (err error) {
	var ignores string
	if w.locked(func() { ignores = w.ignores }); ignores != "" {
		time.Sleep(time.Millisecond)
		revisions = slices.DeleteFunc(revisions, func(r journal.Revision) bool { return r.CallID == ignores })
	}
	for _, r := range revisions[:min(len(revisions), 4)] {
		time.Sleep(10 * time.Millisecond)
		var refusal error
		w.locked(func() {
			if w.tries++; w.down != nil {
				err = w.down
			} else if r.CallID == w.refuses {
				refusal = errors.New("no")
			} else {
				w.got = append(w.got, fmt.Sprint(r.CallID, "/", r.Number))
			}
		})
		if err != nil {
			return err
		}
		receipt(r, refusal)
	}
	return nil
}

func (w *world) after(d time.Duration) (got string) {
	time.Sleep(d)
	w.locked(func() { got, w.got = strings.Join(w.got, " "), nil })
	return got
}

func TestLiveCallsPassABacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.down = errors.New("down") })
		w.revise("open")
		for i := range 1000 {
			w.revise(fmt.Sprint("old", i, "."))
		}
		w.revise("open")
		time.Sleep(time.Minute)
		if s := w.Status(); s.State != "down" || s.Lag != 1002 || s.LastError != "down" || w.tries > 20 {
			t.Errorf("after %d tries, %+v", w.tries, s)
		}

		w.locked(func() { w.down = nil })
		if got := w.after(slowestRetry); !strings.HasPrefix(got, "open/1 open/2 old745/1 old746/1") {
			t.Errorf("it began with %.60s", got)
		}
		w.revise("new", "old700.", "new.")
		if got := w.after(100 * time.Millisecond); !strings.Contains(got, "new/1 old700/1 old700/2 new/2") {
			t.Errorf("then came %s", got)
		}
		if got, s := w.after(time.Minute), w.Status(); !strings.HasSuffix(got, "old999/1") || s.Lag != 0 || s.State != "up" || string(w.cursor.State) != "{}" {
			t.Errorf("it ended with %s, at %+v", got[len(got)-40:], s)
		}
	})
}

func TestOpenCallsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.down = errors.New("down") })
		w.revise("a", "b", "c", "d", "e", "a")
		w.revise(slices.Repeat([]string{"long"}, 30)...)
		time.Sleep(time.Second)
		w.locked(func() { w.down = nil })
		if got := w.after(slowestRetry); !strings.HasPrefix(got, "long/1 a/1 e/1 d/1 c/1 b/1 long/2 a/2 long/3") {
			t.Errorf("it got %s", got)
		}
	})
}

func TestLiveCallsPassWhatASlowOutputIsOwed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		time.Sleep(time.Minute)
		w.revise(slices.Repeat([]string{"old."}, 1000)...)
		w.after(lateAfter + 100*time.Millisecond)
		w.revise("new")
		if got := w.after(100 * time.Millisecond); !strings.Contains(got, "new/1") {
			t.Errorf("it got %s", got)
		}
	})
}

func TestRevisionThatHangsHoldsUpNoOtherCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.ignores = "slow" })
		w.revise("slow")
		for i := range 600 {
			w.revise(fmt.Sprint(i, "."))
			if got := w.after(50 * time.Millisecond); got != fmt.Sprint(i, "/1") {
				t.Fatalf("for call %d it got %q", i, got)
			}
		}
	})
}

func TestRevisionThatHangsHoldsUpNoBacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.ignores, w.down = "slow", errors.New("down") })
		w.revise("slow.")
		for i := range 1000 {
			w.revise(fmt.Sprint(i, "."))
		}
		time.Sleep(time.Second)
		w.locked(func() { w.down = nil })
		if got, s := strings.Fields(w.after(15*time.Second)), w.Status(); len(got) != 1000 || s.Lag != 1 {
			t.Errorf("it got %d, and stands at %+v", len(got), s)
		}
	})
}

func TestDelayIsHonoured(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.down = Delay{errors.New("busy"), time.Minute} })
		w.revise("a")
		time.Sleep(time.Second)
		w.locked(func() { w.down = nil })
		if early, late := w.after(58*time.Second), w.after(2*time.Second); early != "" || late != "a/1" {
			t.Errorf("it got %q, and then %q", early, late)
		}
	})
}

func TestRefusedCallIsSetAsideUntilItIsSentAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.revise("a")
		w.after(time.Second)
		w.locked(func() { w.refuses = "a" })
		w.revise("a", "b", "a", "a", "a", "a")
		got := w.after(time.Second)
		w.crash()
		for range 2 { // it is refused again
			if aside := w.SetAside(); got != "b/1" || len(aside) != 1 || aside[0].Revision != 2 || w.Resend("b") == nil || w.Resend("") != nil {
				t.Fatalf("it got %s, and has set aside %+v", got, aside)
			}
			if w.after(time.Second); !w.alarms["cad/x/set_aside"] || w.alarms["cad/x"] {
				t.Errorf("the alarms are %v", w.alarms)
			}
		}
		w.locked(func() { w.refuses = "" })
		_ = w.Resend("a")
		time.Sleep(time.Millisecond)
		w.revise("a")
		if got := w.after(time.Second); got != "a/2 a/3 a/4 a/5 a/6 a/7" || w.alarms["cad/x/set_aside"] {
			t.Errorf("it got %s, under %v", got, w.alarms)
		}
	})
}

func TestResendOfAnOpenCallPassesABacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld()
		defer func() { w.stop() }()
		w.locked(func() { w.refuses = "a" })
		w.revise("a")
		w.after(time.Second)
		w.locked(func() { w.refuses = "" })
		w.revise(slices.Repeat([]string{"old."}, 1000)...)
		w.after(2 * lateAfter)
		_ = w.Resend("a")
		w.revise("a")
		if got := w.after(300 * time.Millisecond); !strings.Contains(got, "a/1") || !strings.Contains(got, "a/2") {
			t.Errorf("it got %s", got)
		}
	})
}

func TestEveryRevisionArrivesAndNoneBeforeItsPredecessor(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		script := rapid.SliceOfN(rapid.IntRange(0, 39), 1, 400).Draw(rt, "script")
		var w *world
		synctest.Test(t, func(*testing.T) {
			w = newWorld()
			for _, step := range append(script, 1) {
				switch {
				case step < 2:
					w.locked(func() { w.down = []error{errors.New("down"), nil}[step] })
				case step == 2:
					w.crash()
				case step < 8:
					time.Sleep(time.Duration(step*step*step*step) * time.Millisecond)
				default:
					w.revise(fmt.Sprint(step/2) + strings.Repeat(".", step%2))
				}
			}
			time.Sleep(time.Minute)
			w.stop()
		})
		reached := map[string]int{}
		for _, got := range w.got {
			var id, number int
			_, _ = fmt.Sscanf(got, "%d/%d", &id, &number)
			if name := fmt.Sprint(id); number > reached[name]+1 {
				rt.Fatalf("%s came after %d", got, reached[name])
			} else {
				reached[name] = max(reached[name], number)
			}
		}
		if fmt.Sprint(reached) != fmt.Sprint(w.counts) || w.cursor.Seq != int64(len(w.all)) {
			rt.Fatalf("it got %v of %v", reached, w.counts)
		}
	})
}
