package call

import (
	"cmp"
	"math"
	"reflect"
	"strings"
	"time"
)

// Location is one report of where a call comes from.
type Location struct {
	Describes  Subject   `json:"describes"`
	At         time.Time `json:"at,omitzero"`
	MeasuredAt time.Time `json:"measured_at,omitzero"` // by its sender's clock
	Source     string    `json:"source,omitempty"`
	Method     string    `json:"method,omitempty"`

	Lat            float64 `json:"lat,omitempty"`
	Lon            float64 `json:"lon,omitempty"`
	UncertaintyM   float64 `json:"uncertainty_m,omitempty"`
	ConfidencePct  float64 `json:"confidence_pct,omitempty"`
	AltitudeM      float64 `json:"altitude_m,omitempty"`
	AltitudeErrorM float64 `json:"altitude_uncertainty_m,omitempty"`
	SpeedMPS       float64 `json:"speed_mps,omitempty"`
	HeadingDeg     float64 `json:"heading_deg,omitempty"` // of travel; north is 360
	Address        Address `json:"address,omitzero"`
	Shape          *Shape  `json:"shape,omitempty"` // as it came, where that was more than a point or a circle

	Centroid bool `json:"centroid,omitempty"` // it is the middle of a cell's sector
	Inferred bool `json:"inferred,omitempty"` // whose it is, or how it was read, is a guess
	Damaged  bool `json:"damaged,omitempty"`  // from a frame that failed its check or was cut

	Listing Listing `json:"-"` // matters only while its dialog is up
}

// Listing is where a SIP message put a location among those that it gave, by value or by reference.
type Listing struct {
	Message string
	Rebid   int // how often the message's references had been asked again
	Place   int // 0 is the first, and the most wanted
}

// isBeside reports whether two locations were given together, however far apart they arrived.
func (l Listing) isBeside(other Listing) bool {
	return l.Message != "" && l.Message == other.Message && l.Rebid == other.Rebid
}

// Shape is an area or a volume (RFC 5491). The location's point and uncertainty are a circle round it.
type Shape struct {
	Type   string  `json:"type"`             // ellipse, arc_band, polygon, sphere, ellipsoid or prism
	Points []Point `json:"points,omitempty"` // the centre, or the corners without the first again

	SemiMajorM     float64 `json:"semi_major_m,omitempty"`
	SemiMinorM     float64 `json:"semi_minor_m,omitempty"`
	OrientationDeg float64 `json:"orientation_deg,omitempty"` // clockwise from north, as all angles are
	InnerRadiusM   float64 `json:"inner_radius_m,omitempty"`
	OuterRadiusM   float64 `json:"outer_radius_m,omitempty"`
	StartDeg       float64 `json:"start_deg,omitempty"`
	OpeningDeg     float64 `json:"opening_deg,omitempty"`
	HeightM        float64 `json:"height_m,omitempty"`
}

// Point is a place in WGS 84 degrees.
type Point struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Subject is what a location is the location of.
type Subject string

// The subjects.
const (
	OfCaller Subject = "caller"
	OfTower  Subject = "tower"
)

// Address is a street address.
type Address struct {
	HouseNumber string `json:"house_number,omitempty"`
	Street      string `json:"street,omitempty"`
	Detail      string `json:"detail,omitempty"`
	Community   string `json:"community,omitempty"`
	State       string `json:"state,omitempty"`
	County      string `json:"county,omitempty"`
	PostalCode  string `json:"postal_code,omitempty"`
	Country     string `json:"country,omitempty"`
	Landmark    string `json:"landmark,omitempty"` // the name of the place or its occupant
}

// worth ranks reports. Of two that rank alike, the later is better.
func (l Location) worth() int {
	if l.Source == SourceCaller { // it beats a tower, but a CAD must not lose the network's own fix to it
		return 12
	}
	worth := 0
	if l.Describes == OfCaller {
		worth += 4
	}
	if l.HasPoint() || l.Address.Street != "" {
		switch worth += 2; {
		case !l.Inferred: // a tower that is known beats a default that only stands for the caller
			worth += 8
		case l.assumesDatum():
			worth += 6
		}
	}
	if l.Describes != "" && !l.Damaged {
		worth++
	}
	return worth
}

