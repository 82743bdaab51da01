package pidf

import (
	"strings"
	"testing"

	"spillway/internal/call"
)

// civicOf makes an address of "HNO=1|RD=ELM".
func civicOf(fields string) string {
	var content []string
	for field := range strings.SplitSeq(fields, "|") {
		name, value, _ := strings.Cut(field, "=")
		content = append(content, element("ca:"+name, value))
	}
	return element("civicAddress", content...)
}

func TestCivic(t *testing.T) {
	for fields, want := range map[string]call.Address{
		"country=US|A1=MN|A2=RICE|A3=DUNDAS|STS=ST|RD=MAIN|PRD=N|HNO=12|PC=55019|PCE=0001|PLC=office|POBOX=7": {
			HouseNumber: "12", Street: "N MAIN ST", Community: "DUNDAS", State: "MN", County: "RICE", PostalCode: "55019-0001", Country: "US",
		},
		"POM=EXT|POD=W|RD=PINES|STPS=OF THE|STP=AVENUE|PRD=N|PRM=OLD": {Street: "OLD N AVENUE OF THE PINES W EXT"},
		"SEAT=9|LOC=by the lift|ROOM=210|UNIT=B|FLR=2|BLD=East":       {Detail: "Building East, Floor 2, Unit B, Room 210, Seat 9, by the lift"},

		"A6=ELM|STS=AVE|POD=SW":               {Street: "ELM AVE SW"},
		"A6=ELM|RD=ELM":                       {Street: "ELM"},
		"A6=Mill Park|RD=ELM":                 {Street: "ELM", Detail: "Mill Park"},
		"PRD=N|STS=ST|RD= |A1=MN":             {State: "MN"},
		"HNO=12|HNS=B":                        {HouseNumber: "12B"},
		"HNO=12|HNS=1/2":                      {HouseNumber: "12 1/2"},
		"HNP=N89W|HNO=167":                    {HouseNumber: "N89W167"},
		"HNP=19-|HNO=03":                      {HouseNumber: "19-03"},
		"HNP=4|HNO=12":                        {HouseNumber: "4 12"},
		"HNO=12|HNO=14|HNO=12":                {HouseNumber: "12 / 14"},
		"HNO=12|HNC=12A":                      {HouseNumber: "12A"},
		"FLR=3rd floor|UNIT=Apt 4":            {Detail: "3rd floor, Apt 4"},
		"UNIT_PRETYPE=Suite|UNIT_VALUE=5":     {Detail: "Suite 5"},
		"RD=I 35|MP=66.5|DT=northbound|PN=8":  {Street: "I 35", Detail: "Milepost 66.5, northbound, Pole 8"},
		"RD=ELM|RDSEC=2|RDBR=Lane 7":          {Street: "ELM", Detail: "Road section 2, Branch road Lane 7"},
		"pier=4|FLR=1":                        {Detail: "Floor 1, pier 4"},
		"LMK=Mill Park|NAM=Ice Rink":          {Landmark: "Mill Park, Ice Rink"},
		"LMKP=Rice College|LMKP=Library":      {Landmark: "Rice College Library"},
		"A3=Unincorporated|A4=Veseli|PCN=Ely": {Community: "Veseli"},
		"PCN=Ely":                             {Community: "Ely"},
		"A3=Ely|A4=Northside|A5=Docks":        {Community: "Ely", Detail: "in Docks, in Northside"},
	} {
		t.Run(fields, func(t *testing.T) {
			r := read(presenceOf(civicOf(fields)))
			wantLocations(t, r, call.Location{Describes: call.OfCaller, Address: want})
			wantProblem(t, r, "")
		})
	}
}

func TestLanguages(t *testing.T) {
	in := func(language, street string) string {
		return `<civicAddress xml:lang="` + language + `">` + element("RD", street) + "</civicAddress>"
	}
	for info, want := range map[string]string{
		in("fr", "Orme") + in("", "Olmo") + in("EN-ca", "Elm"):                           "Elm",
		in("fr", "Orme") + in("", "Elm"):                                                 "Elm",
		in("fr", "Orme") + in("es", "Olmo"):                                              "Orme",
		in("fr", "Orme") + in("en", ""):                                                  "Orme",
		element("civicAddress", `<RD xml:lang="fr">Orme</RD><RD xml:lang="en">Elm</RD>`): "Elm",
	} {
		wantLocations(t, read(presenceOf(info)), call.Location{Describes: call.OfCaller, Address: call.Address{Street: want}})
	}
}
