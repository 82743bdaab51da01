package ali

import (
	"math"
	"strconv"
	"strings"
)

// readFix reads the coordinates and what qualifies them. Zero means unknown in every one of these.
func (s *Spill) readFix(v *values, kind class) {
	lat, lon := parseDegrees(v[fLat]), parseDegrees(v[fLon])
	if lat == 0 || lon == 0 {
		if lat != lon {
			s.problem("the spill has only one coordinate, which was left out")
		}
		return
	}
	switch {
	case served(lat, lon):
	case served(lat, -lon):
		lon = -lon
		s.problem("the longitude came without its minus sign and was taken as west")
	case served(lon, lat) || served(lon, -lat):
		lat, lon = lon, -math.Abs(lat)
		s.problem("latitude and longitude came swapped and were put back")
	default:
		s.problem("coordinates %s, %s are not in North America and were left out", v[fLat], v[fLon])
		return
	}

	s.Fix = Fix{
		Lat: lat, Lon: lon,
		UncertaintyM:         max(parseDecimal(v[fUncertainty]), 0),
		AltitudeM:            parseDecimal(v[fAltitude]),
		AltitudeUncertaintyM: max(parseDecimal(v[fAltitudeError]), 0),
		Method:               v[fMethod],
		Tower:                kind.towerFix || strings.EqualFold(v[fFixOf], "tower"),
	}
	if confidence := parseDecimal(v[fConfidence]); confidence > 0 && confidence <= 100 {
		s.Fix.ConfidencePct = confidence
	}
}

func parseDecimal(s string) float64 {
	if s == "" {
		return 0
	}
	x, err := strconv.ParseFloat(s, 64)
	if err != nil {
		return 0
	}
	return x
}

// parseDegrees also takes the form without a point, whose last six digits are the fraction.
func parseDegrees(s string) float64 {
	x := parseDecimal(s)
	if len(s) >= 8 && !strings.Contains(s, ".") {
		return x / 1e6
	}
	return x
}

// served reports whether a point lies where the North American Numbering Plan does.
func served(lat, lon float64) bool {
	within := func(south, north, west, east float64) bool {
		return south <= lat && lat <= north && west <= lon && lon <= east
	}
	return within(10, 84, -180, -50) || // the continent, Hawaii and the Caribbean
		within(51, 54, 172, 180) || // the far Aleutians
		within(13, 21, 144, 147) || // Guam and the Northern Marianas
		within(-15, -11, -172, -168) // American Samoa
}
