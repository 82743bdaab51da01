package bridge

import (
	"context"
	"time"

	"spillway/internal/call"
)

// Drain refuses new SIP calls and texts, so that the network takes them elsewhere, or takes them again.
// Spills are still read, since nothing can reroute those.
func (d *Daemon) Drain(on bool) {
	d.switching.Lock()
	defer d.switching.Unlock()
	if d.sip != nil { // first, so that no call is let in once the drain counts as begun
		d.sip.Drain(on)
	}
	if d.draining.Swap(on) != on {
		d.log.Info("drain", "on", on, "sip_calls", d.sipCalls())
	}
}

// Drained returns a channel that is closed once the daemon is draining and has no SIP call left.
func (d *Daemon) Drained() <-chan struct{} {
	const check = 100 * time.Millisecond
	drained := make(chan struct{})
	go func() {
		for !d.draining.Load() || d.sipCalls() > 0 {
			select {
			case <-time.After(check):
			case <-d.hub.done:
				return
			}
		}
		close(drained)
	}()
	return drained
}

func (d *Daemon) sipCalls() int {
	if d.sip == nil {
		return 0
	}
	return d.sip.Calls()
}

// Alive returns once the goroutine that owns the calls has dealt with all that was before it.
func (d *Daemon) Alive(ctx context.Context) error { return d.hub.await(ctx, func(call.Moment) {}) }
