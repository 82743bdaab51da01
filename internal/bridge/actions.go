package bridge

import (
	"errors"
	"fmt"

	"spillway/internal/call"
)

// Rebid asks again where a caller is: at the call's own reference, of the ALI database, and of the device location service.
func (d *Daemon) Rebid(id string) error {
	byReference := d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Refetch(dialog) })
	if byReference != nil && d.isText(id) {
		byReference = d.Locate(id)
	}
	byDatabase := errors.New("the configuration has no ali_database")
	byDevice := byDatabase
	d.hub.consult(func(now call.Moment) {
		if byDevice = d.hub.enquirer.Relocate(d.hub.tracker.Record(id)); d.hub.clerk != nil {
			byDatabase = d.hub.clerk.Rebid(id, now.Elapsed)
		}
	})
	if byReference == nil || byDatabase == nil || byDevice == nil {
		return nil
	}
	return fmt.Errorf("%w; %w", byReference, byDatabase)
}

// RequestCrashData asks a vehicle to send its crash data again.
func (d *Daemon) RequestCrashData(id string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.RequestCrashData(dialog) })
}

// QueryTTY sends the TTY greeting to a caller.
func (d *Daemon) QueryTTY(id string) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Query(dialog) })
}

// SetCaseNumber notes a telematics provider's reference, as a call taker heard it.
func (d *Daemon) SetCaseNumber(id, number string) error {
	return d.Amend(id, call.CaseNumber{ID: id, Text: number})
}

// CallBack has a position call the caller of any call, however old, and returns the new call's id.
func (d *Daemon) CallBack(id, position string, toVehicle, confirmed bool) (string, error) {
	numberIn := func(r *call.Record) (number string, err error) {
		if number, err = callersNumber(r); toVehicle {
			number, err = vehicleNumber(r)
		}
		if err == nil && !confirmed {
			err = d.checkSafe(r, number)
		}
		return number, err
	}
	return d.follow(id, numberIn, func(o call.Outgoing) (call.Dialog, error) { return d.sip.CallBack(o, position) })
}

// follow begins a call of the centre's to a number in an earlier one, and returns the new record's id.
func (d *Daemon) follow(id string, numberIn func(*call.Record) (string, error), begin func(call.Outgoing) (call.Dialog, error)) (newID string, err error) {
	if d.sip == nil {
		return "", errNoSIP
	}
	r, err := d.recordOf(id)
	if err != nil {
		return "", err
	}
	number, err := numberIn(&r)
	if err != nil {
		return "", err
	}
	dialog, err := begin(call.Outgoing{After: id, Number: number, IncidentID: r.IncidentID})
	d.hub.consult(func(call.Moment) { newID = d.hub.tracker.IDOf(dialog) })
	return newID, err
}

func callersNumber(r *call.Record) (string, error) {
	if !r.Caller.CanCallBack {
		return "", errors.New("the call gave no number that can be called back")
	}
	return r.Caller.Callback, nil
}

// AddParty rings someone into a call. The word vehicle stands for the number that reaches it.
func (d *Daemon) AddParty(id, to string, listenOnly bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		if to != string(call.RoleVehicle) {
			return d.sip.AddParty(dialog, to, listenOnly)
		}
		r, err := d.recordOf(id)
		if err != nil {
			return err
		}
		number, err := vehicleNumber(&r)
		if err != nil {
			return err
		}
		return d.sip.AddVehicle(dialog, number)
	})
}

func vehicleNumber(r *call.Record) (string, error) {
	if r.Telematics == nil || !call.Dialable(r.Telematics.VehicleNumber) {
		return "", errors.New("the call gave no number that reaches the vehicle: ask the operator")
	}
	return r.Telematics.VehicleNumber, nil
}

// Transfer passes a call on.
func (d *Daemon) Transfer(id, by, to string, byREFER bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		switch {
		case byREFER:
			return d.sip.Refer(dialog, to)
		case d.isText(id):
			return d.sip.TransferText(dialog, by, to)
		}
		return d.sip.Transfer(dialog, to)
	})
}

// Hold puts a call on hold, or takes it off.
func (d *Daemon) Hold(id string, on bool) error {
	return d.onDialog(id, func(dialog call.Dialog) error { return d.sip.Hold(dialog, on) })
}

// Release hangs up on a call, or on one of its parties.
func (d *Daemon) Release(id, by, mark string, party *int) error {
	return d.onDialog(id, func(dialog call.Dialog) error {
		switch {
		case party != nil:
			return d.sip.ReleaseParty(dialog, *party)
		case mark != "" || d.isText(id):
			return d.sip.EndText(dialog, by, mark)
		}
		return d.sip.Release(dialog)
	})
}

func (d *Daemon) onDialog(id string, act func(call.Dialog) error) error {
	var dialog call.Dialog
	d.hub.consult(func(call.Moment) { dialog = d.hub.tracker.DialogOf(id) })
	if dialog == "" {
		return errors.New("the call has ended, or is not a SIP call")
	}
	return act(dialog)
}
