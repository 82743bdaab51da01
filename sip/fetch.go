package sip

import (
	"errors"
	"slices"
	"sync"

	"spillway/internal/call"
)

// fetch starts getting each reference of one message. Nothing waits for it.
func (c *conference) fetch(references []reference) {
	c.fetches.start(c.server, c.id, c.report, references)
}

// Refetch asks again for a call's location, if it came by reference.
func (s *Server) Refetch(id call.Dialog) error {
	return s.errand(id, func(c *conference) error { return c.fetches.rebid(c.fetch) })
}

// fetches are one call's references. The zero value is ready.
type fetches struct {
	mu        sync.Mutex
	locations []reference        // the latest that it has given
	underWay  map[reference]bool // without their listings
}

// fetchRound is all that is fetched on account of one message, or one rebid.
type fetchRound struct {
	*fetches
	server *Server
	id     call.Dialog
	report func(call.Event)
	asked  []reference
}

func (f *fetches) start(s *Server, id call.Dialog, report func(call.Event), references []reference) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.underWay == nil {
		f.underWay = map[reference]bool{}
	}
	if locations := slices.DeleteFunc(slices.Clone(references), func(r reference) bool { return !r.isLocation }); len(locations) > 0 {
		f.locations = locations
	}
	(&fetchRound{fetches: f, server: s, id: id, report: report}).ask(references)
}

// rebid has the latest locations fetched as a new round, whose answers replace those of the last.
func (f *fetches) rebid(fetch func([]reference)) error {
	f.mu.Lock()
	locations := slices.Clone(f.locations)
	f.mu.Unlock()
	if len(locations) == 0 {
		return errors.New("the call's location did not come by reference")
	}
	for i := range locations {
		locations[i].listing.Rebid++
	}
	fetch(locations)
	return nil
}

// ask is called with the lock held.
func (r *fetchRound) ask(references []reference) {
	known := len(r.asked)
	for _, ref := range references {
		r.asked = refer(r.asked, ref)
	}
	for _, ref := range r.asked[known:] {
		if !r.underWay[ref.unlisted()] && len(r.underWay) < maxReferences {
			r.underWay[ref.unlisted()] = true
			r.server.calls.Go(func() { r.get(ref) })
		}
	}
}

func (r *fetchRound) get(ref reference) {
	answer := cargo{Carried: call.Carried{Dialog: r.id}}
	r.server.guard(func() { answer = r.server.fetcher.fetch(r.server.stopping, r.id, ref) })

	r.mu.Lock()
	delete(r.underWay, ref.unlisted())
	if latest := slices.IndexFunc(r.locations, ref.isSame); latest >= 0 { // a later round may be waiting for this answer
		for i := range answer.Locations {
			answer.Locations[i].Listing = r.locations[latest].listing
		}
	}
	if ref.isLocation { // a location points only to blocks, and a block leads nowhere
		r.ask(answer.references)
	}
	r.mu.Unlock()
	r.report(answer.Carried)
}
