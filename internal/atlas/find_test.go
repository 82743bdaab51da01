package atlas

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func TestFind(t *testing.T) {
	a := load(t, Settings{Addresses: files(t, `number,street,unit,city,MSAGComm,state,zip,LSt_Name,cross_street,lon,lat
12,West Larkspur Lane,,Northfield,NFLD,CO,80921,,,-104.7,38.01
12,East Larkspur Lane,,Northfield,,CO,80921,,,-104.7,38.02
12A,West Larkspur Lane,,Northfield,,CO,80921,,,-104.7,38.03
12 1/2,West Larkspur Lane,,Northfield,,CO,80921,,,-104.7,38.04
5,Main Street,,Northfield,,CO,80921,,,-104.7,38.05
5,Main Street,9,Southbank,,CO,80907,,,-104.7,38.06
7,E Street,,Northfield,,CO,,,,-104.7,38.07
8,Saint Peña's Way Northwest,,Northfield,,CO,,,,-104.7,38.08
9,First Avenue,,Northfield,,CO,,COUNTY ROAD 4,,-104.7,38.09
40,Mill Road,1,Northfield,,CO,,,,-104.7,38.100
40,Mill Road,2,Northfield,,CO,,,,-104.7,38.103
50,Mill Road,1,Northfield,,CO,,,,-104.7,38.1100
50,Mill Road,2,Northfield,,CO,,,,-104.7,38.1101
60,Mill Road,,Northfield,,CO,,,,-104.7,38.12
60,Mill Road,3,Northfield,,CO,,,,-104.7,38.13
,Lewis and Clark Road,,Northfield,,CO,,,Main Street,-104.7,38.14
1-23,Mill Road,,Northfield,,CO,,,,-104.7,38.15
,Mill Road,,Northfield,,CO,,,,-104.7,38.16
`)})
	for typed, lat := range map[string]float64{
		"12 w. larkspur ln.":             38.01,
		"012 WEST LARKSPUR LN, nfld":     38.01,
		"12 W Larkspur Ln Apt 77":        38.01,
		"12 E Larkspur Ln":               38.02,
		"12-a W Larkspur Ln":             38.03,
		"12½ W Larkspur Ln":              38.04,
		"12 Larkspur Ln":                 0,
		"12 W Larkspur":                  0,
		"12 W Larkspur Ct":               0,
		"14 W Larkspur Ln":               0,
		"12 W Larkspur Ln, Southbank":    0,
		"12 W Larkspur Ln, NM":           0,
		"12 W Larkspur Ln, 80907":        0,
		"5 Main St":                      0,
		"5 Main St #9":                   0,
		"5 Main St, Northfield":          38.05,
		"5 Main St, 80907-1234":          38.06,
		"7 E St":                         38.07,
		"7 East St":                      0,
		"8 St. Penas Wy N.W.":            38.08,
		"9 1st Av":                       38.09,
		"9 Co Rd 4":                      38.09,
		"40 Mill Rd":                     0,
		"40 Mill Rd Apt 2":               38.103,
		"40 Mill Rd Floor 2":             0,
		"50 Mill Rd":                     38.11,
		"60 Mill Rd":                     0,
		"Main St & Lewis and Clark Rd":   38.14,
		"Lewis and Clark Rd and Main St": 38.14,
		"Main St/Lewis and Clark Rd":     38.14,
		"1-23 Mill Rd":                   38.15,
		"123 Mill Rd":                    0,
		"Mill Rd":                        0,
		"":                               0,
	} {
		if got, ok := a.Find(ParseAddress(typed)); got.Lat != lat || ok != (lat != 0) {
			t.Errorf("%q: got %v, %v; want latitude %v", typed, got, ok, lat)
		}
	}
}

const crossroads = `name,wkt
N Main St,"LINESTRING (-104.7 38.91, -104.7 38.9)"
S Main St,"LINESTRING (-104.7 38.9, -104.7 38.89)"
Oak St,"MULTILINESTRING ((-104.71 38.9, -104.7 38.9, -104.69 38.9), (-104.69 38.9, -104.68 38.9))"
OAK STREET,"LINESTRING (-104.72 38.9, -104.71 38.9)"
Bow Cres,"LINESTRING (-104.69 38.9, -104.685 38.905, -104.68 38.9)"
High Bridge,"LINESTRING (-104.71 38.905, -104.695 38.905)"
`

