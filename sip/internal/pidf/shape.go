package pidf

import (
	"cmp"
	"errors"
	"fmt"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// A shapeReader reduces a shape to a circle on the ground that encloses it, and a range of altitude
// (RFC 7459, sections 5.1 to 5.3).
type shapeReader func(*xmltree.Node) (call.Location, error)

// shapes are those of RFC 5491, section 5.2.
var shapes = map[string]shapeReader{
	"point": point, "circle": circle, "ellipse": ellipse, "arcband": arcBand,
	"polygon": polygon, "sphere": sphere, "ellipsoid": ellipsoid, "prism": prism,
}

func readShape(shape *xmltree.Node, read shapeReader) (call.Location, error) {
	if !shape.Whole() {
		return call.Location{}, errors.New("it is cut short")
	}
	for _, name := range referenceSystems(shape) {
		if code := epsgCode(name); code != wgs84In2D && code != wgs84In3D {
			return call.Location{}, fmt.Errorf("it is in the unknown reference system %.60q", name)
		}
	}
	l, err := read(shape)
	if err == nil && l.Lat == 0 && l.Lon == 0 { // an area drawn round a position that was never set
		err = errNowhere
	}
	return l, err
}

func point(shape *xmltree.Node) (call.Location, error) {
	p, err := centre(shape)
	return call.Location{Lat: p.Lat, Lon: p.Lon, AltitudeM: p.altitudeM}, err
}

func circle(shape *xmltree.Node) (call.Location, error) {
	l, err := point(shape)
	m := measures{shape, err}
	l.UncertaintyM = m.length("radius")
	return l, m.err
}

func sphere(shape *xmltree.Node) (call.Location, error) {
	l, err := circle(shape)
	l.Shape = &call.Shape{Type: "sphere", Points: []call.Point{{Lat: l.Lat, Lon: l.Lon}}, OuterRadiusM: l.UncertaintyM}
	if hasAltitude(shape) {
		l.AltitudeErrorM = l.UncertaintyM
	}
	return l, err
}

func ellipse(shape *xmltree.Node) (call.Location, error) {
	l, err := point(shape)
	m := measures{shape, err}
	l.Shape = &call.Shape{
		Type: "ellipse", Points: []call.Point{{Lat: l.Lat, Lon: l.Lon}},
		SemiMajorM: m.length("semiMajorAxis"), SemiMinorM: m.length("semiMinorAxis"), OrientationDeg: m.bearing("orientation"),
	}
	l.UncertaintyM = max(l.Shape.SemiMajorM, l.Shape.SemiMinorM) // even if the sender has them the wrong way round
	return l, m.err
}

func ellipsoid(shape *xmltree.Node) (call.Location, error) {
	l, err := ellipse(shape)
	m := measures{shape, err}
	l.Shape.Type = "ellipsoid"
	if vertical := m.length("verticalAxis"); hasAltitude(shape) {
		l.AltitudeErrorM = vertical
	}
	return l, m.err
}

// hasAltitude keeps an error from standing beside an altitude of 0 that nobody gave.
func hasAltitude(shape *xmltree.Node) bool { return len(coordinates(shape.Child("pos"))) == 3 }

func arcBand(shape *xmltree.Node) (call.Location, error) {
	origin, err := centre(shape)
	m := measures{shape, err}
	band := &call.Shape{
		Type: "arc_band", Points: []call.Point{origin.Point},
		InnerRadiusM: m.length("innerRadius"), OuterRadiusM: m.length("outerRadius"),
		StartDeg: m.bearing("startAngle"), OpeningDeg: m.opening("openingAngle"),
	}
	switch {
	case m.err != nil:
		return call.Location{}, m.err
	case band.OuterRadiusM == 0 || band.OuterRadiusM < band.InnerRadiusM:
		return call.Location{}, errors.New("its outer radius is not beyond its inner one")
	case band.OpeningDeg == 0:
		return call.Location{}, errors.New("its opening angle is 0, which may mean a line or a whole ring")
	}
	middle, radius := encloseArcBand(band)
	return call.Location{Lat: middle.Lat, Lon: middle.Lon, UncertaintyM: radius, AltitudeM: origin.altitudeM, Shape: band}, nil
}

func polygon(shape *xmltree.Node) (call.Location, error) {
	ring, err := corners(shape)
	if err != nil {
		return call.Location{}, err
	}
	outline := &call.Shape{Type: "polygon"}
	lowest, highest := ring[0].altitudeM, ring[0].altitudeM
	for _, corner := range ring {
		outline.Points = append(outline.Points, corner.Point)
		lowest, highest = min(lowest, corner.altitudeM), max(highest, corner.altitudeM)
	}
	middle, radius := enclosePolygon(outline.Points)
	if radius > maxLengthM {
		return call.Location{}, fmt.Errorf("it reaches over %d km from its centre", maxLengthM/1000)
	}
	return call.Location{
		Lat: middle.Lat, Lon: middle.Lon, UncertaintyM: radius,
		AltitudeM: (lowest + highest) / 2, AltitudeErrorM: (highest - lowest) / 2, Shape: outline,
	}, nil
}

// prism rises from its base whichever way the corners run: senders do not keep to counter-clockwise.
func prism(shape *xmltree.Node) (call.Location, error) {
	l, err := polygon(shape)
	m := measures{shape: shape}
	height := m.length("height")
	if err = cmp.Or(err, m.err); err != nil {
		return call.Location{}, err
	}
	l.Shape.Type, l.Shape.HeightM = "prism", height
	if baseHasAltitude(shape) {
		l.AltitudeM += height / 2
		l.AltitudeErrorM += height / 2
	}
	return l, nil
}

func baseHasAltitude(prism *xmltree.Node) bool {
	exterior := prism.Find("exterior")
	if list := exterior.Find("posList"); list != nil {
		return dimensions(list, prism) == 3
	}
	return len(coordinates(exterior.Find("pos"))) == 3
}
