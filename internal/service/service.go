// Package service runs the daemon under whatever started it: systemd, Windows' service control, or a terminal.
package service

import (
	"context"
	"io"
	"log/slog"
	"sync"
	"time"
)

// Daemon is what is run.
type Daemon interface {
	Alive(context.Context) error
	Reload() (restartNeeded []string, err error)
	Drain(on bool)
	Drained() <-chan struct{}
	Stop() error
}

// Job is a daemon that has yet to start.
type Job struct {
	// Start returns once calls can be taken, with the log that it has made of the writer.
	Start func(io.Writer) (Daemon, *slog.Logger, error)
	// Drain is how long a stop waits for the SIP calls in progress.
	Drain time.Duration
}

// order is a signal, or its like on Windows.
type order int

const (
	reload order = iota
	finish       // drain for as long as it takes, then stop
	stop         // drain for Job.Drain at most, then stop
	halt         // stop now
)

// state is what a supervisor is told.
type state int

const (
	ready state = iota
	reloading
	finishing
	stopping
)

// supervisor is what started the process, and starts it again.
type supervisor interface {
	tell(state)
	// patience is how long the watchdog goes unfed before it ends the process, or 0 if there is none.
	patience() time.Duration
	feed()
}

func (j Job) run(output io.Writer, s supervisor, orders <-chan order) error {
	daemon, log, err := j.Start(output)
	if err != nil {
		return err
	}
	s.tell(ready)

	ctx, cancel := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	if s.patience() > 0 {
		watching.Go(func() { watch(ctx, daemon, s, log) })
	}
	j.obey(daemon, s, orders, log)
	s.tell(stopping)
	cancel()
	watching.Wait()

	log.Info("stopping")
	defer log.Info("stopped")
	return daemon.Stop()
}

// obey returns when it is time to stop.
func (j Job) obey(daemon Daemon, s supervisor, orders <-chan order, log *slog.Logger) {
	var drained <-chan struct{}
	var limit <-chan time.Time
	now := ready
	for {
		select {
		case <-drained:
			return
		case <-limit:
			log.Warn("the drain has run out of time, so the calls that are left are hung up", "after", j.Drain.String())
			return
		case o := <-orders:
			switch {
			case o == halt, o == stop && j.Drain == 0:
				return
			case now == stopping:
				continue
			case o == reload:
				s.tell(reloading)
				_, _ = daemon.Reload() // it logs and alarms by itself
			default:
				if now = finishing; o == stop {
					now, limit = stopping, time.After(j.Drain)
				}
				if daemon.Drain(true); drained == nil {
					drained = daemon.Drained()
				}
			}
			s.tell(now)
		}
	}
}

// watch feeds the watchdog only when the daemon has answered. One late answer ends no process, since
// that would drop the calls which a stalled daemon still carries.
func watch(ctx context.Context, daemon Daemon, s supervisor, log *slog.Logger) {
	every := s.patience() / 6
	tick := time.NewTicker(every)
	defer tick.Stop()
	for {
		asking, done := context.WithTimeout(ctx, every)
		err := daemon.Alive(asking)
		done()
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			log.Error("the watchdog is not being fed, and will restart the daemon if this lasts", "error", err)
		default:
			s.feed()
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
	}
}
