package shift

import (
	"fmt"
	"strconv"
	"strings"

	"spillway/ali"
	"spillway/internal/demo/town"
	"spillway/internal/sim"
)

// person is an invented caller.
type person struct {
	number, pani, name string
	at                 town.Place
}

// Those who call more than once. Strangers have numbers from 555-0120 up.
const (
	deafNumber   = "3035550112"
	repeatNumber = "3035550113"
)

func (s *shift) deafCaller() person {
	return person{number: deafNumber, pani: "3035110112", at: s.houses[len(s.houses)/2]}
}

// stranger returns a caller at some house, whose number will not come again for an hour or so.
func (s *shift) stranger() person {
	n := int(s.serial.Add(1))
	area, line := inTurn(n, "303", "719", "720", "970", "983"), 120+n*37%79
	return person{
		number: fmt.Sprintf("%s555%04d", area, line), pani: fmt.Sprintf("%s511%04d", area, line), at: town.AnyHouse(s.houses),
		name: inTurn(n, "ORRIN", "VANTREE", "OKONDO", "MARLOWE", "TESSARO", "BRINDLE", "QUINTERO", "HALVERN", "NAKAMORI", "PELLAM", "DUNMORE") +
			", " + inTurn(n, "BEN", "CARLA", "DEV", "ELENA", "FRANK", "GRACE", "HUGO"),
	}
}

func address(p town.Place) ali.Address {
	return ali.Address{HouseNumber: strconv.Itoa(p.Number), Street: strings.ToUpper(p.Street), Community: strings.ToUpper(p.Community()), State: "CO"}
}

func (p person) wireline() ali.Spill {
	spill := sim.House(p.number)
	spill.Name, spill.Address = p.name, address(p.at)
	return spill
}

func (p person) voip() ali.Spill {
	spill := p.wireline()
	spill.Class, spill.Service, spill.PANI, spill.CompanyID = "VOIP", ali.VoIP, p.pani, "SMPL"
	spill.Fix.Lat, spill.Fix.Lon = p.at.Degrees()
	return spill
}

func (p person) phaseI() ali.Spill {
	const reachM = 1400
	spill, tower := sim.PhaseI(p.number, p.pani), p.at.Tower()
	spill.Address, spill.Fix.UncertaintyM = address(tower), reachM
	spill.Address.Tower = true
	spill.Fix.Lat, spill.Fix.Lon = tower.Degrees()
	return spill
}

func (p person) phaseII(uncertaintyM float64) ali.Spill {
	spill := p.phaseI()
	spill.Class, spill.Fix = "WPH2", ali.Fix{UncertaintyM: uncertaintyM}
	spill.Fix.Lat, spill.Fix.Lon = p.at.Degrees()
	return spill
}

// list puts a spill in the ALI database. Numbers are used again, so it stays small.
func (s *shift) list(spill ali.Spill) {
	s.records.Store(spill.Callback, spill)
	s.records.Store(spill.PANI, spill)
}

func (s *shift) find(number string) (ali.Spill, bool) {
	found, _ := s.records.Load(number)
	spill, ok := found.(ali.Spill)
	return spill, ok
}
