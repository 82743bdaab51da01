package eido

import (
	"cmp"
	"fmt"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
)

// addVehicle adds a telematics call's vehicle, with all that is known of it and its crash as VEDS.
func (d *draft) addVehicle() {
	t := d.r.Telematics
	if t == nil || t.Vehicle == (call.Vehicle{}) && t.Crash == nil {
		return
	}
	v := t.Vehicle
	c := vehicle{prologue: d.part("vehicle"), Relations: []string{"Involved"}, Since: d.call.StartedAt, Details: niemVehicle{
		Make: niem(v.Make), Model: niem(v.Model), Year: niem(v.Year), Colour: niem(v.Colour),
		Description: niem(facts("Plate", words.Join(" ", v.PlateState, v.Plate), "Fuel", v.Fuel)),
	}}
	if v.VIN != "" {
		c.Details.VIN = []niemID{{niem(v.VIN)}}
	}
	c.Blocks = []reference{add(&d.Blocks, block{d.part("VEDS"), "EmergencyCallData.VEDS", declaration + string(veds(t))})}
	d.call.Blocks = append(d.call.Blocks, c.Blocks...)
	if t.Crash != nil {
		c.Notes = d.addNote("crash", "Crash", cmp.Or(t.Crash.Summary, t.Crash.Describe()))
	}
	add(&d.Vehicles, c)
}

const vedsTag = `AutomatedCrashNotification xmlns="http://www.veds.org/acn/3.1" xmlns:nc="http://niem.gov/niem/niem-core/2.0"` +
	` xmlns:j="http://niem.gov/niem/domains/jxdm/4.1" xmlns:m="http://niem.gov/niem/domains/maritime/2.1"`

// veds writes a crash report (RFC 8148).
func veds(t *call.TelematicsData) markup {
	c := cmp.Or(t.Crash, &call.Crash{})
	return element(vedsTag,
		element("ContactActivity", contactNumber(t.ContactNumber)),
		element("Crash",
			element("nc:ActivityIdentification", leaf("nc:IdentificationID", t.CaseNumber)),
			element("nc:ActivityDate", leaf("nc:DateTime", stampIfKnown(c.At))),
			reported("j:DrivingIncidentPassengerQuantityText", c.Passengers),
			element("m:ConveyanceHeadingMeasure", reported("nc:MeasurePointValue", c.HeadingDeg)),
			crashVehicle(t, c),
			reported("FuelLeakingIndicator", c.FuelLeaking),
			reported("MultipleImpactsIndicator", c.MultipleImpacts),
			reported("SevereInjuryIndicator", c.SevereInjuryLikely),
			code("VehicleFinalRestOrientationCategoryCode", c.FinalOrientation),
			reported("VehicleFireIndicator", c.Fire)),
		code("NotificationDeviceTypeCode", t.TriggeredBy),
		element("NotificationOriginatingOrganization", leaf("nc:OrganizationName", t.Provider)))
}

func crashVehicle(t *call.TelematicsData, c *call.Crash) markup {
	v, impacts := t.Vehicle, c.Impacts
	if len(impacts) == 0 {
		impacts = []call.Impact{c.Impact}
	}
	primary, secondary, _ := strings.Cut(v.Colour, "/")
	return element("CrashVehicle",
		leaf("nc:ConveyanceColorPrimaryText", primary), leaf("nc:ConveyanceColorSecondaryText", secondary),
		leaf("nc:ItemMakeName", v.Make), leaf("nc:ItemModelName", v.Model), leaf("nc:ItemModelYearDate", v.Year),
		element("nc:ConveyanceRegistrationPlateIdentification", leaf("nc:IdentificationID", v.Plate), leaf("nc:IdentificationJurisdictionText", v.PlateState)),
		element("nc:VehicleIdentification", leaf("nc:IdentificationID", v.VIN)),
		each(c.Airbags, func(a call.Airbag) markup {
			return element("Airbag", code("AirbagCategoryCode", a.Type), reported("AirbagDeployedIndicator", a.Deployed))
		}),
		contactNumber(t.VehicleNumber),
		each(impacts, crashPulse),
		each(strings.Split(v.Fuel, "/"), func(fuel string) markup { return code("VehiclePropulsionStorageCode", fuel) }),
		reported("VehicleRolloverIndicator", c.Rollover),
		each(c.Seats, func(s call.Seat) markup {
			return element("VehicleSeat", code("VehicleSeatLocationCategoryCode", s.Position),
				reported("VehicleSeatOccupiedIndicator", s.Occupied), reported("VehicleSeatbeltFastenedIndicator", s.Belted))
		}))
}

func crashPulse(i call.Impact) markup {
	deltaV := reported("nc:MeasurePointValue", i.DeltaVKPH)
	return element("VehicleCrashPulse",
		element("CrashPulseChangeInVelocityMeasure", deltaV, words.If(deltaV != "", leaf("nc:MeasureUnitText", "KPH"))),
		leaf("CrashPulsePrincipalDirectionOfForceValue", nonZero(float64(i.DirectionClock))),
		reported("CrashPulseRolloverQuarterTurnsValue", i.QuarterTurns))
}

func contactNumber(number string) markup {
	return element("nc:ContactTelephoneNumber", element("nc:FullTelephoneNumber", leaf("nc:TelephoneNumberFullID", number)))
}

func code(tag markup, word string) markup { return leaf(tag, strings.ToUpper(word)) }

func reported[T bool | int | float64](tag markup, value *T) markup {
	if value == nil {
		return ""
	}
	return leaf(tag, fmt.Sprint(*value))
}
