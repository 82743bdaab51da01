package nats

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/cad"
	"spillway/internal/journal"
)

type fakeBroker func(journal.Revision) error

func (fakeBroker) prepare(context.Context) error { return nil }
func (fakeBroker) close()                        {}

func (f fakeBroker) publish(_ context.Context, r journal.Revision) (refusal, err error) {
	return nil, f(r)
}

func batch(calls, each int) (revisions []journal.Revision) {
	for n := range calls * each {
		revisions = append(revisions, journal.Revision{Seq: int64(n + 1), CallID: strconv.Itoa(n % calls), Number: n/calls + 1, JSON: []byte("{}")})
	}
	return revisions
}

func TestOrderHoldsThroughFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const latency = 30 * time.Millisecond
		var mu sync.Mutex
		stored, tries, flying, most := map[string]int{}, 0, 0, 0
		p := &publisher{fakeBroker(func(r journal.Revision) error {
			mu.Lock()
			defer mu.Unlock()
			if r.Number != stored[r.CallID]+1 {
				t.Errorf("revision %d is published with %d stored", r.Number, stored[r.CallID])
			}
			flying++
			most = max(most, flying)
			mu.Unlock()
			time.Sleep(latency)
			mu.Lock()
			flying--
			if tries++; tries%301 == 0 {
				return errors.New("no leader")
			}
			stored[r.CallID] = r.Number
			return nil
		})}
		failures := 0
		for owed := batch(200, 5); len(owed) > 0; {
			began := time.Now()
			if p.Send(t.Context(), slices.Clone(owed), func(r journal.Revision, _ error) {
				owed = slices.DeleteFunc(owed, func(x journal.Revision) bool { return x.Seq == r.Seq })
			}) != nil {
				failures++
			}
			if took := time.Since(began); took > cad.Patience+latency {
				t.Errorf("Send took %v", took)
			}
		}
		if failures != 3 || tries != 1003 || most != callsAtOnce {
			t.Errorf("%d failures in %d tries, %d at once", failures, tries, most)
		}
	})
}

func TestSendReturnsWhileTheLibraryHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release, began := make(chan struct{}), time.Now()
		p := &publisher{fakeBroker(func(journal.Revision) error { <-release; return nil })}
		err := p.Send(t.Context(), batch(100, 2), func(journal.Revision, error) { t.Error("a receipt came after Send") })
		if took := time.Since(began); err == nil || took != sendTimeout {
			t.Errorf("Send returned %v after %v", err, took)
		}
		close(release)
		synctest.Wait()
	})
}
