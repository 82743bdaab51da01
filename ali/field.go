package ali

// field is one thing that a layout can place on the screen.
type field uint8

const (
	fCallback field = iota
	fPANI
	fPilot
	fClass
	fName
	fCompany
	fESN
	fHouseNumber
	fHouseSuffix
	fDirection
	fStreet
	fStreetType
	fPostDirection
	fDetail
	fCommunity
	fTownship
	fState
	fComments
	fLat
	fLon
	fUncertainty
	fConfidence
	fAltitude
	fAltitudeError
	fFixOf
	fMethod
	fDate
	fTime
	fPSAP
	fPolice
	fPolicePhone
	fFire
	fFirePhone
	fEMS
	fEMSPhone
	fUnused
	fieldCount
)

// shape is what a field's text must look like.
type shape uint8

const (
	anyText shape = iota
	phoneNumber
	digits
	decimal
	twoLetters
)

var fields = [fieldCount]struct {
	name  string
	shape shape
	wraps bool // a second span continues the first, mid-word
	vital bool // half a value would mislead, so text that runs over the span's edge spoils it
}{
	fCallback:      {name: "callback", shape: phoneNumber, vital: true},
	fPANI:          {name: "pani", shape: phoneNumber, vital: true},
	fPilot:         {name: "pilot", shape: phoneNumber, vital: true},
	fClass:         {name: "class", vital: true},
	fName:          {name: "name", wraps: true},
	fCompany:       {name: "company"},
	fESN:           {name: "esn", shape: digits, vital: true},
	fHouseNumber:   {name: "house_number", vital: true},
	fHouseSuffix:   {name: "house_suffix", vital: true},
	fDirection:     {name: "direction", vital: true},
	fStreet:        {name: "street", wraps: true, vital: true},
	fStreetType:    {name: "street_type", vital: true},
	fPostDirection: {name: "post_direction", vital: true},
	fDetail:        {name: "detail", wraps: true},
	fCommunity:     {name: "community", vital: true},
	fTownship:      {name: "township"},
	fState:         {name: "state", shape: twoLetters, vital: true},
	fComments:      {name: "comments", wraps: true},
	fLat:           {name: "lat", shape: decimal, vital: true},
	fLon:           {name: "lon", shape: decimal, vital: true},
	fUncertainty:   {name: "uncertainty", shape: decimal, vital: true},
	fConfidence:    {name: "confidence", shape: decimal, vital: true},
	fAltitude:      {name: "altitude", shape: decimal, vital: true},
	fAltitudeError: {name: "altitude_error", shape: decimal, vital: true},
	fFixOf:         {name: "fix_of"},
	fMethod:        {name: "method"},
	fDate:          {name: "date"},
	fTime:          {name: "time"},
	fPSAP:          {name: "psap"},
	fPolice:        {name: "police"},
	fPolicePhone:   {name: "police_phone"},
	fFire:          {name: "fire"},
	fFirePhone:     {name: "fire_phone"},
	fEMS:           {name: "ems"},
	fEMSPhone:      {name: "ems_phone"},
	fUnused:        {name: "unused"},
}

// values is the text of each field of one spill.
type values [fieldCount]string

// agencyFields are the responders, in the order in which spills list them.
var agencyFields = [...]struct {
	role        string
	name, phone field
}{
	{"police", fPolice, fPolicePhone},
	{"fire", fFire, fFirePhone},
	{"ems", fEMS, fEMSPhone},
}

// check returns trimmed text in its standard form, if it has the shape.
func (s shape) check(text string) (string, bool) {
	switch {
	case s == anyText || text == "":
		return text, true
	case s == phoneNumber:
		return parseNumber(text)
	case s == digits:
		return text, digitRun(text) == len(text)
	case s == twoLetters:
		return text, len(text) == 2 && isLetter(text[0]) && isLetter(text[1])
	}
	unsigned := text
	if text[0] == '+' || text[0] == '-' {
		unsigned = text[1:]
	}
	n := digitRun(unsigned)
	if n < len(unsigned) && unsigned[n] == '.' {
		n += 1 + digitRun(unsigned[n+1:])
	}
	return text, n == len(unsigned)
}
