package call

import "time"

// Findings is what the look-ups have learnt about a call.
type Findings struct {
	LookUps LookUps   `json:"lookups,omitzero"`
	History []Earlier `json:"history,omitempty"` // newest first
	Profile *Profile  `json:"profile,omitempty"`
	Map     *Bearings `json:"map,omitempty"`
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
