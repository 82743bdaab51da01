package adviser

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/procedure"
	"spillway/internal/show"
)

const number = "3035550175"

var (
	noon = time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC)
	town = &atlas.Settings{
		Addresses: []string{"../../testdata/map/addresses.csv"}, Boundaries: []string{"../../testdata/map/boundaries.geojson"},
		Jurisdiction: []string{"Sample County"}, Congested: []string{"../../testdata/map/congested.geojson"},
	}
)

// site is a tracker whose calls are reviewed as a replay's are.
type site struct {
	*call.Tracker
	now  call.Moment
	last call.Record
}

func newSite(t *testing.T, name string, s Settings) *site {
	t.Helper()
	p, err := procedure.Load(name, "")
	if name == "" {
		p, err = procedure.None, nil
	}
	s.Near = Near{FixM: 300, TowerM: 5000}
	a := &Replaying{Adviser: New(s, p), Note: func(note string) { t.Error(note) }}
	if err == nil {
		err = a.Load(a.Note)
	}
	if err != nil {
		t.Fatal(err)
	}
	calls := 0
	tracker := call.NewTracker(call.Rules{PANIWindow: time.Minute, IdleTimeout: time.Hour}, func() string { calls++; return strconv.Itoa(calls) })
	tracker.ReviewBy(a.Review)
	return &site{Tracker: tracker, now: call.Moment{Wall: noon}}
}

func (s *site) after(d time.Duration, event call.Event) *call.Record {
	s.now = call.Moment{Wall: s.now.Wall.Add(d), Elapsed: s.now.Elapsed + d}
	for _, change := range s.Apply(s.now, event) {
		s.last = *change.Record
	}
	return &s.last
}

func (s *site) observe(key, value string) *call.Record {
	return s.after(time.Second, call.Observed{ID: s.last.ID, From: call.RoleCallTaker, Values: map[string]string{key: value}})
}

func mobile(describes call.Subject, lat, lon, uncertaintyM float64) *call.Spill {
	return &call.Spill{Link: "cpe", Facts: call.Facts{
		Kind: call.Wireless, Position: "01", Caller: call.Caller{Callback: number, PANI: "3035110177"}, Raw: fmt.Sprint(describes, lat, lon),
		Location: call.Location{Describes: describes, Source: call.SourceALI, Lat: lat, Lon: lon, UncertaintyM: uncertaintyM},
	}}
}

var erase = call.Erase{Link: "cpe", Position: "01"}

func TestNothingIsLookedUpByANumberThatManyShare(t *testing.T) {
	a := New(Settings{History: &History{SharedNumbers: []Number{"3035550150"}}}, procedure.None)
	for _, c := range []struct {
		class, callback, main string
		kind                  call.Kind
		isOwn                 bool
	}{
		{"RESD", number, number, call.Wireline, true},
		{"WPH2", number, "", call.Wireless, true},
		{"PBXB", number, "3035550100", call.Wireline, true},
		{"PBXB", number, number, call.Wireline, false},
		{"CNTX", number, "", call.Wireline, false},
		{"COIN", number, "", call.Wireline, false},
		{"WPH2", "9115550175", "", call.Wireless, false},
		{"", "3035110177", "", call.Unknown, false},
		{"VOIP", "8885550100", "", call.VoIP, false},
		{"TELM", number, "", call.Telematics, false},
		{"BUSN", "3035550150", "", call.Wireline, false},
	} {
		r := &call.Record{Facts: call.Facts{Kind: c.kind, Class: c.class, Caller: call.Caller{Callback: c.callback, CanCallBack: call.Dialable(c.callback), MainNumber: c.main}}}
		if a.Review(r); (r.LookUps.History == call.Awaited) != c.isOwn {
			t.Errorf("%+v: %+v", c, r.LookUps)
		}
	}
}

func TestHistoryIsOfTheSameNumberAndSaysWhatIsNear(t *testing.T) {
	s := newSite(t, "distance-bands", Settings{})
	stranger := mobile(call.OfCaller, 38.93, -104.72, 5)
	stranger.Caller.Callback = "3035550111"
	for _, c := range []struct {
		wait  time.Duration
		spill *call.Spill
	}{
		{0, mobile(call.OfCaller, 38.93, -104.72, 5)}, // over a year ago
		{400 * 24 * time.Hour, mobile(call.OfCaller, 39.5, -104.72, 5)},
		{time.Hour, mobile(call.OfTower, 38.93, -104.72, 5)},
		{time.Hour, stranger}, // with the same pANI
		{time.Hour, mobile(call.OfCaller, 38.95, -104.72, 5)},
	} {
		s.after(c.wait, c.spill)
		s.after(time.Minute, erase)
	}
	tell := func(r *call.Record) string {
		return strings.Join(show.Findings(r), "\n")
	}
	s.after(time.Hour, mobile(call.OfTower, 38.93, -104.72, 2000))
	const want = "earlier: call 5, 38.950000, -104.720000 within 5 m (%s)\n" +
		"earlier: call 3, TOWER ONLY: 38.930000, -104.720000 within 5 m\nearlier: call 2, 39.500000, -104.720000 within 5 m (not near)"
	if r := s.observe("distress", "yes"); tell(r) != fmt.Sprintf(want, "near") || r.Advice.TypeCode != "952" || r.Advice.Location.Source != call.SourceHistory {
		t.Errorf("%s\n%+v", tell(r), r.Advice)
	}
	if r := s.after(time.Second, mobile(call.OfCaller, 38.93, -104.72, 10)); tell(r) != fmt.Sprintf(want, "not near") {
		t.Errorf("after a rebid:\n%s", tell(r))
	}
}

