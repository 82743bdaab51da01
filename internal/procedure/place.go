package procedure

import (
	"spillway/internal/call"
)

// place is a location that a rule can choose.
type place struct {
	exists string // a condition, so that it can be tried on what is yet to be found out
	get    func(*facts) (call.Location, bool)
}

var places = map[string]place{
	"caller":  {`caller_address != ""`, func(f *facts) (call.Location, bool) { return f.told(qCallerAddress, call.SourceCaller) }},
	"carrier": {`carrier_address != ""`, func(f *facts) (call.Location, bool) { return f.told(qCarrierAddress, call.SourceCarrier) }},
	"address": {`has_address`, func(f *facts) (call.Location, bool) { return f.Record.ServiceAddress() }},
	"fix":     {`has_fix`, func(f *facts) (call.Location, bool) { return f.Record.Fix() }},
	"tower":   {`true`, func(f *facts) (call.Location, bool) { return f.Record.Cell() }},
	"nearest": {`nearest_m < 1e9`, nearest},
	"profile": {`profile_address != ""`, registered},
	"history": {`history_near == "yes"`, earlierNear},
}

// guess is a place where the caller may be.
func guess(source string, address call.Address, at call.Point) call.Location {
	return call.Location{Describes: call.OfCaller, Source: source, Inferred: true, Address: address, Lat: at.Lat, Lon: at.Lon}
}

func (f *facts) told(question int, source string) (call.Location, bool) {
	if report, found := f.Record.Report(source); found {
		return report, true
	}
	l := guess(source, call.Address{Street: f.Seen[question]}, call.Point{})
	l.Inferred = source != call.SourceCaller
	return l, true
}

func registered(f *facts) (call.Location, bool) {
	p := f.Record.Profile
	if _, typed := f.Record.Observations[call.KeyProfileAddress]; typed || p == nil {
		return f.told(qProfileAddress, call.SourceProfile)
	}
	return guess(call.SourceProfile, p.Address, call.Point{Lat: p.Lat, Lon: p.Lon}), true
}

func nearest(f *facts) (call.Location, bool) {
	n := f.Record.Map.Nearest
	return guess(call.SourceMap, n.Address, n.Point), true
}

// earlierNear returns the place of the latest call that was near, or better, of the latest with an address.
func earlierNear(f *facts) (best call.Location, found bool) {
	for _, e := range f.Record.History {
		if l := e.Location; isAnAddress(l) && nearness(e.Proximity) == call.Yes && (!found || best.Address.Street == "" && l.Address.Street != "") {
			best, found = guess(call.SourceHistory, l.Address, l.Point()), true
			best.At, best.UncertaintyM = l.At, l.UncertaintyM
		}
	}
	return best, found
}
