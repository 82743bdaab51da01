// Package adviser completes each revision of a record: with what the look-ups find, and then with the
// advice of the site's procedure. What is in memory is looked up at once. The rest is marked as pending
// and left to an [Enquirer], so that no record waits for it.
package adviser

import (
	"errors"
	"fmt"
	"sync/atomic"

	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/directory"
	"spillway/internal/procedure"
)

// Adviser holds a site's procedure and data. It is safe for concurrent use.
type Adviser struct {
	Procedure *procedure.Procedure
	settings  Settings

	// Each is nil until its files have been read.
	atlas    atomic.Pointer[loaded[*atlas.Atlas]]
	profiles atomic.Pointer[loaded[*directory.Profiles]]
}

type loaded[T any] struct {
	data T
	err  error
}

// New returns an adviser that has yet to load the site's files.
func New(s Settings, p *procedure.Procedure) *Adviser {
	if s.History == nil && p != procedure.None {
		s.History = &usualHistory
	}
	return &Adviser{Procedure: p, settings: s}
}

// Source is some files of the site's, which can take seconds to read.
type Source struct {
	Name string
	// Load returns notes on what it passed over.
	Load func() (notes []string, err error)
}

// Sources returns those that the settings name.
func (a *Adviser) Sources() (sources []Source) {
	if s := a.settings.Profiles; s != nil && s.File != "" {
		sources = append(sources, Source{"profiles", func() ([]string, error) {
			profiles, err := directory.LoadProfiles(s.File)
			return keep(&a.profiles, profiles, err)
		}})
	}
	if s := a.settings.Map; s != nil {
		sources = append(sources, Source{"map", func() ([]string, error) {
			site, err := atlas.Load(*s)
			return keep(&a.atlas, site, err)
		}})
	}
	return sources
}

func keep[T interface{ Notes() []string }](into *atomic.Pointer[loaded[T]], data T, err error) ([]string, error) {
	if into.Store(&loaded[T]{data, err}); err != nil {
		return nil, err
	}
	return data.Notes(), nil
}

// Load reads all of the site's files, and waits for that.
func (a *Adviser) Load(note func(string)) (failures error) {
	for _, source := range a.Sources() {
		notes, err := source.Load()
		for _, text := range notes {
			note(text)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

// IsLoaded reports whether all of the site's files have been read without fault.
func (a *Adviser) IsLoaded() bool {
	profiles := a.profiles.Load()
	return (a.settings.Map == nil || a.Atlas() != nil) && (a.settings.Profiles == nil || a.settings.Profiles.File == "" || profiles != nil && profiles.err == nil)
}

// Atlas returns the site's map. Until that has been read it is nil, which finds nothing.
func (a *Adviser) Atlas() *atlas.Atlas {
	if site := a.atlas.Load(); site != nil && site.err == nil {
		return site.data
	}
	return nil
}

// Review implements [call.Reviewer].
func (a *Adviser) Review(r *call.Record) (warnings []string) {
	defer survive(r, &warnings)
	site := a.Atlas()
	if tell(r, site); !r.Outgoing && !r.Test {
		a.begin(r)
		warnings = a.survey(r)
		a.compare(r, site)
	}
	return append(warnings, a.Procedure.Advise(r)...)
}

// survive is deferred by a review. After a panic the call goes on, and stale advice must not stand.
func survive(r *call.Record, warnings *[]string) {
	if cause := recover(); cause != nil {
		r.Advice = &call.Advice{Status: call.Undecided, Steps: []string{"Spillway could not work out its advice: check the written procedure."}}
		*warnings = []string{fmt.Sprintf("a fault in Spillway stopped the advice: %.100s", fmt.Sprint(cause))}
	}
}

// begin notes which look-ups are wanted by the call's number, and makes the one that needs no waiting.
func (a *Adviser) begin(r *call.Record) {
	s := &a.settings
	if s.History == nil && s.Profiles == nil && s.Device == nil && r.LookUps.Number == "" {
		return
	}
	number := a.ownNumber(r)
	if number != r.LookUps.Number {
		r.ForgetFindings()
		r.LookUps.Number = number
	}
	want := func(outcome *call.Outcome, isWanted bool) {
		if isWanted && number != "" && *outcome == "" {
			*outcome = call.Awaited
		} else if !isWanted && outcome.IsUnknown() { // as after a reload
			*outcome = ""
		}
	}
	want(&r.LookUps.History, s.History != nil)
	want(&r.LookUps.Profile, s.Profiles != nil)
	want(&r.LookUps.Device, s.Device != nil && r.Kind != call.Wireline && r.Kind != call.Admin)

	switch file := a.profiles.Load(); {
	case file == nil || !r.LookUps.Profile.IsUnknown():
	case file.err != nil:
		r.Take(call.Finding{Number: number, Of: call.OfProfile, Failure: "the file of profiles cannot be used"})
	default:
		r.Take(call.Finding{Number: number, Of: call.OfProfile, Profile: file.data.Find(number)})
	}
}

// tell makes a location report of each address that a person has given.
func tell(r *call.Record, site *atlas.Atlas) {
	for _, told := range [...]struct{ key, source string }{
		{call.KeyCallerAddress, call.SourceCaller}, {call.KeyCarrierAddress, call.SourceCarrier},
	} {
		var l call.Location
		if said := r.Observations[told.key]; said.Value != "" && said.Value != call.None {
			l.At, l.Address = said.At, atlas.ParseAddress(said.Value)
			at, _ := site.Find(l.Address)
			l.Lat, l.Lon = at.Lat, at.Lon
		}
		r.Tell(told.source, l)
	}
}
