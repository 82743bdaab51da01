// Package eido is an output.
package eido

import (
	"errors"

	"spillway/internal/cad"
)

// Settings describe the output.
type Settings struct {
	Listen string `key:"listen" default:"127.0.0.1:8912"`
}

// Check implements [cad.Kind].
func (s *Settings) Check() []cad.Mistake { return nil }

// Open implements [cad.Kind].
func (s *Settings) Open(cad.Site) (cad.Output, error) {
	return nil, errors.New("this type of output is not built yet")
}
