package atlas

import (
	"strings"

	"spillway/internal/sheet"
)

// field is one fact about a feature, whatever its file calls it.
type field uint8

const (
	numberPrefix field = iota
	number
	numberSuffix
	preModifier
	preDirection
	preType
	preSeparator
	streetName
	postType
	postDirection
	postModifier
	legacyPreDirection
	legacyName
	legacyType
	legacyPostDirection
	wholeStreet
	crossStreet
	wholeAddress
	building
	floor
	unit
	room
	municipality
	unincorporated
	msagCommunity
	postalCommunity
	rightCommunity
	county
	state
	postalCode
	country
	landmarkName
	displayName
	plainName
	agencyID
	radius
	latitude
	longitude
	plainX
	plainY
	wellKnownText
	fieldCount
)

// spellings gives each field's names, NENA's first. Of two that a feature fills, the earlier counts.
// A road has its communities by side: the left stands for the road.
var spellings = [fieldCount]string{
	numberPrefix:        "AddNum_Pre",
	number:              "Add_Number house_number address_number street_number addr:housenumber addr_num house_num house_no HNO number",
	numberSuffix:        "AddNum_Suf number_suffix HNS",
	preModifier:         "St_PreMod",
	preDirection:        "St_PreDir pre_dir prefix_dir pre_direction predirectional street_pre_dir PRD",
	preType:             "St_PreTyp pre_type",
	preSeparator:        "St_PreSep",
	streetName:          "St_Name street_name RD",
	postType:            "St_PosTyp street_type st_type post_type street_suffix STS",
	postDirection:       "St_PosDir post_dir suffix_dir post_direction postdirectional street_post_dir POD",
	postModifier:        "St_PosMod",
	legacyPreDirection:  "LSt_PreDir",
	legacyName:          "LSt_Name",
	legacyType:          "LSt_Type LSt_Typ",
	legacyPostDirection: "LSt_PosDir",
	wholeStreet:         "full_street full_street_name street addr:street road_name road street_1",
	crossStreet:         "cross_street street_2",
	wholeAddress:        "full_address full_addr site_address street_address address intersection",
	building:            "Building",
	floor:               "Floor",
	unit:                "Unit apartment apt suite addr:unit",
	room:                "Room",
	municipality:        "Inc_Muni IncMuni_L city community municipality town addr:city",
	unincorporated:      "Uninc_Comm UnincCom_L",
	msagCommunity:       "MSAGComm MSAGComm_L",
	postalCommunity:     "Post_Comm PostComm_L",
	rightCommunity:      "MSAGComm_R IncMuni_R PostComm_R",
	county:              "County County_L",
	state:               "State State_L province region addr:state",
	postalCode:          "Post_Code PostCode_L postal_code zip zip_code addr:postcode",
	country:             "Country Country_L",
	landmarkName:        "LandmkName landmark place_name",
	displayName:         "DsplayName display_name psap_name",
	plainName:           "name full_name psap agency agency_name jurisdiction label",
	agencyID:            "Agency_ID",
	radius:              "radius_m radius_metres radius_meters radius",
	latitude:            "Lat latitude",
	longitude:           "Long longitude lon lng",
	plainX:              "x point_x x_coord",
	plainY:              "y point_y y_coord",
	wellKnownText:       "wkt geometry the_geom geom shape",
}

// heading is what a column or a property holds. The zero value is one that is not read.
type heading struct {
	field field
	rank  uint8 // 1 is the best
}

var headings = func() map[string]heading {
	all := map[string]heading{}
	for f, names := range spellings {
		for i, name := range strings.Fields(names) {
			all[sheet.Fold(name)] = heading{field(f), uint8(i + 1)}
		}
	}
	return all
}()
