package ali

import "time"

// Spill is what one ALI screen says. What it does not say is empty or zero.
type Spill struct {
	Layout   string // the layout that read it; empty when Inferred
	Inferred bool   // no layout fits, so only labels and shapes were read, and never an address
	Misfit   bool   // some or all of it is not where a layout expects
	NotFound bool   // the database has no record of the number
	Damage   Damage // of its frame, or of its part of a CDR block; tell a person of any

	Class   string  // the class of service as it came, in capitals
	Service Service // empty if the class is not known: then confirm whose number and location these are

	Callback string // ten digits; as the network gave it, so not always one that can be dialled
	PANI     string // the pseudo-ANI that routed a wireless or VoIP call
	Pilot    string // a business's main number

	Name      string // the subscriber, never a carrier
	Carrier   string // the carrier's name, where it stands in the subscriber's place
	CompanyID string // the carrier's NENA company identifier
	ESN       string // the emergency service number of the address's zone, with its leading zeros
	Comments  string

	Address Address
	Fix     Fix

	PSAP     string // the answering point that the call was routed to
	Agencies []Agency

	// Stamp is the date and time printed in the spill, in no known zone and perhaps in year 0. It
	// can be hours or years from the time of the call.
	Stamp time.Time

	Text     string   // the whole spill as UTF-8, with LF line ends
	Problems []string // what a person should know before trusting the fields
}

// Address is a street address. Look at Tower before taking it for the caller's.
type Address struct {
	HouseNumber string // with its suffix: "12 1/2"
	Street      string // with its directions and type: "W LARKSPUR LN"
	Detail      string // where at the address: "APT 4B"
	Community   string
	State       string // two capitals
	Tower       bool   // it is the cell tower's, not the caller's
}

// Fix is a position. A measure that is zero is not known. Look at Tower before taking it for the caller's.
type Fix struct {
	Lat, Lon             float64 // WGS 84 degrees, north and east
	UncertaintyM         float64 // the radius of a circle around the point
	ConfidencePct        float64 // how likely the position is to lie in that circle
	AltitudeM            float64 // spills do not say above what
	AltitudeUncertaintyM float64 // up or down
	Method               string  // how it was found, in the carrier's own words
	Tower                bool    // it is the cell tower's or its sector's, not the caller's
}

// Known reports whether there is a position. Feeds send 0/0 for none.
func (f Fix) Known() bool { return f.Lat != 0 || f.Lon != 0 }

// Agency is a responder for the caller's zone.
type Agency struct {
	Role  string // police, fire or ems; empty where the spill does not say
	Name  string
	Phone string // digits alone
}
