package directory

import (
	"errors"
	"math"
)

// checkPoint passes WGS 84 degrees, and two zeros, which stand for none.
func checkPoint(lat, lon float64) error {
	const capeHorn = -56 // the longitudes of eastern North America, read as latitudes, lie south of it
	switch {
	case math.Abs(lat) > 360 || math.Abs(lon) > 360:
		return errors.New("lat and lon are projected, such as State Plane or UTM, or have lost their decimal points: give WGS 84 degrees")
	case (lat == 0) != (lon == 0):
		return errors.New("only one of lat and lon is given: give both or neither")
	case math.Abs(lat) <= 180 && math.Abs(lon) <= 90 && (lat > 90 || lat < capeHorn):
		return errors.New("lat and lon are swapped: exchange them")
	case math.Abs(lat) > 90 || math.Abs(lon) > 180:
		return errors.New("lat or lon is out of range: give degrees within 90 and 180 of zero")
	}
	return nil
}

// lacksMinus reports whether a point is in Asia where North America would be with the other sign.
// Guam and the western Aleutians lie further east.
func lacksMinus(lat, lon float64) bool { return lat > 17 && lon > 52 && lon < 144 }