// displaces reports whether a report that has just come is better than the best so far.
func (l Location) displaces(best Location) bool {
	switch {
	case l.Source == SourceCarrier: // it is where the bill goes
		return false
	case l.worth() != best.worth():
		return l.worth() > best.worth()
	case l.Source == SourceVEDS: // the network's own is the one that routed the call
		return best.Source == SourceVEDS
	case l.Listing.isBeside(best.Listing):
		return l.Listing.Place <= best.Listing.Place
	case l.Source == SourceFetched: // a slow answer can come after a newer fix
		return l.MeasuredAt.IsZero() || !l.MeasuredAt.Before(best.MeasuredAt)
	}
	return true
}

// outdoes judges the phone's own fix against the network's best report. A street address is better than
// any point. Of two fixes the closer wins, unless the other is later and shows that the caller has moved on.
func (l Location) outdoes(network Location) bool {
	const stale = time.Minute
	if l.worth() != network.worth() || network.Address.Street != "" {
		return l.worth() > network.worth()
	}
	later := cmp.Or(l.MeasuredAt, l.At).Sub(cmp.Or(network.MeasuredAt, network.At))
	switch {
	case l.outruns(network, later.Abs()):
		return false
	case later.Abs() > stale && l.metresBeyond(network) > 0:
		return later > 0
	}
	return cmp.Or(l.UncertaintyM, math.Inf(1)) <= cmp.Or(network.UncertaintyM, math.Inf(1))
}

// metresBeyond is the gap between the circles of two reports. It is 0 if either has no coordinates.
func (l Location) metresBeyond(other Location) float64 {
	if !l.HasPoint() || !other.HasPoint() {
		return 0
	}
	return max(l.Point().MetresTo(other.Point())-l.UncertaintyM-other.UncertaintyM, 0)
}

// isTold reports whether a person gave the report as an address. Any coordinates are the map's.
func (l Location) isTold() bool { return l.Source == SourceCaller || l.Source == SourceCarrier }

// IsDefault reports whether a location only served to route the call, or lost the method that would tell.
func (l Location) IsDefault() bool {
	return l.Inferred && l.isPIDF() && (IsDefaultMethod(l.Method) || l.Damaged)
}

// IsDefaultMethod reports whether a PIDF-LO method marks a stand-in, as NENA i3's "Default" does for
// a call that reached the network without a location.
func IsDefaultMethod(method string) bool {
	method = strings.ToLower(method)
	return strings.Contains(method, "default") || strings.Contains(method, "routing")
}

func (l Location) isPIDF() bool { return l.Source == SourceSIP || l.Source == SourceFetched }

// assumesDatum reports whether a report was truly measured, and all that is guessed is its reference system.
func (l Location) assumesDatum() bool {
	return l.Inferred && (l.isPIDF() || l.Source == SourceVEDS) && !l.IsDefault()
}

// isCarried reports whether the report came with a SIP call or from elsewhere, and so owes nothing to ALI.
func (l Location) isCarried() bool { return l.Source != "" && l.Source != SourceALI }

// isFix reports whether the report gives coordinates at which the caller was found.
func (l Location) isFix() bool {
	return l.Describes == OfCaller && l.Lat != 0 && !l.Damaged && !l.IsDefault() && !l.isTold()
}

// repeats reports whether two reports differ only in their time and listing.
func (l Location) repeats(earlier Location) bool {
	sameShape := l.Shape == earlier.Shape || reflect.DeepEqual(l.Shape, earlier.Shape)
	l.At, l.MeasuredAt, l.Shape, l.Listing = earlier.At, earlier.MeasuredAt, earlier.Shape, earlier.Listing
	return sameShape && l == earlier
}

// outruns reports whether two fixes of a caller are further apart than a vehicle goes in so long.
func (l Location) outruns(other Location, elapsed time.Duration) bool {
	if !l.isFix() || !other.isFix() {
		return false
	}
	const metresASecond, strayMetres = 70, 10_000
	return l.metresBeyond(other) > strayMetres+metresASecond*elapsed.Seconds()
}

// contradicts reports whether two addresses are of different places. Each is allowed some wrong
// characters, and any part may be missing, when one of them came in a damaged frame.
func (a Address) contradicts(b Address, damaged bool) bool {
	if a.Street == "" || b.Street == "" {
		return false
	}
	if !damaged {
		return a != b
	}
	const noise = 2
	wrong := 0
	for _, pair := range [][2]string{
		{a.HouseNumber, b.HouseNumber}, {a.Street, b.Street}, {a.Detail, b.Detail}, {a.Community, b.Community},
	} {
		if pair[0] != "" && pair[1] != "" {
			wrong += differingStretch(pair[0], pair[1])
		}
	}
	return wrong > noise
}

// differingStretch is the length of what is left of two strings without their common start and end.
func differingStretch(a, b string) int {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b))
}
