package bridge

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/journal"
)

const (
	// sweepInterval is long because a sweep reads the whole journal.
	sweepInterval = 6 * time.Hour
	sweepRetry    = time.Minute
	// restFactor is how many times as long as a step the hub is then left alone, so a slow disk or a busy hub slows the sweep.
	restFactor  = 4
	longestRest = time.Second
)

// startRetention comes after the outputs, whose cursors say what must be kept.
func (d *Daemon) startRetention(c *config.Config) error {
	if c.Retention == nil {
		return nil
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	d.stops = append(d.stops, func() error { cancel(); running.Wait(); return nil })
	retention := journal.Retention{
		Age: time.Duration(c.Retention.Days) * 24 * time.Hour,
		InTurn: func(step func()) {
			began := time.Now()
			d.hub.consult(func(call.Moment) { step() })
			rest(ctx, min(restFactor*time.Since(began), longestRest))
		},
		Discard: func(name string) error { return discardRecording(c, name) },
	}
	running.Go(func() {
		for d.hub.Sync(); ctx.Err() == nil; {
			rest(ctx, d.sweep(ctx, retention))
		}
	})
	return nil
}

// sweep returns how long to wait for the next.
func (d *Daemon) sweep(ctx context.Context, retention journal.Retention) time.Duration {
	calls, err := d.journal.Sweep(ctx, retention)
	if err == nil || calls > 0 {
		d.log.Info("retention swept", "calls_removed", calls, "finished", err == nil)
	}
	switch {
	case err == nil:
		d.board.Set("retention", nil)
		return sweepInterval
	case !errors.Is(err, journal.ErrLater) && ctx.Err() == nil:
		d.board.Set("retention", fmt.Errorf("old calls are not being removed: %w", err))
	}
	return sweepRetry
}

func discardRecording(c *config.Config, name string) error {
	if c.SIP == nil || c.SIP.Recordings == "" || filepath.Ext(name) != ".wav" {
		return nil
	}
	if err := os.Remove(filepath.Join(c.SIP.Recordings, filepath.Base(name))); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w: let the daemon's user write to sip.recordings, or remove the file", err)
	}
	return nil
}

func rest(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
