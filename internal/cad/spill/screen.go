package spill

import (
	"cmp"
	"strings"
	"time"

	"spillway/ali"
	"spillway/internal/call"
)

// writer makes screens of records.
//
// A spill has no field for whose its address and numbers are: its class of service says so, in a way
// that differs with the layout. So each class that might do is tried, by reading the screen back.
type writer struct {
	*Settings
	reader *ali.Reader
}

func newWriter(s *Settings) *writer { return &writer{s, ali.NewReader(s.Layout)} }

// compose returns a record's spill, without a time.
func (w *writer) compose(r *call.Record) ali.Spill {
	s := ali.Spill{
		Name: r.Caller.Name, Carrier: r.Provider.Name, CompanyID: r.Provider.ID, Pilot: r.Caller.MainNumber, ESN: r.ESN, PSAP: r.PSAP,
	}
	if t := r.Telematics; t != nil && t.Provider != "" {
		s.Name, s.Carrier = "", t.Provider
	}
	s.Callback, s.PANI = numbers(r.Caller)
	s.Address, s.Fix = locate(r)
	if s.NotFound = r.NotFound && s.Address == (ali.Address{}); s.NotFound {
		s.Address.Street = "NO RECORD FOUND"
	}
	const mostAgencies = 12
	for _, agency := range r.Agencies[:min(len(r.Agencies), mostAgencies)] {
		s.Agencies = append(s.Agencies, ali.Agency(agency))
	}
	w.spell(&s)

	read := w.classify(&s, r)
	if read.Name != "" && s.Name == "" && r.Kind != call.Telematics {
		s.Carrier = "" // under this class it would pass for the caller's name
	}
	w.annotate(&s, r, read)
	return s
}

// numbers returns those that a spill has columns for.
func numbers(c call.Caller) (callback, pani string) {
	const length, aniFailure = 10, 7
	if len(c.PANI) == length {
		pani = c.PANI
	}
	switch {
	case strings.HasPrefix(c.Callback, "+"):
	case ali.LooksLikePANI(c.Callback): // an INVITE does not say which its number is
		pani = cmp.Or(pani, c.Callback)
	case len(c.Callback) == length, len(c.Callback) == aniFailure && (c.Callback[:3] == "911" || c.Callback[:3] == "000"):
		callback = c.Callback
	}
	return callback, pani
}

// locate returns the best location. The tower's address stands in only where the caller has none.
func locate(r *call.Record) (ali.Address, ali.Fix) {
	l := r.Location
	for _, other := range r.Locations { // one SIP message may give an address and a point apart
		switch {
		case !cameTogether(l, other):
		case l.Address == call.Address{}:
			l.Address = other.Address
		case l.Lat == 0 && other.Lat != 0:
			other.Address = l.Address
			l = other
		}
	}

	notTheCallers := l.Describes != call.OfCaller || l.IsDefault()
	address := addressOf(l.Address, notTheCallers)
	fix := ali.Fix{
		Lat: l.Lat, Lon: l.Lon, UncertaintyM: l.UncertaintyM, ConfidencePct: l.ConfidencePct,
		AltitudeM: l.AltitudeM, AltitudeUncertaintyM: l.AltitudeErrorM, Method: l.Method, Tower: notTheCallers,
	}
	if !fix.Known() {
		fix = ali.Fix{}
	}
	if address == (ali.Address{}) {
		address = addressOf(r.Tower, true)
	}
	return address, fix
}

func cameTogether(a, b call.Location) bool {
	return a.Source != call.SourceALI && a.Source == b.Source && a.At.Equal(b.At) && a.Describes == b.Describes && a.Inferred == b.Inferred
}

func addressOf(a call.Address, isTower bool) ali.Address {
	if a.Street == "" {
		a.Detail = cmp.Or(a.Detail, a.Landmark)
	}
	address := ali.Address{HouseNumber: a.HouseNumber, Street: a.Street, Detail: a.Detail, Community: a.Community, State: a.State}
	if address == (ali.Address{State: a.State}) {
		return ali.Address{}
	}
	address.Tower = isTower
	return address
}

// classify gives a spill the first class under which it says nothing false, and returns how it is read.
func (w *writer) classify(s *ali.Spill, r *call.Record) ali.Spill {
	own, classes := w.spelt(r.Class), w.classes(*s, r)
	for _, mayLoseANumber := range []bool{false, true} {
		for i, class := range append([]string{own}, classes...) {
			if s.Class = class; class == "" {
				continue
			}
			read := w.readBack(*s)
			suits := read.Service != ""
			if i == 0 { // the class that it came with may be unknown, but cannot then say that something is a tower's
				suits = call.Kind(read.Service) == r.Kind || !suits && r.Kind == call.Unknown && !hasTower(*s)
			}
			if suits && isTrue(read, *s) && (mayLoseANumber || read.Callback == s.Callback && read.PANI == s.PANI) {
				return read
			}
		}
	}

	// The layout has no way to say it, so what would mislead is left out.
	if s.Class = classes[0]; s.Address.Tower {
		s.Address = ali.Address{}
	}
	if s.Fix.Tower {
		s.Fix = ali.Fix{}
	}
	read := w.readBack(*s)
	if read.Callback != "" && read.Callback != s.Callback {
		s.PANI = ""
	}
	return read
}

// classes returns those that might suit a spill, best first. The last is for a layout with one column.
func (w *writer) classes(s ali.Spill, r *call.Record) []string {
	var own []string
	switch hasAddress := s.Address != (ali.Address{}) && !s.NotFound; {
	case hasTower(s) && s.Fix.Known() && !s.Fix.Tower:
		return []string{"WPH2", "H"}
	case hasTower(s):
		return []string{"WPH1", "G"}
	case hasAddress: // VOIP is known from real feeds, as WDL2 is not, and leaves an apartment its columns
		own = []string{"VOIP", "WDL2", "1"}
	case s.Fix.Known():
		own = []string{"WPH2", "H"}
	case r.Kind == call.Wireless:
		own = []string{"WRLS", "8"}
	default:
		own = []string{"VOIP", "WRLS", "8"}
	}
	switch {
	case r.Kind == call.Telematics:
		return append([]string{strings.ToUpper(w.TelematicsClass)}, own...)
	case r.Kind == call.Text:
		return append([]string{strings.ToUpper(w.TextClass)}, own...)
	case r.Kind == call.Wireline && s.PANI == "" && s.Pilot != "":
		return append([]string{"BUSN"}, own...)
	case r.Kind == call.Wireline && s.PANI == "":
		return append([]string{"RESD"}, own...)
	}
	return own
}

func hasTower(s ali.Spill) bool { return s.Address.Tower || s.Fix.Tower }

func (w *writer) readBack(s ali.Spill) ali.Spill {
	s.Stamp = time.Unix(0, 0) // any will do, but a blank first line would not be counted
	s.Fix.Tower = false       // the class must say so by itself: few CADs read the word
	return w.reader.Read(ali.Frame{Text: w.Layout.Write(s)})
}

// isTrue reports whether what is read of a spill is so. It may be less than all.
func isTrue(read, s ali.Spill) bool {
	return (read.Callback == "" || read.Callback == s.Callback) && (read.PANI == "" || read.PANI == s.PANI) &&
		(read.Address == ali.Address{} || read.Address.Tower == s.Address.Tower) &&
		(!read.Fix.Known() || read.Fix.Tower == s.Fix.Tower)
}
