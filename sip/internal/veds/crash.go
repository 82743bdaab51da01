package veds

import (
	"math"
	"reflect"
	"slices"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// Values beyond these are a sensor's fault, or its way of saying that it does not know.
const (
	maxDeltaV       = 250 // in either unit
	maxQuarterTurns = 80
	maxPassengers   = 200
)

// crash returns nil where the document reports nothing of one, as when a button was pressed.
func (r *reader) crash(n, vehicle *xmltree.Node) *call.Crash {
	crash := call.Crash{
		At:                 r.instant(n.Child("ActivityDate").Find("DateTime"), "the time of the crash"),
		MultipleImpacts:    r.indicator(n, "MultipleImpactsIndicator"),
		Rollover:           r.indicator(vehicle, "VehicleRolloverIndicator"),
		FinalOrientation:   code(n.Find("VehicleFinalRestOrientationCategoryCode")),
		HeadingDeg:         r.decimal(n.Find("ConveyanceHeadingMeasure", "MeasurePointValue"), "the heading", 0, 360),
		Fire:               r.indicator(n, "VehicleFireIndicator"),
		FuelLeaking:        r.indicator(n, "FuelLeakingIndicator"),
		SevereInjuryLikely: r.indicator(n, "SevereInjuryIndicator"),
		Airbags:            r.airbags(vehicle),
		Seats:              r.seats(vehicle),
		Passengers:         r.integer(n.Find("DrivingIncidentPassengerQuantityText"), "the number of passengers", 0, maxPassengers),
	}
	impacts := r.impacts(vehicle)
	crash.Impact = hardest(impacts)
	if len(impacts) > 1 {
		crash.Impacts = impacts
		if crash.MultipleImpacts == nil {
			crash.MultipleImpacts = new(true)
		}
	}
	// Version 1.0 tells of a rollover only by its turns (RFC 8148's example).
	if slices.ContainsFunc(impacts, func(i call.Impact) bool { return i.QuarterTurns != nil && *i.QuarterTurns > 0 }) {
		if no(crash.Rollover) {
			r.problem("denies a rollover but counts its turns, and is taken to report one")
		}
		crash.Rollover = new(true)
	}
	if reflect.ValueOf(crash).IsZero() {
		return nil
	}
	crash.Summary = crash.Describe()
	return &crash
}

func (r *reader) impacts(vehicle *xmltree.Node) (impacts []call.Impact) {
	for _, n := range r.upTo(maxImpacts, vehicle, "VehicleCrashPulse") {
		impact := call.Impact{
			DeltaVKPH:    r.deltaV(n.Find("CrashPulseChangeInVelocityMeasure")),
			QuarterTurns: r.integer(n.Find("CrashPulseRolloverQuarterTurnsValue"), "the rollover's quarter turns", 0, maxQuarterTurns),
		}
		if clock := r.integer(n.Find("CrashPulsePrincipalDirectionOfForceValue"), "the direction of force", 1, 12); clock != nil {
			impact.DirectionClock = *clock
		}
		if impact != (call.Impact{}) {
			impacts = append(impacts, impact)
		}
	}
	return impacts
}

// deltaV is in km/h, to a tenth. The sign is dropped, since the direction of force is given apart.
func (r *reader) deltaV(measure *xmltree.Node) *float64 {
	value := r.decimal(measure.Find("MeasurePointValue"), "delta-V", -maxDeltaV, maxDeltaV)
	if value == nil {
		return nil
	}
	kph := math.Abs(*value)
	switch unit := code(measure.Find("MeasureUnitText")); unit {
	case "kph", "km/h", "kmh", "kmph":
	case "mph", "mi/h":
		kph *= call.KMInAMile
	default:
		r.problem("has a delta-V of %g in the unknown unit %.30q, which was left out", *value, unit)
		return nil
	}
	return new(math.Round(kph*10) / 10)
}

// hardest returns the impact with the greatest delta-V, or the first where none has one.
func hardest(impacts []call.Impact) (worst call.Impact) {
	for i, impact := range impacts {
		if i == 0 || impact.DeltaVKPH != nil && (worst.DeltaVKPH == nil || *impact.DeltaVKPH > *worst.DeltaVKPH) {
			worst = impact
		}
	}
	return worst
}
