package adviser

import (
	"errors"

	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/directory"
	"spillway/internal/procedure"
)

// Settings are the sections of a configuration that bear on advice.
type Settings struct {
	Procedure *procedure.Settings        `key:"procedure"`
	History   *History                   `key:"history"`
	Profiles  *directory.ProfileSettings `key:"profiles"`
	Device    *directory.DeviceSettings  `key:"device_location"`
	Map       *atlas.Settings            `key:"map"`
	Near      Near                       `key:"near"`
}

// HasAddresses reports whether the site's map has any place that could be the nearest to a caller.
func (s *Settings) HasAddresses() bool {
	return s.Map != nil && len(s.Map.Addresses)+len(s.Map.Roads) > 0
}

// History says which earlier calls count.
type History struct {
	Days          int      `key:"days" default:"365" range:"1-3660"`
	SharedNumbers []Number `key:"shared_numbers"`
}

// usualHistory is what a site with a procedure has, unless it says otherwise.
var usualHistory = History{Days: 365}

// Near says how far a place may be from a call, and still be near it.
type Near struct {
	FixM   int `key:"fix_m" default:"300" range:"1-50000"` // beyond the uncertainty of both
	TowerM int `key:"tower_m" default:"5000" range:"1-50000"`
}

// Number is a telephone number, written in any punctuation.
type Number string

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Number) UnmarshalText(text []byte) error {
	if *n = Number(call.ParseNumber(string(text))); !call.Dialable(string(*n)) {
		return errors.New("write a whole telephone number, like 303-555-0100")
	}
	return nil
}
