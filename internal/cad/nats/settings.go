// Package nats is an output.
package nats

import (
	"errors"

	"spillway/internal/cad"
)

// Settings describe the output.
type Settings struct {
	URL string `key:"url" required:"yes"`
}

// Check implements [cad.Kind].
func (s *Settings) Check() []cad.Mistake { return nil }

// Open implements [cad.Kind].
func (s *Settings) Open(cad.Site) (cad.Output, error) {
	return nil, errors.New("this type of output is not built yet")
}
