package call

import "time"

// TelematicsData is what a vehicle, or its provider's call centre, has said.
type TelematicsData struct {
	Provider      string  `json:"provider,omitempty"`
	CaseNumber    string  `json:"case_number,omitempty"`
	Trigger       string  `json:"trigger,omitempty"`        // automatic or manual
	TriggeredBy   string  `json:"triggered_by,omitempty"`   // the device, in the sender's word, such as airbag
	VehicleNumber string  `json:"vehicle_number,omitempty"` // reaches the vehicle, where the callback reaches the call centre
	ContactNumber string  `json:"contact_number,omitempty"` // given with a crash report, and not known to reach the vehicle
	Vehicle       Vehicle `json:"vehicle,omitzero"`
	Crash         *Crash  `json:"crash,omitempty"`
}

// Vehicle describes a vehicle.
type Vehicle struct {
	Make       string `json:"make,omitempty"`
	Model      string `json:"model,omitempty"`
	Year       string `json:"year,omitempty"`
	VIN        string `json:"vin,omitempty"`
	Colour     string `json:"colour,omitempty"` // two are joined by a slash
	Plate      string `json:"plate,omitempty"`
	PlateState string `json:"plate_state,omitempty"`
	Fuel       string `json:"fuel,omitempty"` // a hybrid's are joined by a slash
}

// Crash is what a vehicle's sensors measured. A nil pointer is a value that was not reported, never a no.
type Crash struct {
	Summary string    `json:"summary,omitempty"` // one line for the dispatcher
	At      time.Time `json:"at,omitzero"`

	Impact           // the hardest
	Impacts []Impact `json:"impacts,omitempty"` // all of them, where several were measured

	MultipleImpacts    *bool    `json:"multiple_impacts,omitempty"`
	Rollover           *bool    `json:"rollover,omitempty"`
	FinalOrientation   string   `json:"final_orientation,omitempty"` // what it rests on, in the sender's word, such as roof
	HeadingDeg         *float64 `json:"heading_deg,omitempty"`       // of travel, clockwise from north
	Fire               *bool    `json:"fire,omitempty"`
	FuelLeaking        *bool    `json:"fuel_leaking,omitempty"`
	SevereInjuryLikely *bool    `json:"severe_injury_likely,omitempty"` // the sender's prediction

	Airbags    []Airbag `json:"airbags,omitempty"`
	Seats      []Seat   `json:"seats,omitempty"`
	Passengers *int     `json:"passengers,omitempty"` // as stated, which may be without the driver
}

// Impact is one blow to a vehicle.
type Impact struct {
	DeltaVKPH      *float64 `json:"delta_v_kph,omitempty"`      // the size of the change in velocity
	DirectionClock int      `json:"direction_oclock,omitempty"` // where the force came from: 12 is ahead, 3 the right
	QuarterTurns   *int     `json:"rollover_quarter_turns,omitempty"`
}

// Airbag is one airbag of a vehicle.
type Airbag struct {
	Type     string `json:"type,omitempty"` // such as front or curtain
	Deployed *bool  `json:"deployed,omitempty"`
}

// Seat is one seat of a vehicle.
type Seat struct {
	Position string `json:"position,omitempty"` // VEDS's code: 1 is the driver's
	Occupied *bool  `json:"occupied,omitempty"`
	Belted   *bool  `json:"belted,omitempty"`
}
