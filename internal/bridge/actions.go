package bridge

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"spillway/internal/call"
)

// Rebid asks again where a caller is: at the call's own reference, and of the ALI database.
func (d *Daemon) Rebid(id string) error {
	byReference := d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Refetch(dialog) })
	byDatabase := errors.New("the configuration has no ali_database")
	if d.hub.clerk != nil {
		d.hub.consult(func(now call.Moment) { byDatabase = d.hub.clerk.Rebid(id, now.Elapsed) })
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

// SetCaseNumber notes a telematics provider's reference, as a call taker heard it.
func (d *Daemon) SetCaseNumber(id, number string) error {
	err := errors.New("the call ended too long ago for its record to change")
	d.hub.consult(func(now call.Moment) {
		if d.hub.tracker.Record(id) != nil {
			d.hub.apply(now, call.CaseNumber{ID: id, Text: number})
			err = nil
		}
	})
	return err
}

// CallBack has a position call the caller of any call, however old, and returns the new call's id.
func (d *Daemon) CallBack(id, position string, toVehicle bool) (newID string, err error) {
	if d.sip == nil {
		return "", errors.New("the configuration has no sip section")
	}
	facts, err := d.factsOf(id)
	number := facts.Caller.Callback
	switch {
	case err != nil:
	case toVehicle:
		number, err = vehicleNumber(facts)
	case !facts.Caller.CanCallBack:
		err = errors.New("the call gave no number that can be called back")
	}
	if err != nil {
		return "", err
	}
	dialog, err := d.sip.CallBack(call.Outgoing{After: id, Number: number, IncidentID: facts.IncidentID}, position)
	d.hub.consult(func(call.Moment) { newID = d.hub.tracker.IDOf(dialog) })
	return newID, err
}

// AddParty rings someone into a call. The word vehicle stands for the number that reaches it.
func (d *Daemon) AddParty(id, to string, listenOnly bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		if to != string(call.RoleVehicle) {
			return d.sip.AddParty(dialog, to, listenOnly)
		}
		facts, err := d.factsOf(id)
		if err != nil {
			return err
		}
		number, err := vehicleNumber(facts)
		if err != nil {
			return err
		}
		return d.sip.AddVehicle(dialog, number)
	})
}

func vehicleNumber(facts call.Facts) (string, error) {
	if facts.Telematics == nil || !call.Dialable(facts.Telematics.VehicleNumber) {
		return "", errors.New("the call gave no number that reaches the vehicle: ask the operator")
	}
	return facts.Telematics.VehicleNumber, nil
}

// Transfer passes a call on.
func (d *Daemon) Transfer(id, to string, byREFER bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		if byREFER {
			return d.sip.Refer(dialog, to)
		}
		return d.sip.Transfer(dialog, to)
	})
}

// Hold puts a call on hold, or takes it off.
func (d *Daemon) Hold(id string, on bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Hold(dialog, on) })
}

// Release hangs up on a call, or on one of its parties.
func (d *Daemon) Release(id string, party *int) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		if party != nil {
			return d.sip.ReleaseParty(dialog, *party)
		}
		return d.sip.Release(dialog)
	})
}

// factsOf asks the tracker first, since a call that is flowing from memory is not in the journal.
func (d *Daemon) factsOf(id string) (call.Facts, error) {
	var facts *call.Facts
	d.hub.consult(func(call.Moment) {
		if r := d.hub.tracker.Record(id); r != nil {
			facts = new(r.Facts)
		}
	})
	if facts != nil {
		return *facts, nil
	}
	latest, found, err := d.journal.Call(context.Background(), id)
	if err != nil || !found {
		return call.Facts{}, cmp.Or(err, errors.New("there is no such call"))
	}
	var r call.Record
	err = json.Unmarshal(latest.JSON, &r)
	return r.Facts, err
}

func (d *Daemon) onDialog(id string, act func(call.Dialog) error) error {
	var dialog call.Dialog
	d.hub.consult(func(call.Moment) { dialog = d.hub.tracker.DialogOf(id) })
	if dialog == "" {
		return errors.New("the call has ended, or is not a SIP call")
	}
	return act(dialog)
}
