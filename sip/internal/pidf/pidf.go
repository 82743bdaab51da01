// Package pidf reads locations from PIDF-LO (RFC 4119, 5491) and HELD (RFC 5985) documents.
// Where a value could be read in two ways it gives a problem, since a wrong location is worse than none.
package pidf

import (
	"cmp"
	"fmt"
	"slices"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// Limits of one reading, so that one document cannot flood a record.
const (
	maxLocations = 8
	maxBlocks    = 32
	maxProblems  = 8
)

// Reading is what one document says.
type Reading struct {
	Locations []call.Location // the best last, as a record takes later reports over earlier
	Blocks    []*xmltree.Node // RFC 7852 blocks given by value in provided-by
	Pointers  []Pointer       // and those given by reference
	Problems  []string        // sentences for a person; a bad part spoils only itself
}

// Pointer is where a data block is to be fetched.
type Pointer struct {
	URL     string
	Purpose string // as in Call-Info
}

// Read reads a presence document, a HELD locationResponse or a HELD error.
func Read(root *xmltree.Node) Reading {
	var r Reading
	switch {
	case root == nil:
		return r
	case root.Is("presence"):
		r.presence(root)
	case root.Is("locationResponse"):
		r.locationResponse(root)
	case root.Is("error"):
		r.heldError(root)
	default:
		r.problem("a document of the kind %.40q came where a location was expected", root.Name)
	}
	if len(r.Locations)+len(r.Problems) == 0 {
		r.problem("the location document holds no position or address")
	}
	return r
}

func (r *Reading) presence(presence *xmltree.Node) {
	holders := slices.Clone(presence.Children)
	slices.SortStableFunc(holders, func(a, b *xmltree.Node) int { return cmp.Compare(precedence(a), precedence(b)) })

	var found, defaults []call.Location
	for _, holder := range holders {
		geoprivs := holder.All("geopriv")
		if holder.Is("geopriv") {
			geoprivs = []*xmltree.Node{holder}
		}
		for _, geopriv := range geoprivs {
			r.providedBy(geopriv)
			l, ok := r.geopriv(geopriv)
			if !ok {
				continue
			}
			l.At = r.timestamp(cmp.Or(holder.Child("timestamp"), geopriv.Child("timestamp"), presence.Child("timestamp")))
			if call.IsDefaultMethod(l.Method) {
				defaults = append(defaults, l)
			} else {
				found = append(found, l)
			}
		}
	}

	r.Locations = slices.Concat(found, defaults)
	if len(r.Locations) > maxLocations {
		r.problem("the location document holds over %d locations: those of most precedence are kept", maxLocations)
		r.Locations = r.Locations[:maxLocations]
	}
	slices.Reverse(r.Locations)
}

// precedence orders the elements that hold a location, the best lowest (RFC 5491, section 3, rule 8).
func precedence(holder *xmltree.Node) int {
	order := []string{"device", "tuple", "person"}
	if i := slices.IndexFunc(order, holder.Is); i >= 0 {
		return i
	}
	return len(order)
}

// problem notes a problem, each once.
func (r *Reading) problem(format string, args ...any) {
	if p := fmt.Sprintf(format, args...); len(r.Problems) < maxProblems && !slices.Contains(r.Problems, p) {
		r.Problems = append(r.Problems, p)
	}
}
