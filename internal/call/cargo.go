package call

import (
	"cmp"
	"reflect"
	"slices"
	"time"
)

// Where a location came from.
const (
	SourceALI     = "ali"
	SourceSIP     = "sip"
	SourceFetched = "fetched"
	SourceVEDS    = "veds"
	SourceDevice  = "device"  // a service that phones tell where they are
	SourceCaller  = "caller"  // in their own words
	SourceCarrier = "carrier" // the subscriber's address, as the carrier gave it to the call taker

	// These only advice uses.
	SourceProfile = "profile"
	SourceHistory = "history"
	SourceMap     = "map"
)

// Carried is what a SIP call has said of its caller, in its INVITE, later on, or by reference.
type Carried struct {
	Dialog Dialog
	Facts
	Locations []Location // the best last
	Warnings  []string

	Reference string // where it was fetched from, if it was
	Answered  bool   // the fetch gave what it asked for
}

// Caveat is a warning that came of a fetch. Only a later answer from the same reference withdraws it.
type Caveat struct {
	Reference, Text string
	About           Listing // of the location that came with it, if any did
}

// apply reaches a call that has just ended too: a hang-up's location may still be on its way.
func (c Carried) apply(t *Tracker) {
	if e := t.byDialog[c.Dialog]; e != nil {
		t.revise(e)
		e.unload(&c, t.now.Wall)
	}
}

func (e *entry) unload(c *Carried, at time.Time) {
	e.learn(&c.Facts, false) // ALI knows better which number is which
	e.Providers, e.Subscribers = union(e.Providers, c.Providers), union(e.Subscribers, c.Subscribers)
	e.Service, e.Device = cmp.Or(c.Service, e.Service), cmp.Or(c.Device, e.Device)
	e.Telematics = e.Telematics.With(c.Telematics)
	var about Listing
	for _, l := range c.Locations {
		if e.Text != nil {
			l = l.texted()
		}
		e.locate(l, at)
		about = l.Listing
	}
	if c.Answered {
		e.withdrawCaveats(c.Reference)
	}
	for _, w := range c.Warnings {
		e.caution(Caveat{c.Reference, w, about})
	}
}

// caution adds a warning. Several references may give the same one, and what a message itself gives is for good.
func (e *entry) caution(c Caveat) {
	if isNew := e.warn(c.Text); c.Reference == "" {
		e.memo.Caveats = slices.DeleteFunc(e.memo.Caveats, c.saysTheSame)
	} else if isNew || slices.ContainsFunc(e.memo.Caveats, c.saysTheSame) {
		e.memo.Caveats = union(e.memo.Caveats, []Caveat{c})
	}
}

func (c Caveat) saysTheSame(other Caveat) bool { return c.Text == other.Text }

// withdrawCaveats follows an answer from a reference. Those about a location that is still the best remain.
func (e *entry) withdrawCaveats(reference string) {
	before := e.memo.Caveats
	e.memo.Caveats = slices.DeleteFunc(slices.Clone(before), func(c Caveat) bool {
		return c.Reference == reference && (c.About == Listing{} || c.About != e.Location.Listing)
	})
	e.Warnings = slices.DeleteFunc(e.Warnings, func(w string) bool {
		says := Caveat{Text: w}.saysTheSame
		return slices.ContainsFunc(before, says) && !slices.ContainsFunc(e.memo.Caveats, says)
	})
}

// union adds the items that are new, up to a number that no real call reaches.
func union[T any](known, more []T) []T {
	const most = 32
	for _, item := range more {
		if len(known) < most && !slices.ContainsFunc(known, func(k T) bool { return reflect.DeepEqual(k, item) }) {
			known = append(known, item)
		}
	}
	return known
}

// With returns the data brought up to date by later data, which blanks nothing. Either may be nil.
func (d *TelematicsData) With(later *TelematicsData) *TelematicsData {
	if d == nil || later == nil {
		return cmp.Or(d, later)
	}
	merged := overlay(*d, *later)
	if ours, theirs := d.Vehicle.VIN, later.Vehicle.VIN; ours != "" && theirs != "" && ours != theirs {
		merged.Crash = later.Crash // another vehicle, whose findings must not be mixed with the first's
		return &merged
	}
	merged.Vehicle = overlay(d.Vehicle, later.Vehicle)
	if d.Crash != nil && later.Crash != nil {
		crash := overlay(*d.Crash, *later.Crash)
		crash.Summary = crash.Describe()
		merged.Crash = &crash
	}
	return &merged
}

// overlay returns a struct with each field that a later one has set.
func overlay[T any](known, later T) T {
	to, from := reflect.ValueOf(&known).Elem(), reflect.ValueOf(later)
	for i := range from.NumField() {
		if !from.Field(i).IsZero() {
			to.Field(i).Set(from.Field(i))
		}
	}
	return known
}
