package call

import (
	"math"
	"slices"
)

// Fix returns the best coordinates at which the caller's phone was found.
func (r *Record) Fix() (Location, bool) { return r.best(Location.isFix) }

// ServiceAddress returns the street address at which the network says that the caller is.
func (r *Record) ServiceAddress() (Location, bool) {
	return r.best(func(l Location) bool {
		return l.Describes == OfCaller && l.Address.Street != "" && !l.isTold() && !l.IsDefault()
	})
}

// Cell returns where the tower is that carries the call, as far as that is known.
func (r *Record) Cell() (Location, bool) {
	l, _ := r.best(func(l Location) bool { return l.Describes == OfTower })
	if l.Describes = OfTower; l.Address == (Address{}) {
		l.Address = r.Tower
	}
	return l, l.HasPoint() || l.Address != Address{}
}

// best returns the best report of some kind.
func (r *Record) best(isWanted func(Location) bool) (best Location, found bool) {
	if r.Location.Describes != "" && isWanted(r.Location) {
		return r.Location, true
	}
	for _, l := range r.Locations {
		if isWanted(l) && l.displaces(best) {
			best, found = l, true
		}
	}
	return best, found
}

// reconcile chooses between the network's best report and the phone's latest. They come by turns, so the later is not the better.
func (r *Record) reconcile() {
	const noticeableM = 1000
	r.Location = Location{}
	r.Location, _ = r.best(func(l Location) bool { return l.Source != SourceDevice })
	device, found := r.Report(SourceDevice)
	if found && r.Location.Describes == OfCaller && device.metresBeyond(r.Location) > noticeableM {
		r.warn(disagreement)
	}
	if found && device.outdoes(r.Location) {
		r.Location = device
	}
}

const disagreement = "the device location service and the network place the caller far apart: confirm the location"

// isBeyondItsCell reports whether no phone on this call could be at a fix.
func (r *Record) isBeyondItsCell(fix Location) bool {
	const widestCellM = 100_000
	cell, _ := r.Cell()
	return fix.metresBeyond(cell) > widestCellM
}

// dropReports removes the location reports of a source.
func (r *Record) dropReports(source string) {
	if _, has := r.Report(source); !has {
		return
	}
	r.Locations = slices.DeleteFunc(slices.Clone(r.Locations), func(l Location) bool { return l.Source == source })
	if r.Location.Source == source {
		r.reconcile()
	}
}

// HasPoint reports whether the report has coordinates.
func (l Location) HasPoint() bool { return l.Lat != 0 || l.Lon != 0 }

// Point returns its coordinates.
func (l Location) Point() Point { return Point{l.Lat, l.Lon} }

// MetresTo is the distance over the ground to another point.
func (p Point) MetresTo(q Point) float64 {
	const earthRadiusM, radians = 6_371_008.8, math.Pi / 180
	north, east := math.Sin((q.Lat-p.Lat)*radians/2), math.Sin((q.Lon-p.Lon)*radians/2)
	return 2 * earthRadiusM * math.Asin(min(math.Sqrt(north*north+math.Cos(p.Lat*radians)*math.Cos(q.Lat*radians)*east*east), 1))
}
