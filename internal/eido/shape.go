package eido

import (
	"slices"

	"spillway/internal/call"
	"spillway/internal/words"
)

// The reference systems and units of RFC 5491, section 5.
const (
	in2D      = ` srsName="urn:ogc:def:crs:EPSG::4326"`
	in3D      = ` srsName="urn:ogc:def:crs:EPSG::4979"`
	inMetres  = ` uom="urn:ogc:def:uom:EPSG::9001"`
	inDegrees = ` uom="urn:ogc:def:uom:EPSG::9102"`
)

// shape writes a location's shape, and reports whether that is flat. A solid is written only where the
// altitude and its uncertainty are both known: any other would make one of them up.
func shape(l call.Location) (gml markup, isFlat bool) {
	centre := call.Point{Lat: l.Lat, Lon: l.Lon}
	s := call.Shape{Points: []call.Point{centre}, SemiMajorM: l.UncertaintyM, SemiMinorM: l.UncertaintyM}
	if l.Shape != nil && len(l.Shape.Points) > 0 {
		s, centre = *l.Shape, l.Shape.Points[0]
	}
	isSolid := l.AltitudeErrorM > 0
	flat, raised := position(centre), position(centre, l.AltitudeM)
	axes := join(metres("gs:semiMajorAxis", s.SemiMajorM), metres("gs:semiMinorAxis", s.SemiMinorM))
	orientation := degrees("gs:orientation", s.OrientationDeg)

	switch {
	case s.Type == "arc_band":
		return element("gs:ArcBand"+in2D, flat, metres("gs:innerRadius", s.InnerRadiusM), metres("gs:outerRadius", s.OuterRadiusM),
			degrees("gs:startAngle", s.StartDeg), degrees("gs:openingAngle", s.OpeningDeg)), true
	case s.Type == "prism" && isSolid:
		base := element("gml:Polygon", ring(s.Points, l.AltitudeM-s.HeightM/2))
		return element("gs:Prism"+in3D, element("gs:base", base), metres("gs:height", s.HeightM)), false
	case s.Type == "prism", s.Type == "polygon":
		return element("gml:Polygon"+in2D, ring(s.Points)), true
	case s.Type == "sphere" && isSolid:
		return element("gs:Sphere"+in3D, raised, metres("gs:radius", s.OuterRadiusM)), false
	case l.UncertaintyM == 0:
		return point(l), false
	case isSolid:
		return element("gs:Ellipsoid"+in3D, raised, axes, metres("gs:verticalAxis", l.AltitudeErrorM), orientation), false
	case s.Type == "ellipse", s.Type == "ellipsoid":
		return element("gs:Ellipse"+in2D, flat, axes, orientation), true
	}
	return element("gs:Circle"+in2D, flat, metres("gs:radius", l.UncertaintyM)), true
}

func point(l call.Location) markup {
	p := call.Point{Lat: l.Lat, Lon: l.Lon}
	if l.AltitudeM == 0 {
		return element("gml:Point"+in2D, position(p))
	}
	return element("gml:Point"+in3D, position(p, l.AltitudeM))
}

// ring closes a polygon by repeating its first corner.
func ring(corners []call.Point, altitudeM ...float64) markup {
	corner := func(p call.Point) markup { return position(p, altitudeM...) }
	return element("gml:exterior", element("gml:LinearRing", each(slices.Concat(corners, corners[:1]), corner)))
}

func position(p call.Point, altitudeM ...float64) markup {
	values := []string{decimal(p.Lat), decimal(p.Lon)}
	for _, altitude := range altitudeM {
		values = append(values, decimal(altitude))
	}
	return leaf("gml:pos", words.Join(" ", values...))
}

func metres(tag markup, value float64) markup  { return leaf(tag+inMetres, decimal(value)) }
func degrees(tag markup, value float64) markup { return leaf(tag+inDegrees, decimal(value)) }
