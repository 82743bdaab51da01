package directory

import (
	"strings"

	"spillway/internal/sheet"
)

// The columns of a file of profiles.
const (
	colPhone = iota
	colMobile
	colHomePhone
	colOtherPhone
	colNumber // a phone number only in a file with no other
	colName
	colFirstName
	colLastName
	colNotes
	colUnit
	colCity
	colCounty
	colState
	colZip
	colHouse
	colHouseSuffix
	colStreetPrefix
	colStreetType
	colStreetSuffix
	colStreet // a file needs one of the columns from here on
	colAddress
	colLat
	colLon
	colDeaf
	colHardOfHearing
	colDeafOrHard
	colSpeech
	colText
)

var columns = []sheet.Column{
	colPhone: named("phone number, phone, telephone number, telephone, phone no, phone num, tel, tel no, tn, ani, callback, " +
		"callback number, primary phone, phone 1, phone number 1, caller number, caller phone"),
	colMobile:       named("mobile phone, mobile, mobile number, mobile phone number, cell phone, cell, cell number, cell phone number, msisdn"),
	colHomePhone:    named("home phone, home phone number, landline"),
	colOtherPhone:   named("other phone, phone 2, phone number 2, second phone, secondary phone, alternate phone, alt phone"),
	colNumber:       named("number"),
	colName:         named("name, full name, caller name, subscriber name, subscriber, resident name, resident, customer name"),
	colFirstName:    named("first name, first, given name, fname"),
	colLastName:     named("last name, last, surname, family name, lname"),
	colNotes:        named("notes, note, comments, comment, remarks"),
	colUnit:         named("unit, apt, apartment, suite, apt/unit, unit/apt, apt/suite, unit number, apt number, apartment number, address 2, address line 2, detail"),
	colCity:         named("city, community, town, municipality, city/town"),
	colCounty:       named("county"),
	colState:        named("state, province, state/province"),
	colZip:          named("zip, zip code, postal code, post code"),
	colHouse:        named("house number, house no, house num, house, street number, street no, address number, add number, hno"),
	colHouseSuffix:  named("house number suffix, address number suffix, addnum suf, hns"),
	colStreetPrefix: named("pre direction, pre directional, pre dir, prefix direction, street direction, direction, dir, st predir, prd"),
	colStreetType:   named("street type, street suffix, st type, st postyp, sts"),
	colStreetSuffix: named("post direction, post directional, post dir, suffix direction, st posdir, pod"),
	colStreet:       named("street name, street, st name, road"),
	colAddress: named("address, full address, home address, street address, physical address, service address, " +
		"address 1, address line 1, addr"),
	colLat:           named("lat, latitude, y"),
	colLon:           named("lon, longitude, long, lng, x"),
	colDeaf:          named("deaf, is deaf"),
	colHardOfHearing: named("hard of hearing, hoh, hearing impaired, hearing impairment, hearing loss"),
	colDeafOrHard:    named("deaf or hard of hearing, deaf/hard of hearing, deaf and hard of hearing, deaf/hoh, deaf or hoh, dhh, d/hoh"),
	colSpeech:        named("speech disabled, speech disability, speech impaired, speech impairment, nonverbal, speech"),
	colText: named("wants text, prefers text, prefer text, text preferred, text first, text only, wants sms, prefers sms, " +
		"wants texts, prefers texting, text, sms"),
}

func named(list string) sheet.Column {
	names := strings.Split(list, ", ")
	return sheet.Column{Name: names[0], Aliases: names[1:]}
}
