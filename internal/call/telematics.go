package call

// TelematicsData is what a vehicle, or its provider's call centre, has said.
type TelematicsData struct {
	Provider      string  `json:"provider,omitempty"`
	CaseNumber    string  `json:"case_number,omitempty"`
	Trigger       string  `json:"trigger,omitempty"`        // automatic or manual
	VehicleNumber string  `json:"vehicle_number,omitempty"` // reaches the vehicle, where the callback reaches the call centre
	Vehicle       Vehicle `json:"vehicle,omitzero"`
	Crash         *Crash  `json:"crash,omitempty"`
}

// Vehicle describes a vehicle.
type Vehicle struct {
	Make  string `json:"make,omitempty"`
	Model string `json:"model,omitempty"`
	Year  string `json:"year,omitempty"`
	VIN   string `json:"vin,omitempty"`
}

// Crash is what a vehicle's sensors measured.
type Crash struct {
	Summary string `json:"summary,omitempty"` // one line for the dispatcher
}
