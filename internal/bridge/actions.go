package bridge

import (
	"errors"
	"fmt"

	"spillway/internal/call"
)

// Rebid asks again where a caller is: at the call's own reference, and of the ALI database.
func (d *Daemon) Rebid(id string) error {
	byReference := d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Refetch(dialog) })
	byDatabase := errors.New("the configuration has no ali_database")
	if d.hub.clerk != nil {
		d.hub.store(arrival{task: func(now call.Moment) { byDatabase = d.hub.clerk.Rebid(id, now.Elapsed) }})
	}
	if byReference == nil || byDatabase == nil {
		return nil
	}
	return fmt.Errorf("%w; %w", byReference, byDatabase)
}

// RequestCrashData asks a vehicle to send its crash data again.
func (d *Daemon) RequestCrashData(id string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.RequestCrashData(dialog) })
}

// Send types a message to a caller.
func (d *Daemon) Send(id, text string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Type(dialog, text) })
}

// QueryTTY sends the TTY greeting to a caller.
func (d *Daemon) QueryTTY(id string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Query(dialog) })
}

func (d *Daemon) onDialog(id string, act func(call.Dialog) error) error {
	var dialog call.Dialog
	d.hub.store(arrival{task: func(call.Moment) { dialog = d.hub.tracker.DialogOf(id) }})
	if dialog == "" {
		return errors.New("the call has ended, or is not a SIP call")
	}
	return act(dialog)
}
