package sim

import "spillway/ali"

var county = []ali.Agency{{Role: "police", Name: "COUNTY SO"}, {Role: "fire", Name: "COUNTY FD"}, {Role: "ems", Name: "COUNTY EMS"}}

// House is the spill of a wireline call from an invented home.
func House(number string) ali.Spill {
	return ali.Spill{
		Class: "RESD", Service: ali.Wireline, Callback: number, Name: "SAMPLE, RESIDENT", CompanyID: "ACME", ESN: "00311",
		Address: ali.Address{HouseNumber: "1204", Street: "W LARKSPUR LN", Detail: "APT 4B", Community: "ALDER FLATS", State: "CO"},
		PSAP:    "SAMPLE COUNTY", Agencies: county,
	}
}

// PhaseI is the spill of a mobile that is known only by its tower.
func PhaseI(number, pani string) ali.Spill {
	return ali.Spill{
		Class: "WPH1", Service: ali.Wireless, Callback: number, PANI: pani, Carrier: "ACME WIRELESS", CompanyID: "ACME", ESN: "00311",
		Address: ali.Address{HouseNumber: "880", Street: "SIGNAL HILL RD", Community: "SABLE CREEK", State: "CO", Tower: true},
		Fix:     ali.Fix{Lat: 38.925062, Lon: -104.733377, UncertaintyM: 2070, Tower: true},
		PSAP:    "SAMPLE COUNTY", Agencies: county,
	}
}

// PhaseII is the spill of a mobile with a fix of its own.
func PhaseII(number, pani string, lat, lon, uncertaintyM float64) ali.Spill {
	spill := PhaseI(number, pani)
	spill.Class, spill.Fix = "WPH2", ali.Fix{Lat: lat, Lon: lon, UncertaintyM: uncertaintyM}
	return spill
}
