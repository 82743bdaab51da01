// Package spill is an output.
package spill

import (
	"errors"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/cad"
)

// Settings describe the output.
type Settings struct {
	drivers.Port `key:",squash"`
	LayoutName   string `key:"layout" default:"30w"`

	Layout *ali.Layout // the one that is named, once the configuration has been checked
}

// Check implements [cad.Kind].
func (s *Settings) Check() []cad.Mistake { return nil }

// Open implements [cad.Kind].
func (s *Settings) Open(cad.Site) (cad.Output, error) {
	return nil, errors.New("this type of output is not built yet")
}
