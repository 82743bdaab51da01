package sip

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// maxReferences bounds what is fetched for one message, and at once for one call.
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
	listing    call.Listing // of a location
}

func (r reference) unlisted() reference { return reference{url: r.url, isLocation: r.isLocation} }

func (r reference) isSame(other reference) bool { return r.unlisted() == other.unlisted() }

type receipt struct {
	contentID string
	received  bool // it could be read
}

// unload reads a message's parts, and notes what it only points to.
func (r Rules) unload(id call.Dialog, m sipgo.Message) cargo {
	u := unloading{rules: r, source: call.SourceSIP, cargo: cargo{Carried: call.Carried{Dialog: id}}}
	locations := addresses(m, "Geolocation")
	unlisted := call.Listing{Message: nameOf(m), Place: len(locations)}
	named := map[string]call.Listing{} // by Content-ID
	for place, location := range locations {
		listing := call.Listing{Message: unlisted.Message, Place: place}
		if contentID, byValue := cutContentID(location.URI); byValue {
			named[contentID] = cmp.Or(named[contentID], listing)
		} else {
			u.references = refer(u.references, reference{location.URI, true, listing})
		}
	}
	for _, info := range addresses(m, "Call-Info") {
		if purpose := info.Param("purpose"); strings.HasPrefix(strings.ToLower(purpose), "emergencycalldata.") {
			u.referToBlock(info.URI, purpose)
		}
	}

	parts := body.Parts(contentTypeOf(m), m.Body())
	if m.CSeq().MethodName == sipgo.MESSAGE { // a texter's words are never data, whatever they look like
		parts = slices.DeleteFunc(parts, func(p body.Part) bool {
			_, isNamed := named[p.ID]
			return !isNamed && !strings.HasSuffix(p.Type, "xml")
		})
	}
	listingOf := func(p body.Part) call.Listing { return cmp.Or(named[p.ID], unlisted) }
	slices.SortStableFunc(parts, func(a, b body.Part) int { return listingOf(b).Place - listingOf(a).Place }) // the best last
	for _, part := range parts {
		u.take(part, listingOf(part))
	}
	c := u.close()
	if len(named) > 0 && len(c.Locations) == 0 && len(c.Warnings) == 0 {
		c.warn("the call names a location in its body, and there is none")
	}
	return c
}

// unloadParts reads data that has come among a session's messages.
func (r Rules) unloadParts(id call.Dialog, parts []body.Part) cargo {
	u := unloading{rules: r, source: call.SourceSIP, cargo: cargo{Carried: call.Carried{Dialog: id}}}
	for _, part := range parts {
		u.take(part, call.Listing{})
	}
	return u.close()
}

// nameOf tells a message from the others of its call.
func nameOf(m sipgo.Message) string { return clip(fmt.Sprint(m.CSeq(), m.CallID())) }

func cutContentID(uri string) (string, bool) {
	if len(uri) < 4 || !strings.EqualFold(uri[:4], "cid:") {
		return "", false
	}
	return uri[4:], true
}

// refer adds a reference that is new, if there is room.
func refer(references []reference, r reference) []reference {
	if len(references) == maxReferences || slices.ContainsFunc(references, r.isSame) {
		return references
	}
	return append(references, r)
}

func (c *cargo) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, clip(fmt.Sprintf(format, args...)))
}

func (c *cargo) isEmpty() bool {
	return len(c.Locations)+len(c.Warnings) == 0 && c.Kind == "" && c.Providers == nil && c.Service == nil &&
		c.Device == nil && c.Subscribers == nil && c.Comments == "" && c.Caller.Name == ""
}

// tell reports the cargo, unless there is nothing in it for the record.
func (c *cargo) tell(report func(call.Event)) {
	if !c.isEmpty() {
		report(c.Carried)
	}
}
