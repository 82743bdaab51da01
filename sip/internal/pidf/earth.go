package pidf

import (
	"math"

	"spillway/internal/call"
)

const degree = math.Pi / 180

// The WGS 84 ellipsoid.
const (
	equatorialRadiusM = 6_378_137
	flattening        = 1 / 298.257223563
	eccentricity2     = flattening * (2 - flattening)
)

// vector is in metres from the Earth's centre (RFC 7459, appendix A), where neither the
// antimeridian nor a pole is a special case.
type vector struct{ x, y, z float64 }

func (v vector) plus(times float64, w vector) vector {
	return vector{v.x + times*w.x, v.y + times*w.y, v.z + times*w.z}
}

func (v vector) dot(w vector) float64 { return v.x*w.x + v.y*w.y + v.z*w.z }

// primeVertical is the ellipsoid's radius of curvature across the meridian.
func primeVertical(sinLat float64) float64 {
	return equatorialRadiusM / math.Sqrt(1-eccentricity2*sinLat*sinLat)
}

func toVector(p call.Point) vector {
	sinLat, cosLat := math.Sincos(p.Lat * degree)
	sinLon, cosLon := math.Sincos(p.Lon * degree)
	n := primeVertical(sinLat)
	return vector{n * cosLat * cosLon, n * cosLat * sinLon, n * (1 - eccentricity2) * sinLat}
}

// toPoint returns the point on the ground below or above a vector, to a centimetre.
func toPoint(v vector) call.Point {
	fromAxis := math.Hypot(v.x, v.y)
	lat := math.Atan2(v.z, fromAxis)
	for range 5 { // each round divides the error by about 150
		sinLat := math.Sin(lat)
		lat = math.Atan2(v.z+eccentricity2*primeVertical(sinLat)*sinLat, fromAxis)
	}
	rounded := func(radians float64) float64 { return math.Round(radians/degree*1e7) / 1e7 }
	return call.Point{Lat: rounded(lat), Lon: rounded(math.Atan2(v.y, v.x))}
}

// distanceM is along the ground: the chord, bent to the Earth's radius.
func distanceM(a, b call.Point) float64 {
	chord := toVector(a).plus(-1, toVector(b))
	return 2 * equatorialRadiusM * math.Asin(min(1, math.Sqrt(chord.dot(chord))/(2*equatorialRadiusM)))
}

// plane touches the Earth at its origin.
type plane struct{ origin, east, north vector }

func planeAt(p call.Point) plane {
	sinLat, cosLat := math.Sincos(p.Lat * degree)
	sinLon, cosLon := math.Sincos(p.Lon * degree)
	return plane{toVector(p), vector{-sinLon, cosLon, 0}, vector{-sinLat * cosLon, -sinLat * sinLon, cosLat}}
}

func (pl plane) offset(p call.Point) (eastM, northM float64) {
	v := toVector(p).plus(-1, pl.origin)
	return v.dot(pl.east), v.dot(pl.north)
}

func (pl plane) point(eastM, northM float64) call.Point {
	return toPoint(pl.origin.plus(eastM, pl.east).plus(northM, pl.north))
}
