package service

import (
	"context"
	"io"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// bench is a daemon with a call that never ends, and its supervisor.
type bench struct {
	stalled, draining, stopped atomic.Bool
	meals                      atomic.Int32
}

func (b *bench) Alive(ctx context.Context) error {
	if b.stalled.Load() {
		<-ctx.Done()
	}
	return ctx.Err()
}

func (*bench) Reload() ([]string, error) { return nil, nil }
func (b *bench) Drain(on bool)           { b.draining.Store(on) }
func (*bench) Drained() <-chan struct{}  { return make(chan struct{}) }
func (b *bench) Stop() error             { b.stopped.Store(true); return nil }
func (*bench) tell(state)                {}
func (*bench) patience() time.Duration   { return 30 * time.Second }
func (b *bench) feed()                   { b.meals.Add(1) }

func runOnBench(t *testing.T) (*bench, chan<- order) {
	t.Helper()
	b, orders := &bench{}, make(chan order, 1)
	job := Job{Drain: time.Minute, Start: func(io.Writer) (Daemon, *slog.Logger, error) { return b, slog.New(slog.DiscardHandler), nil }}
	go func() {
		if err := job.run(io.Discard, b, orders); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { orders <- halt })
	return b, orders
}

func TestTheWatchdogIsFedOnlyWhileTheDaemonAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, _ := runOnBench(t)
		time.Sleep(time.Second)
		for _, stalled := range []bool{false, true, false} {
			b.stalled.Store(stalled)
			b.meals.Store(0)
			time.Sleep(30 * time.Second)
			if meals := b.meals.Load(); stalled && meals > 0 || !stalled && meals < 5 {
				t.Errorf("stalled %v: fed %d times", stalled, meals)
			}
		}
	})
}

func TestOnlyAStopPutsALimitOnTheDrain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, orders := runOnBench(t)
		for i, step := range []struct {
			order   order
			wait    time.Duration
			stopped bool
		}{{finish, time.Hour, false}, {stop, 59 * time.Second, false}, {stop, 2 * time.Second, true}} {
			orders <- step.order
			time.Sleep(step.wait)
			if !b.draining.Load() || b.stopped.Load() != step.stopped {
				t.Fatalf("step %d: draining %v, stopped %v", i, b.draining.Load(), b.stopped.Load())
			}
		}
	})
}
