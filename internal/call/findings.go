package call

import (
	"slices"
	"strings"
	"time"
)

// Findings is what the look-ups have learnt about a call.
type Findings struct {
	LookUps LookUps   `json:"lookups,omitzero"`
	History []Earlier `json:"history,omitempty"` // newest first
	Profile *Profile  `json:"profile,omitempty"`
	Map     *Bearings `json:"map,omitempty"`
	// CarrierAddress is how the subscriber's address stands to the call, once a call taker has noted one.
	CarrierAddress Proximity `json:"carrier_address,omitzero"`
}

// LookUps is how each look-up stands. One that is not configured, or not made for such a number, is left out.
type LookUps struct {
	Number  string  `json:"number,omitempty"` // that they were made by
	History Outcome `json:"history,omitempty"`
	Profile Outcome `json:"profile,omitempty"`
	Device  Outcome `json:"device,omitempty"`
	Map     Outcome `json:"map,omitempty"`
}

// Outcome is how one look-up stands.
type Outcome string

// The outcomes.
const (
	Awaited     Outcome = "pending"
	Found       Outcome = "found"
	NoneFound   Outcome = "none"
	Unavailable Outcome = "failed"
)

// IsUnknown reports whether the look-up might have found something, for all that anyone knows.
func (o Outcome) IsUnknown() bool { return o == Awaited || o == Unavailable }

// Earlier is a past call from the same number.
type Earlier struct {
	ID        string    `json:"id"`
	StartedAt time.Time `json:"started_at,omitzero"`
	Kind      Kind      `json:"kind"`
	Abandoned bool      `json:"abandoned,omitempty"`
	Unsafe    bool      `json:"unsafe_to_call_back,omitempty"`
	Location  Location  `json:"location,omitzero"`
	Proximity
}

// Profile is what a telephone's owner has registered beforehand.
type Profile struct {
	Name           string  `json:"name,omitempty"`
	Address        Address `json:"address,omitzero"`
	Lat            float64 `json:"lat,omitempty"`
	Lon            float64 `json:"lon,omitempty"`
	Deaf           bool    `json:"deaf,omitempty"` // or hard of hearing
	SpeechDisabled bool    `json:"speech_disabled,omitempty"`
	WantsText      bool    `json:"wants_text,omitempty"`
	Notes          string  `json:"notes,omitempty"`
	Proximity
}

// Proximity is how a place stands to where a call comes from. It is empty where that cannot be told.
type Proximity struct {
	Near      *bool   `json:"near,omitempty"`
	DistanceM float64 `json:"distance_m,omitempty"`
}

// Bearings is what the site's map says of the caller's own location. It is never worked out from a tower's.
type Bearings struct {
	Nearest      *Landmark `json:"nearest,omitempty"`
	AddressAt    *Point    `json:"address_at,omitempty"` // the network's street address, where that came with no coordinates
	Jurisdiction string    `json:"jurisdiction,omitempty"`
	Outside      bool      `json:"outside,omitempty"`       // the site's own jurisdiction
	Left         bool      `json:"left,omitempty"`          // outside, after a fix inside
	NearBoundary bool      `json:"near_boundary,omitempty"` // the uncertainty reaches across it
	Congested    string    `json:"congested,omitempty"`     // the name of the area
}

// Landmark is an address or an intersection of the site's map. It is not where the caller is.
type Landmark struct {
	Intersection bool    `json:"intersection,omitempty"` // its street is then "A & B"
	Address      Address `json:"address"`
	Point
	DistanceM float64 `json:"distance_m"`
}

// Finding is the answer of one look-up, for a call that had a certain number.
type Finding struct {
	ID, Number string
	Of         LookUp
	Failure    string // why there is no answer

	History []Earlier
	Profile *Profile
	Fix     *Location
}

// LookUp names one in a warning.
type LookUp string

// The look-ups that are made by number.
const (
	OfHistory LookUp = "call history"
	OfProfile LookUp = "caller profile"
	OfDevice  LookUp = "device location"
)

func (l LookUp) failed() string { return "the " + string(l) + " look-up failed: " }

func (l LookUp) isFailure(warning string) bool { return strings.HasPrefix(warning, l.failed()) }

func (f Finding) apply(t *Tracker) {
	if f.Fix != nil {
		f.Fix.At = t.now.Wall
	}
	if e := t.byID[f.ID]; e != nil && e.Take(f) {
		t.revise(e)
	}
}

// Take adds a finding, and reports whether that changed anything.
func (r *Record) Take(f Finding) bool {
	outcome := map[LookUp]*Outcome{OfHistory: &r.LookUps.History, OfProfile: &r.LookUps.Profile, OfDevice: &r.LookUps.Device}[f.Of]
	was := *outcome
	if f.Number != r.LookUps.Number || was == "" {
		return false // the number has turned out to be another, or one that many share
	}
	warned := slices.ContainsFunc(r.Warnings, f.Of.isFailure)
	if f.Failure != "" {
		if was == Awaited { // otherwise its last answer stands
			*outcome = Unavailable
		}
		return !warned && r.warn(f.Of.failed()+f.Failure) || *outcome != was
	}
	r.Warnings = slices.DeleteFunc(r.Warnings, f.Of.isFailure)

	*outcome = Found
	switch last, _ := r.Report(SourceDevice); {
	case len(f.History) > 0:
		r.History = f.History
	case f.Profile != nil:
		r.Profile = f.Profile
	case f.Fix != nil && r.isBeyondItsCell(*f.Fix):
		if was != Found {
			*outcome = NoneFound
		}
		return r.warn(disagreement) || warned || *outcome != was
	case f.Fix != nil && !f.Fix.repeats(last):
		r.locate(*f.Fix, f.Fix.At)
	default:
		if f.Fix == nil && was != Found {
			*outcome = NoneFound
		}
		return warned || *outcome != was
	}
	return true
}

// ForgetFindings drops all that was found by a number that has turned out not to be the caller's own.
func (r *Record) ForgetFindings() {
	r.Findings = Findings{Map: r.Map}
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w string) bool {
		return OfHistory.isFailure(w) || OfProfile.isFailure(w) || OfDevice.isFailure(w)
	})
	r.dropReports(SourceDevice)
}
