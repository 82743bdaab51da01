package bridge

import (
	"errors"

	"spillway/internal/call"
)

// Rebid asks the ALI database about an open call again.
func (d *Daemon) Rebid(id string) (err error) {
	if d.hub.clerk == nil {
		return errors.New("there is no ALI database to ask: the configuration has no ali_database")
	}
	d.hub.store(arrival{task: func(now call.Moment) { err = d.hub.clerk.Rebid(id, now.Elapsed) }})
	return err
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
		return errors.New("the call has ended, or its audio does not pass through Spillway")
	}
	return act(dialog)
}