func TestUnsafeHoldsForADay(t *testing.T) {
	s := newSite(t, "hangup-open-line", Settings{})
	s.after(0, mobile(call.OfCaller, 38.93, -104.72, 5))
	s.observe(call.KeyUnsafe, call.Yes)
	for _, c := range []struct {
		wait time.Duration
		want bool
	}{{23 * time.Hour, true}, {2 * time.Hour, false}} {
		s.after(0, erase)
		if r := s.after(c.wait, mobile(call.OfCaller, 38.93, -104.72, 5)); r.Unsafe != c.want {
			t.Errorf("after %v more: %+v", c.wait, r.History)
		}
	}
}

func TestTheMapFollowsTheCallerAndNeverTheTower(t *testing.T) {
	for _, name := range []string{"hangup-open-line", ""} {
		s := newSite(t, name, Settings{Map: town})
		if r := s.after(0, mobile(call.OfTower, 39.01, -104.72, 5)); r.Map != nil || r.LookUps.Map != call.NoneFound {
			t.Errorf("of a tower: %+v", r.Map)
		}
		r := s.after(time.Second, mobile(call.OfCaller, 38.934030, -104.718851, 5))
		if got := show.Findings(r); got[0] != "map: 14 m from 12 West Larkspur Lane, Northfield CO; in Sample County" || r.Location.Address != (call.Address{}) {
			t.Errorf("%q, and the caller's own address is %+v", got, r.Location.Address)
		}
		if r = s.after(time.Minute, mobile(call.OfCaller, 38.922, -104.732, 5)); r.Map.Congested == "" || r.Advice != nil && r.Advice.TransferTo != "" {
			t.Errorf("in the mall: %+v", r.Map)
		}
		r = s.after(time.Minute, mobile(call.OfCaller, 39.0001, -104.72, 50))
		if a := r.Advice; a.TransferTo != "North County" || !strings.Contains(a.Steps[0], "has left") || !strings.Contains(a.Steps[0], "close to the boundary") {
			t.Errorf("over the line: %+v", a)
		}
		s.after(0, erase)
		if a := s.after(time.Hour, mobile(call.OfCaller, 39.02, -104.72, 50)).Advice; !strings.HasSuffix(a.Steps[0], "to North County.") || !strings.Contains(a.Steps[0], "is outside") {
			t.Errorf("from outside: %+v", a)
		}
	}
}

func TestAStreetAddressIsFoundOnTheMap(t *testing.T) {
	house := mobile(call.OfCaller, 0, 0, 0)
	house.Kind, house.Location.Address = call.Wireline, call.Address{HouseNumber: "12", Street: "W LARKSPUR LN"}
	r := newSite(t, "", Settings{Map: town}).after(0, house)
	if m := r.Map; m.AddressAt.MetresTo(call.Point{Lat: 38.934030, Lon: -104.718851}) > 15 || m.Jurisdiction != "Sample County" || m.Nearest != nil || r.Location.HasPoint() {
		t.Errorf("%+v", r.Map)
	}
}

func TestAnAddressThatAPersonGivesIsAReportWithItsSource(t *testing.T) {
	s := newSite(t, "distance-bands", Settings{Map: town})
	tell := func(r *call.Record) string {
		var sources []string
		for _, l := range r.Locations {
			sources = append(sources, l.Source)
		}
		return fmt.Sprint(sources, " best ", r.Location.Source, ", ", r.Advice.TypeCode, " at ", r.Advice.Location.Source, " ", r.Advice.Location.Address.HouseNumber)
	}
	s.after(0, mobile(call.OfTower, 38.93, -104.72, 2000))
	s.observe("distress", "yes")
	for _, c := range []struct{ key, value, want string }{
		{"carrier_address", "1 Nowhere Rd", "[ali carrier] best ali, AU at ali "},
		{"carrier_address", "12 W Larkspur Ln", "[ali carrier] best ali, 952 at carrier 12"},
		{"caller_address", "40 Oak St, Northfield", "[ali carrier caller] best caller, 952 at caller 40"},
		{"caller_address", "14 Oak St, Northfield", "[ali carrier caller] best caller, 952 at caller 14"},
		{"carrier_address", "none", "[ali caller] best caller, 952 at caller 14"},
		{"caller_address", "", "[ali] best ali, AU at ali "},
		{"caller_address", "14 Oak St", "[ali caller] best caller, 952 at caller 14"},
	} {
		if got := tell(s.observe(c.key, c.value)); got != c.want {
			t.Errorf("%s=%s: %s, want %s", c.key, c.value, got, c.want)
		}
	}
	if got := tell(s.after(time.Second, mobile(call.OfCaller, 38.93, -104.72, 9))); got != "[ali caller ali] best ali, 952 at caller 14" {
		t.Errorf("after a rebid: %s", got)
	}
}

func TestAFaultInAReplaysOwnLookUpsCostsOnlyTheAdvice(t *testing.T) {
	var r call.Record
	if warnings := new(Replaying).Review(&r); len(warnings) != 1 || r.Advice.Status != call.Undecided {
		t.Errorf("got %q and %+v", warnings, r.Advice)
	}
}
