package sip

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/additional"
	"spillway/sip/internal/body"
	"spillway/sip/internal/pidf"
	"spillway/sip/internal/veds"
	"spillway/sip/internal/xmltree"
)

// maxReferences bounds what is fetched for one call.
const maxReferences = 16

// cargo is what a message carries about its caller, apart from audio.
type cargo struct {
	call.Carried
	references []reference
	receipts   []receipt // of crash data that was taken
}

// reference is data that a call only points to.
type reference struct {
	url        string
	isLocation bool
}

type receipt struct {
	contentID string
	received  bool // it could be read
}

// unload reads a message's parts. Senders get purposes, ids and types wrong, so each part is known
// by its content, and one that is broken spoils only itself.
func (r Rules) unload(id call.Dialog, m sipgo.Message) cargo {
	c := cargo{Carried: call.Carried{Dialog: id}}
	var named []string // the parts that Geolocation lists, the most wanted first
	for _, location := range addresses(m, "Geolocation") {
		if contentID, byValue := cutContentID(location.URI); byValue {
			named = append(named, contentID)
		} else {
			c.refer(location.URI, true)
		}
	}
	for _, info := range addresses(m, "Call-Info") {
		purpose := strings.ToLower(info.Param("purpose"))
		wanted := strings.HasPrefix(purpose, "emergencycalldata.") && (r.Telematics.AcceptCrashData || !isCrashType(purpose))
		if _, byValue := cutContentID(info.URI); wanted && !byValue {
			c.refer(info.URI, false)
		}
	}

	parts := body.Parts(contentTypeOf(m), m.Body())
	// Of two locations a record prefers the later, so the first that is listed goes last.
	rank := func(p body.Part) int { return (slices.Index(named, p.ID) + len(named) + 1) % (len(named) + 1) }
	slices.SortStableFunc(parts, func(a, b body.Part) int { return rank(b) - rank(a) })
	r.read(&c, parts, call.SourceSIP)
	if len(named) > 0 && len(c.Locations) == 0 && len(c.Warnings) == 0 {
		c.warn("the call names a location in its body, and there is none")
	}
	return c
}

func cutContentID(uri string) (string, bool) {
	if len(uri) < 4 || !strings.EqualFold(uri[:4], "cid:") {
		return "", false
	}
	return uri[4:], true
}

func (c *cargo) refer(url string, isLocation bool) {
	if r := (reference{url, isLocation}); len(c.references) < maxReferences && !slices.Contains(c.references, r) {
		c.references = append(c.references, r)
	}
}

func (c *cargo) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, clip(fmt.Sprintf(format, args...)))
}

func (c *cargo) isEmpty() bool {
	return len(c.Locations)+len(c.Warnings) == 0 && c.Kind == "" && c.Providers == nil && c.Service == nil &&
		c.Device == nil && c.Subscribers == nil && c.Comments == ""
}

func (r Rules) read(c *cargo, parts []body.Part, source string) {
	var blocks []*xmltree.Node
	var crash *call.TelematicsData
	isVehicle := false
	for _, part := range parts {
		isCrash := isCrashData(part)
		if !isCrash && !isXML(part) {
			continue
		}
		root, err := xmltree.Parse(part.Content)
		if isVehicle = isVehicle || isCrash; isCrash && !r.Telematics.AcceptCrashData {
			c.warn("the call offers crash data, which this centre does not accept: ask the operator")
			if root.Is("presence") { // the location that wraps it is still wanted
				c.Locations = append(c.Locations, sourced(source, pidf.Read(root).Locations...)...)
			}
			continue
		}
		if err != nil {
			c.warn("a part of the call (%s) could not be read whole: %v", part.Type, err)
		}
		if isCrash {
			c.receipts = append(c.receipts, receipt{part.ID, err == nil && veds.Is(root)})
		}
		switch {
		case veds.Is(root) && r.Telematics.AcceptCrashData:
			report := veds.Read(root)
			crash, c.Warnings = &report.Data, append(c.Warnings, report.Problems...)
			// Where the network has a location too, that is the one that routed the call.
			c.Locations = slices.Insert(c.Locations, 0, sourced(call.SourceVEDS, report.Location)...)
		case root.Is("presence") || root.Is("locationResponse") || root.Is("error") && source == call.SourceFetched:
			reading := pidf.Read(root)
			c.Locations, c.Warnings = append(c.Locations, sourced(source, reading.Locations...)...), append(c.Warnings, reading.Problems...)
			blocks = append(blocks, reading.Blocks...)
		case root != nil:
			blocks = append(blocks, root)
		}
	}

	var problems []string
	c.Facts, problems = additional.Read(blocks)
	c.Warnings = append(c.Warnings, problems...)
	if isVehicle {
		c.Kind, c.Telematics = call.Telematics, c.Telematics.With(crash)
	}
}

// sourced labels locations. A document's own time is when it was measured, by a clock that is not ours.
func sourced(source string, locations ...call.Location) (labelled []call.Location) {
	for _, l := range locations {
		if l.Describes != "" {
			l.Source, l.MeasuredAt, l.At = source, l.At.UTC(), time.Time{}
			labelled = append(labelled, l)
		}
	}
	return labelled
}

func isXML(p body.Part) bool {
	return strings.HasSuffix(p.Type, "xml") || bytes.HasPrefix(bytes.TrimLeft(p.Content, " \t\r\n\ufeff"), []byte("<"))
}

func isCrashType(typeOrPurpose string) bool {
	return strings.Contains(typeOrPurpose, "veds") || strings.Contains(typeOrPurpose, "ecall.msd")
}

func isCrashData(p body.Part) bool { return isCrashType(p.Type) || mentionsCrash(p.Content) }

// mentionsCrash finds the root element of VEDS, whatever surrounds it, and in UTF-16 too.
func mentionsCrash(content []byte) bool {
	return bytes.Contains(bytes.ReplaceAll(content, []byte{0}, nil), []byte("CrashNotification"))
}

// withoutCrashData returns a raw message with any crash data taken out. If that cannot be told from
// the rest of the body, all of the body goes.
func withoutCrashData(raw []byte, repaired sipgo.Message) []byte {
	content := repaired.Body()
	at := bytes.Index(raw, content)
	if len(content) == 0 || at < 0 {
		return raw
	}
	const removed = "[crash data removed]"
	head, kept := raw[:at], raw[at:]
	for _, part := range body.Parts(contentTypeOf(repaired), content) {
		if !isCrashData(part) || len(part.Content) == 0 {
			continue
		}
		if !bytes.Contains(kept, part.Content) {
			return slices.Concat(head, []byte(removed))
		}
		kept = bytes.Replace(kept, part.Content, []byte(removed), 1)
	}
	if mentionsCrash(kept) {
		kept = []byte(removed)
	}
	return slices.Concat(head, kept)
}
