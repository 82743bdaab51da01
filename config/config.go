// Package config loads the daemon's configuration, and explains what is wrong with one.
//
// Each package that has settings declares them itself, by the struct tags of internal/form.
package config

import (
	"cmp"
	_ "embed"
	"time"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/adviser"
	"spillway/internal/api"
	"spillway/internal/call"
	"spillway/internal/lookup"
	"spillway/internal/procedure"
	"spillway/sip"
)

// Sample is a configuration with every key explained.
//
//go:embed sample.yaml
var Sample string

// Config is a whole configuration. A section that is nil or empty is switched off.
type Config struct {
	DataDir          string        `key:"data_dir" default:"data" path:"yes"`
	Retention        *Retention    `key:"retention"`
	ALI              []Link        `key:"ali"`
	Database         *Database     `key:"ali_database"`
	SIP              *sip.Settings `key:"sip"`
	sip.Rules        `key:",squash"`
	Calls            call.Rules `key:"calls"`
	adviser.Settings `key:",squash"`
	CAD              []Output      `key:"cad"`
	HTTP             *api.Settings `key:"http"`
	Log              Log           `key:"log"`

	Path string // of its file

	procedure *procedure.Procedure
	stamps    map[string]string
}

// Line is what every link to equipment that sends spills has.
type Line struct {
	Name         string `key:"name" required:"yes"`
	drivers.Port `key:",squash"`
	Layout       string `key:"layout"`

	layout *ali.Layout
}

// Layouts returns the layouts by which the line's spills may be read.
func (l Line) Layouts() []*ali.Layout {
	if l.layout == nil {
		return ali.Layouts()
	}
	return []*ali.Layout{l.layout}
}

// Link is a line from call-handling equipment, which carries spills or a call detail record.
type Link struct {
	Line      `key:",squash"`
	Ack       bool          `key:"ack" default:"false"`
	AckStyle  string        `key:"ack_style" default:"bare" oneof:"bare framed"`
	TypeByte  string        `key:"type_byte" default:"auto" oneof:"auto yes no"`
	BCC       string        `key:"bcc" default:"auto" oneof:"auto yes no"`
	Heartbeat time.Duration `key:"heartbeat" default:"2m" range:"0s-24h"`
}

// Habits returns what the settings say of the link's frames.
func (l Link) Habits() ali.Habits {
	habit := map[string]ali.Habit{"yes": ali.Present, "no": ali.Absent}
	if l.Ack { // an ACK says that the check was right
		return ali.Habits{Type: habit[l.TypeByte], Check: cmp.Or(habit[l.BCC], ali.Present)}
	}
	return ali.Habits{Type: habit[l.TypeByte], Check: habit[l.BCC]}
}

// Database is the ALI database, for a site where Spillway takes the calls itself.
type Database struct {
	Links           []Line `key:"links" required:"yes"`
	lookup.Schedule `key:",squash"`
}

// Retention says how long the journal keeps a call.
type Retention struct {
	Days int `key:"days" required:"yes" range:"1-36600"`
}

// Log says what the log holds and how it is written.
type Log struct {
	Level  string `key:"level" default:"info" oneof:"debug info warn error"`
	Format string `key:"format" default:"text" oneof:"text json"`
}
