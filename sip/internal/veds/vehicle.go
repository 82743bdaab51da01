package veds

import (
	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

func (r *reader) vehicle(n *xmltree.Node) call.Vehicle {
	var fuels []string
	for _, fuel := range r.upTo(maxFuels, n, "VehiclePropulsionStorageCode") {
		fuels = append(fuels, code(fuel))
	}
	plate := n.Find("ConveyanceRegistrationPlateIdentification")
	return call.Vehicle{
		Make:       text(n.Find("ItemMakeName")),
		Model:      text(n.Find("ItemModelName")),
		Year:       text(n.Find("ItemModelYearDate")),
		VIN:        text(n.Find("VehicleIdentification", "IdentificationID")),
		Colour:     words.Join("/", text(n.Find("ConveyanceColorPrimaryText")), text(n.Find("ConveyanceColorSecondaryText"))),
		Plate:      text(plate.Find("IdentificationID")),
		PlateState: text(plate.Find("IdentificationJurisdictionText")),
		Fuel:       words.Join("/", fuels...),
	}
}

func (r *reader) airbags(vehicle *xmltree.Node) (airbags []call.Airbag) {
	for _, n := range r.upTo(maxAirbags, vehicle, "Airbag") {
		airbag := call.Airbag{Type: code(n.Find("AirbagCategoryCode")), Deployed: r.indicator(n, "AirbagDeployedIndicator")}
		if airbag != (call.Airbag{}) {
			airbags = append(airbags, airbag)
		}
	}
	return airbags
}

func (r *reader) seats(vehicle *xmltree.Node) (seats []call.Seat) {
	for _, n := range r.upTo(maxSeats, vehicle, "VehicleSeat") {
		seat := call.Seat{
			Position: code(n.Find("VehicleSeatLocationCategoryCode")),
			Occupied: r.indicator(n, "VehicleSeatOccupiedIndicator"),
		}
		// A buckle without a sensor says nothing, whatever is written for it.
		if !no(r.indicator(n, "VehicleSeatbeltMonitoredIndicator")) {
			seat.Belted = r.indicator(n, "VehicleSeatbeltFastenedIndicator")
		}
		if seat != (call.Seat{}) {
			seats = append(seats, seat)
		}
	}
	return seats
}
