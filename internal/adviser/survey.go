package adviser

import (
	"math"
	"slices"
	"strings"

	"spillway/internal/atlas"
	"spillway/internal/call"
)

// survey gives a record what the site's map says of it.
func (a *Adviser) survey(r *call.Record) (warnings []string) {
	site, was := a.atlas.Load(), r.Map
	switch {
	case a.settings.Map == nil:
		r.Map, r.LookUps.Map = nil, ""
		return nil
	case site == nil:
		r.LookUps.Map = call.Awaited
		return nil
	case site.err != nil:
		r.LookUps.Map = call.Unavailable
		return []string{"the map look-up failed: the site's map data cannot be used"}
	}

	var b call.Bearings
	if fix, found := r.Fix(); found {
		if nearest, found := site.data.Nearest(fix.Point()); found {
			b.Nearest = &nearest
		}
	}
	if address, _ := r.ServiceAddress(); !address.HasPoint() {
		if address = mapped(address, site.data); address.HasPoint() {
			b.AddressAt = new(address.Point())
		}
	}
	if here, found := whereIs(r, site.data); found {
		b.Congested, _ = site.data.Congested(here.Point())
		if t, known := site.data.Territory(here.Point()); known {
			b.Jurisdiction, b.Outside, b.NearBoundary = t.Name, !t.Ours, t.EdgeM < here.UncertaintyM
			b.Left = b.Outside && was != nil && (was.Left || !was.Outside && was.Jurisdiction != "")
		}
	}
	if r.Map, r.LookUps.Map = &b, call.Found; b == (call.Bearings{}) {
		r.Map, r.LookUps.Map = nil, call.NoneFound
	}
	return nil
}

// whereIs returns the caller's own position: where they say that they are, or else where the network does.
func whereIs(r *call.Record, site *atlas.Atlas) (call.Location, bool) {
	if told, _ := r.Report(call.SourceCaller); told.HasPoint() {
		return told, true
	}
	fix, hasFix := r.Fix()
	address, _ := r.ServiceAddress()
	if address = mapped(address, site); hasFix && (!address.HasPoint() || r.Location.Address.Street == "") {
		return fix, true
	}
	return address, address.HasPoint()
}

// mapped gives a bare address the map's coordinates, if it has them.
func mapped(l call.Location, site *atlas.Atlas) call.Location {
	if !l.HasPoint() && l.Address.Street != "" {
		at, _ := site.Find(l.Address)
		l.Lat, l.Lon = at.Lat, at.Lon
	}
	return l
}

// compare says of each place that the look-ups have found whether it is near the call as it now stands.
func (a *Adviser) compare(r *call.Record, site *atlas.Atlas) {
	carriers, hasCarriers := r.Report(call.SourceCarrier)
	if r.CarrierAddress = (call.Proximity{}); r.Profile == nil && len(r.History) == 0 && !hasCarriers {
		return
	}
	here, found := whereIs(r, site)
	reachM := float64(a.settings.Near.FixM) + here.UncertaintyM
	if !found && here.Address.Street == "" {
		here, _ = r.Cell()
		here, reachM = mapped(here, site), float64(a.settings.Near.TowerM)
	}
	to := func(there call.Location) call.Proximity {
		switch there = mapped(there, site); {
		case there.Describes != call.OfCaller || there.IsDefault():
		case here.HasPoint() && there.HasPoint():
			metres := here.Point().MetresTo(there.Point())
			return call.Proximity{Near: new(metres <= reachM+min(there.UncertaintyM, reachM)), DistanceM: math.Round(metres)}
		case here.Describes == call.OfCaller && isSameBuilding(here.Address, there.Address):
			return call.Proximity{Near: new(true)}
		}
		return call.Proximity{}
	}

	if r.CarrierAddress = to(carriers); r.Profile != nil {
		p := *r.Profile
		p.Proximity = to(call.Location{Describes: call.OfCaller, Address: p.Address, Lat: p.Lat, Lon: p.Lon})
		r.Profile = &p
	}
	r.History = slices.Clone(r.History)
	for i := range r.History {
		r.History[i].Proximity = to(r.History[i].Location)
	}
}

func isSameBuilding(a, b call.Address) bool {
	same := strings.EqualFold
	return a.Street != "" && same(a.Street, b.Street) && same(a.HouseNumber, b.HouseNumber) &&
		(a.Community == "" || b.Community == "" || same(a.Community, b.Community))
}