func TestIntersectionsOfRoads(t *testing.T) {
	a := load(t, Settings{Roads: files(t, crossroads)})
	// The bridge shares no vertex, and Oak Street does not cross itself.
	for _, p := range []call.Point{{Lat: 38.905, Lon: -104.7}, {Lat: 38.9, Lon: -104.71}} {
		if got, _ := a.Nearest(p); !got.Intersection || got.Address.Street != "N Main St & Oak St" || got.Point != (call.Point{Lat: 38.9, Lon: -104.7}) {
			t.Errorf("%v: %+v", p, got)
		}
	}
	for street, want := range map[string]bool{"Oak Street & South Main Street": true, "Bow Cres & Oak St": false, "High Bridge & N Main St": false} {
		if _, got := a.Find(call.Address{Street: street}); got != want {
			t.Errorf("%s: found is %v", street, got)
		}
	}
}

func TestIntersectionsAsPoints(t *testing.T) {
	for written, want := range map[string]string{
		"Elm St & Oak Ave": "Elm St & Oak Ave", "Elm St NW/Oak Ave": "Elm St NW & Oak Ave",
		"Lewis and Clark Rd AND Oak Ave": "Lewis and Clark Rd & Oak Ave", "Lewis and Clark Rd": "Lewis and Clark Rd",
	} {
		got, _ := load(t, Settings{Addresses: files(t, "intersection,lat,lon\n"+written+",38.9,-104.7")}).Nearest(larkspur)
		if got.Address.Street != want || got.Intersection != strings.Contains(want, "&") {
			t.Errorf("%s: %+v", written, got)
		}
	}
}

// typedAddresses gives the house number, street, detail, community, state, postal code and landmark.
var typedAddresses = map[string]string{
	"12 W Larkspur Ln Apt 4B, Northfield, CO 80921":  "12|W Larkspur Ln|Apt 4B|Northfield|CO|80921|",
	" 12,  Elm St , #4 ,Northfield CO 80921-1234 ":   "12|Elm St|#4|Northfield|CO|80921-1234|",
	"12 1/2 Elm St rear, Fort Ash, New Mexico":       "12 1/2|Elm St|rear|Fort Ash|New Mexico||",
	"Corner Shop, 3 Elm St, Washington":              "3|Elm St||Washington|||Corner Shop",
	"Apt 2, 3 Elm St Bldg C, Northfield, blue door":  "3|Elm St|Apt 2, Bldg C, blue door|Northfield|||",
	"3 Elm St 2nd floor, Palmby, FL 32099":           "3|Elm St|2nd floor|Palmby|FL|32099|",
	"3 Elm St, Palm Bay FL 32099":                    "3|Elm St||Palm Bay|FL|32099|",
	"3 Elm St, Unit 10001":                           "3|Elm St|Unit 10001||||",
	"W156N8480 Sand Lot Rd":                          "W156N8480|Sand Lot Rd|||||",
	"3 N Front":                                      "3|N Front|||||",
	"3 Elm St Apt 4 Northfield":                      "3|Elm St Apt 4 Northfield|||||",
	"3 Elm St, Maple Bay, ON K1A 0B1":                "3|Elm St||Maple Bay|ON|K1A 0B1|",
	"9 Mile Rd & Elm St, Northfield":                 "|9 Mile Rd & Elm St||Northfield|||",
	"5th Ave":                                        "|5th Ave|||||",
	"behind the red barn on the road out past town.": "|behind the red barn on the road out past town.|||||",
	" , ": "||||||",
}

func TestParseAddress(t *testing.T) {
	for typed, want := range typedAddresses {
		a := ParseAddress(typed)
		if got := strings.Join([]string{a.HouseNumber, a.Street, a.Detail, a.Community, a.State, a.PostalCode, a.Landmark}, "|"); got != want {
			t.Errorf("%q:\n got %s\nwant %s", typed, got, want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	for typed := range typedAddresses {
		f.Add(typed)
	}
	sortedWords := func(text string) []string {
		return slices.Sorted(strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")))
	}
	f.Fuzz(func(t *testing.T, typed string) {
		kept := fmt.Sprint(ParseAddress(typed))
		if diff := cmp.Diff(sortedWords(typed), sortedWords(kept[1:len(kept)-1])); diff != "" {
			t.Error(diff)
		}
	})
}
