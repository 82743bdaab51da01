// Package config loads the daemon's configuration, and explains what is wrong with one.
//
// A setting's struct tags are its whole definition: key, and any of default, required, oneof,
// range and path. Each package that has settings declares them itself.
package config

import (
	_ "embed"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/api"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/sip"
)

// Sample is a configuration with every key explained.
//
//go:embed sample.yaml
var Sample string

// Config is a whole configuration. A section that is nil or empty is switched off.
type Config struct {
	DataDir string         `key:"data_dir" default:"data" path:"yes"`
	ALI     []Link         `key:"ali"`
	SIP     *sip.Settings  `key:"sip"`
	Calls   call.Rules     `key:"calls"`
	CAD     []cad.Settings `key:"cad"`
	HTTP    *api.Settings  `key:"http"`
	Log     Log            `key:"log"`
}

// Link is a line from call-handling equipment.
type Link struct {
	Name         string `key:"name" required:"yes"`
	drivers.Port `key:",squash"`
	Ack          bool   `key:"ack" default:"false"`
	Layout       string `key:"layout"`

	layout *ali.Layout
}

// Layouts returns the layouts by which the link's spills may be read.
func (l Link) Layouts() []*ali.Layout {
	if l.layout == nil {
		return ali.Layouts()
	}
	return []*ali.Layout{l.layout}
}

// Log says what the log holds and how it is written.
type Log struct {
	Level  string `key:"level" default:"info" oneof:"debug info warn error"`
	Format string `key:"format" default:"text" oneof:"text json"`
}
