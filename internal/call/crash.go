package call

import (
	"fmt"

	"spillway/internal/words"
)

// KMInAMile converts speeds.
const KMInAMile = 1.609344

// Describe puts first what decides who is sent, since a CAD field may cut the line short.
// It names only what was found: what was denied, and what was not reported, are both passed over.
func (c Crash) Describe() string {
	return words.Join("; ",
		words.If(yes(c.Fire), "FIRE"),
		words.If(yes(c.SevereInjuryLikely), "severe injury likely"),
		words.If(yes(c.FuelLeaking), "fuel leaking"),
		words.If(yes(c.Rollover), "rollover"),
		restingPlaces[c.FinalOrientation],
		describeImpact(c.Impact),
		words.If(yes(c.MultipleImpacts), "multiple impacts"),
		describeAirbags(c.Airbags),
		describeOccupants(c),
	)
}

var restingPlaces = map[string]string{
	"roof":      "on its roof",
	"driver":    "on its driver's side",
	"passenger": "on its passenger side",
}

// sides are by clock position.
var sides = [...]string{
	1: "front", 2: "right", 3: "right", 4: "right", 5: "rear", 6: "rear",
	7: "rear", 8: "left", 9: "left", 10: "left", 11: "front", 12: "front",
}

func describeImpact(i Impact) string {
	var force, direction string
	if i.DeltaVKPH != nil {
		force = fmt.Sprintf("delta-V %.0f km/h (%.0f mph)", *i.DeltaVKPH, *i.DeltaVKPH/KMInAMile)
	}
	if i.DirectionClock != 0 {
		direction = fmt.Sprintf("%s impact (%d o'clock)", sides[i.DirectionClock], i.DirectionClock)
	}
	return words.Join(", ", direction, force)
}

func describeAirbags(airbags []Airbag) string {
	deployed := 0
	for _, airbag := range airbags {
		if yes(airbag.Deployed) {
			deployed++
		}
	}
	return words.If(deployed > 0, count(deployed, "airbag")+" deployed")
}

// describeOccupants says "at least", since few vehicles have a sensor in every seat.
func describeOccupants(c Crash) string {
	occupants, unbelted := 0, 0
	for _, seat := range c.Seats {
		if yes(seat.Occupied) {
			occupants++
			if no(seat.Belted) {
				unbelted++
			}
		}
	}
	if c.Passengers != nil {
		occupants = max(occupants, *c.Passengers)
	}
	return words.Join(", ",
		words.If(occupants > 0, "at least "+count(occupants, "occupant")),
		words.If(unbelted > 0, fmt.Sprintf("%d unbelted", unbelted)),
	)
}

func count(n int, noun string) string { return fmt.Sprintf("%d %s%s", n, noun, words.If(n != 1, "s")) }

func yes(b *bool) bool { return b != nil && *b }
func no(b *bool) bool  { return b != nil && !*b }
