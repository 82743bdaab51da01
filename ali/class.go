package ali

import "strings"

// Service is the kind of telephone service that a class of service belongs to.
type Service string

// The services. A class that is not known has none.
const (
	Wireline   Service = "wireline"
	Wireless   Service = "wireless"
	VoIP       Service = "voip"
	Telematics Service = "telematics"
	Text       Service = "text"
)

// class is what a class of service says about the rest of a spill.
type class struct {
	service      Service
	towerAddress bool
	towerFix     bool
}

var (
	wireline     = class{service: Wireline}
	phaseI       = class{service: Wireless, towerAddress: true, towerFix: true}
	phaseII      = class{service: Wireless, towerAddress: true}
	dispatchable = class{service: Wireless}
	voip         = class{service: VoIP}
	telematics   = class{service: Telematics, towerAddress: true}
)

var classes = map[string]class{
	"RESD": wireline, "BUSN": wireline, "PBXB": wireline, "PBXR": wireline, "CNTX": wireline,
	"COIN": wireline, "PAY$": wireline, "RESX": wireline, "BSNX": wireline,
	"1": wireline, "2": wireline, "3": wireline, "4": wireline, "5": wireline,
	"6": wireline, "7": wireline, "9": wireline, "0": wireline,

	"WRLS": phaseI, "W911": phaseI, "WPH1": phaseI, "MOBL": phaseI, "8": phaseI, "G": phaseI,
	"WPH2": phaseII, "H": phaseII,
	"WCVC": dispatchable, "WDL1": dispatchable, "WDL2": dispatchable,

	"VOIP": voip, "VRES": voip, "VBUS": voip, "VMBL": voip, "VNOM": voip, "VENT": voip,

	"TLMA": telematics, "TELM": telematics,
	"TEXT": {service: Text, towerAddress: true, towerFix: true},
}

// telematicsCompanies are call centres whose calls arrive under class VoIP.
var telematicsCompanies = map[string]bool{"ONSTR": true}

// ServiceOf returns the service of a built-in class of service such as WPH2, in either case, or
// nothing if the class is not known. A layout may add classes of its own: see [Layout.KnowsClass].
func ServiceOf(class string) Service { return classes[strings.ToUpper(class)].service }
