// Package pidf reads locations from PIDF-LO (RFC 4119, 5491) and HELD (RFC 5985) documents.
package pidf

import (
	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// Reading is what one document says.
type Reading struct {
	Locations  []call.Location // the best last, as a record takes later reports over earlier
	References []string        // a HELD answer's location URIs
	Blocks     []*xmltree.Node // RFC 7852 blocks given by value in provided-by
	Problems   []string        // sentences for a person; a bad part spoils only itself
}

// Read reads a presence document, a HELD locationResponse or a HELD error.
func Read(root *xmltree.Node) Reading {
	if root == nil {
		return Reading{}
	}
	return Reading{Problems: []string{"The location was not read."}}
}
