package pidf

import (
	"math"

	"spillway/internal/call"
)

// encloseArcBand returns a band's centroid (RFC 7459, section 5.1.1.1) and the distance from there
// to its furthest corner (section 5.2). The centroid of a wide band lies outside the band.
func encloseArcBand(band *call.Shape) (centroid call.Point, radiusM float64) {
	inner, outer, half := band.InnerRadiusM, band.OuterRadiusM, band.OpeningDeg*degree/2
	shrink := 1.0
	if half > 1e-9 {
		shrink = math.Sin(half) / half
	}
	reach := shrink * 2 / 3 * (outer*outer + outer*inner + inner*inner) / (outer + inner)
	east, north := math.Sincos(band.StartDeg*degree + half)
	centroid = planeAt(band.Points[0]).point(reach*east, reach*north)

	// The plane draws a far centroid a little towards the origin, so measure from where it fell.
	reach = distanceM(band.Points[0], centroid)
	toCorner := func(radius float64) float64 {
		return math.Hypot(radius*math.Cos(half)-reach, radius*math.Sin(half))
	}
	return centroid, roundUp(max(toCorner(inner), toCorner(outer)))
}

// enclosePolygon returns the centroid of a polygon's area (RFC 7459, section 5.1.1.2) and the
// distance from there to its furthest corner (section 5.2).
func enclosePolygon(corners []call.Point) (centroid call.Point, radiusM float64) {
	var mean vector
	for _, corner := range corners {
		mean = mean.plus(1/float64(len(corners)), toVector(corner))
	}
	centroid = toPoint(mean)
	ground := planeAt(centroid)

	var twiceArea, east, north, reach float64
	for i, corner := range corners {
		x0, y0 := ground.offset(corner)
		x1, y1 := ground.offset(corners[(i+1)%len(corners)])
		cross := x0*y1 - x1*y0
		twiceArea, east, north = twiceArea+cross, east+(x0+x1)*cross, north+(y0+y1)*cross
		reach = max(reach, math.Hypot(x0, y0))
	}
	// A ring that is flat, or crosses itself, can have next to no area and a centroid anywhere.
	// The mean of its corners then stands.
	if east, north = east/(3*twiceArea), north/(3*twiceArea); math.Abs(twiceArea) > reach*reach/1000 && math.Hypot(east, north) <= reach {
		centroid = ground.point(east, north)
	}

	for _, corner := range corners {
		radiusM = max(radiusM, distanceM(centroid, corner))
	}
	return centroid, roundUp(radiusM)
}

// roundUp goes to a tenth of a metre, and upwards so that the circle still encloses the shape.
func roundUp(metres float64) float64 { return math.Ceil(metres*10) / 10 }
