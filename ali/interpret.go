package ali

import (
	"cmp"
	"fmt"
	"strings"
)

// interpret applies what is true of spills in every layout: whose address it is, which number can
// be called, and which text only stands in for a value.
func interpret(v *values, kind class, problems []string) Spill {
	s := Spill{
		Class: strings.ToUpper(v[fClass]), Service: kind.service,
		Callback: v[fCallback], PANI: v[fPANI], Pilot: v[fPilot],
		CompanyID: v[fCompany], ESN: v[fESN], Comments: v[fComments], PSAP: v[fPSAP],
		Problems: problems,
	}
	if kind.service == VoIP && telematicsCompanies[strings.ToUpper(s.CompanyID)] {
		s.Service = Telematics
	}
	if s.Service == "" {
		s.problem("the class of service (%s) is not known: confirm whose number and location these are", cmp.Or(s.Class, "none"))
	}
	s.readAddress(v, kind)
	s.sortNumbers()
	s.readName(v[fName], kind)
	s.readFix(v, kind)
	return s
}

func (s *Spill) problem(format string, args ...any) {
	s.Problems = append(s.Problems, fmt.Sprintf(format, args...))
}

func (s *Spill) readAddress(v *values, kind class) {
	a := Address{Detail: v[fDetail], Community: cmp.Or(v[fCommunity], v[fTownship]), State: strings.ToUpper(v[fState])}
	street := joinWords(v[fDirection], v[fStreet], v[fStreetType], v[fPostDirection])
	switch {
	case isPlaceholder(v[fStreet]) && !kind.towerAddress:
		// The community beside a placeholder is the answering point's, not the caller's.
		s.problem("the spill has no address, only %q: ask the caller for the location", street)
		return
	case isPlaceholder(v[fStreet]):
	case v[fStreet] != "":
		a.Street = street
		fallthrough
	default:
		a.HouseNumber = joinWords(v[fHouseNumber], v[fHouseSuffix])
	}
	if a == (Address{State: a.State}) {
		return // a state alone is where the call was routed
	}
	a.Tower = kind.towerAddress
	s.Address = a
}

func (s *Spill) sortNumbers() {
	switch {
	case s.Callback == "":
	case isANIFailure(s.Callback):
		s.problem("the network gave no real number (ANI failure, or a handset without service)")
	case LooksLikePANI(s.Callback):
		if s.PANI == "" {
			s.PANI = s.Callback
		}
		s.Callback = ""
	case s.Callback != s.PANI:
	case s.Service == Wireline || s.Service == VoIP && s.Address.Street != "":
		s.PANI = "" // a fixed line, routed by its own number
	default:
		s.Callback = "" // with no caller data, the pANI stands in both places
	}
	if s.Service == Wireline && !LooksLikePANI(s.PANI) {
		s.PANI = ""
	}
	if isANIFailure(s.PANI) { // it recurs for different callers, so it must identify none
		if s.Callback == "" {
			s.Callback = s.PANI
		}
		s.PANI = ""
	}
	if s.Pilot == s.Callback || s.Pilot == s.PANI || LooksLikePANI(s.Pilot) {
		s.Pilot = ""
	}
}

func (s *Spill) readName(name string, kind class) {
	switch {
	case isPlaceholder(name):
	case s.Service == Wireline, (s.Service == VoIP || s.Service == "") && s.Callback != "" && !kind.towerAddress:
		s.Name = name
	default:
		s.Carrier = name
	}
}
