package sip

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/additional"
	"spillway/sip/internal/body"
	"spillway/sip/internal/pidf"
	"spillway/sip/internal/veds"
	"spillway/sip/internal/xmltree"
)

// unloading gathers the parts of one body into cargo. Senders get purposes, ids and types wrong, so each
// part is known by its content, and one that is broken spoils only itself.
type unloading struct {
	cargo
	rules  Rules
	source string

	blocks    []*xmltree.Node // read together at the end, since they refer to each other
	crash     *call.TelematicsData
	isVehicle bool
}

func (u *unloading) take(part body.Part, listing call.Listing) {
	isCrash := isCrashData(part)
	if !isCrash && !isXML(part) {
		if card := additional.JCard(part.Content); card != nil {
			u.blocks = append(u.blocks, card)
		}
		return
	}
	root, err := xmltree.Parse(part.Content)
	if isCrash {
		var report *xmltree.Node
		root, report = veds.Extract(root)
		u.takeCrashData(part.ID, report)
	}
	if isRefused := isCrash && root == nil && !u.rules.Telematics.AcceptCrashData; err != nil && !isRefused {
		u.warn("a part of the call (%s) could not be read whole: %v", part.Type, err)
	}
	switch {
	case root.Is("presence") || root.Is("locationResponse") || root.Is("error") && u.source == call.SourceFetched:
		u.takeLocations(pidf.Read(root), listing)
	case root != nil:
		u.blocks = append(u.blocks, root)
	}
}

func (u *unloading) takeCrashData(contentID string, root *xmltree.Node) {
	u.isVehicle = true
	if !u.rules.Telematics.AcceptCrashData {
		u.warn("the call offers crash data, which this centre does not accept: ask the operator")
		return
	}
	u.receipts = append(u.receipts, receipt{contentID, veds.Is(root) && root.Whole()})
	report := veds.Read(root)
	u.Warnings = append(u.Warnings, report.Problems...)
	if veds.Is(root) {
		u.crash = &report.Data
		// Where the network has a location too, that is the one that routed the call.
		u.Locations = slices.Insert(u.Locations, 0, sourced(call.SourceVEDS, call.Listing{}, report.Location)...)
	}
}

func (u *unloading) takeLocations(reading pidf.Reading, listing call.Listing) {
	u.Locations = append(u.Locations, sourced(u.source, listing, reading.Locations...)...)
	u.Warnings = append(u.Warnings, reading.Problems...)
	u.blocks = append(u.blocks, reading.Blocks...)
	for _, p := range reading.Pointers {
		u.referToBlock(p.URL, p.Purpose)
	}
}

func (u *unloading) referToBlock(url, purpose string) {
	if _, byValue := cutContentID(url); !byValue && (u.rules.Telematics.AcceptCrashData || !isCrashType(purpose)) {
		u.references = refer(u.references, reference{url: url})
	}
}

// close returns the cargo, once all parts are in.
func (u *unloading) close() cargo {
	var problems []string
	u.Facts, problems = additional.Read(u.blocks)
	u.Warnings = append(u.Warnings, problems...)
	if u.isVehicle {
		u.Kind, u.Telematics = call.Telematics, u.Telematics.With(u.crash)
	}
	return u.cargo
}

// sourced labels locations. A document's own time is when it was measured, by a clock that is not ours.
func sourced(source string, listing call.Listing, locations ...call.Location) (labelled []call.Location) {
	for _, l := range locations {
		if l.Describes != "" {
			l.Source, l.Listing, l.MeasuredAt, l.At = source, listing, l.At.UTC(), time.Time{}
			labelled = append(labelled, l)
		}
	}
	return labelled
}

func isXML(p body.Part) bool {
	return strings.HasSuffix(p.Type, "xml") || bytes.HasPrefix(bytes.TrimLeft(p.Content, " \t\r\n\ufeff"), []byte("<"))
}
