package atlas

import (
	"math"

	"spillway/internal/call"
)

const (
	earthRadiusM  = 6_371_008.8 // the mean, as in [call.Point.MetresTo]; the ellipsoid differs by 0.6% of a distance at most
	radian        = math.Pi / 180
	metresADegree = earthRadiusM * radian
)

func isOnEarth(p call.Point) bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 }

// squeeze is the length of a degree of longitude at a point, in degrees of latitude.
func squeeze(p call.Point) float64 { return max(math.Cos(p.Lat*radian), 1e-6) }

// moved is good for distances that are small beside the earth.
func moved(p call.Point, northM, eastM float64) call.Point {
	return call.Point{Lat: p.Lat + northM/metresADegree, Lon: p.Lon + eastM/metresADegree/squeeze(p)}
}

// packed is a point in half the space, to about a centimetre.
type packed struct{ lat, lon int32 }

const stepsADegree = 1e7

func pack(p call.Point) packed {
	return packed{int32(math.Round(p.Lat * stepsADegree)), int32(math.Round(p.Lon * stepsADegree))}
}

func (p packed) point() call.Point {
	return call.Point{Lat: float64(p.lat) / stepsADegree, Lon: float64(p.lon) / stepsADegree}
}

// key sorts equal points together.
func (p packed) key() uint64 { return uint64(uint32(p.lat))<<32 | uint64(uint32(p.lon)) }

// box is a range of latitudes and longitudes.
type box struct{ south, west, north, east float64 }

var noBox = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func boxOf(points ...call.Point) box {
	b := noBox
	for _, p := range points {
		b = b.with(box{p.Lat, p.Lon, p.Lat, p.Lon})
	}
	return b
}

func (b box) with(c box) box {
	return box{min(b.south, c.south), min(b.west, c.west), max(b.north, c.north), max(b.east, c.east)}
}

func (b box) meets(c box) bool {
	return b.south <= c.north && c.south <= b.north && b.west <= c.east && c.west <= b.east
}

func (b box) centre() call.Point {
	return call.Point{Lat: (b.south + b.north) / 2, Lon: (b.west + b.east) / 2}
}

func (b box) widened(metres float64) box {
	north := metres / metresADegree
	east := north / squeeze(b.centre())
	return box{b.south - north, b.west - east, b.north + north, b.east + east}
}

// closest returns the point of the box that is nearest to p in each of latitude and longitude.
func (b box) closest(p call.Point) call.Point {
	return call.Point{Lat: min(max(p.Lat, b.south), b.north), Lon: min(max(p.Lon, b.west), b.east)}
}

func (b box) gapM(c box) float64 {
	from := b.closest(c.centre())
	return from.MetresTo(c.closest(from))
}
