package bridge

import (
	"errors"
	"strings"

	"spillway/internal/call"
	"spillway/sip"
)

var errNoSIP = errors.New("the configuration has no sip section")

// SignOn adds a call taker who takes texts.
func (d *Daemon) SignOn(name string, supervisor bool) error {
	if d.sip == nil {
		return errNoSIP
	}
	return d.sip.SignOn(sip.Taker{Name: name, Supervisor: supervisor})
}

// SignOff removes one.
func (d *Daemon) SignOff(name string) error {
	if d.sip == nil {
		return errNoSIP
	}
	return d.sip.SignOff(name)
}

// TextDesk returns what a console needs to take texts.
func (d *Daemon) TextDesk() any {
	takers := []sip.Taker{}
	if d.sip != nil {
		takers = d.sip.Takers()
	}
	return map[string]any{"takers": takers, "presets": orEmpty(d.config.Load().Text.Presets), "agencies": orEmpty(d.started.Text.Agencies)}
}

func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

// Preset returns the text of one.
func (d *Daemon) Preset(name string) (string, bool) {
	for _, preset := range d.config.Load().Text.Presets {
		if strings.EqualFold(preset.Name, name) {
			return preset.Text, true
		}
	}
	return "", false
}

// Say writes to a caller, or in private to another agency.
func (d *Daemon) Say(id, by, text string, private bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Say(dialog, by, text, private) })
}

// Claim gives a text session its owner.
func (d *Daemon) Claim(id, by string, takeOver bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Claim(dialog, by, takeOver) })
}

// Watch lists a call taker as following a text session, or no longer.
func (d *Daemon) Watch(id, by string, on bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Watch(dialog, by, on) })
}

// Locate asks where a texter is.
func (d *Daemon) Locate(id string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Locate(dialog) })
}

// ConfirmTransfer says whether the other agency has a text session.
func (d *Daemon) ConfirmTransfer(id, by string, received bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.ConfirmTransfer(dialog, by, received) })
}

// StartText texts the caller of any call, however old, and returns the new session's id.
func (d *Daemon) StartText(id, by, text string) (string, error) {
	return d.follow(id, callersNumber, func(o call.Outgoing) (call.Dialog, error) { return d.sip.StartText(o, by, text) })
}

func (d *Daemon) isText(id string) (is bool) {
	d.hub.consult(func(call.Moment) {
		r := d.hub.tracker.Record(id)
		is = r != nil && r.Text != nil
	})
	return is
}
