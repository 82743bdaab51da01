package spill

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/feed"
	"spillway/internal/words"
)

// expectSame has a second Spillway read a record's spill.
func expectSame(t *testing.T, layout *ali.Layout, first call.Record) {
	t.Helper()
	w := newWriter(defaults(layout.Name()))
	spill := w.compose(&first)
	spill.Stamp = time.Unix(1e9, 0)
	events, _ := feed.New("cpe", ali.Layouts(), ali.Habits{}).Receive(w.encode(ali.Frame{Position: "01", Text: layout.Write(spill)}), 0)
	second := newTracker().Apply(call.Moment{}, events[0])[0].Record

	// 30w has a wireless callback in the detail's columns, so the detail is among the comments.
	if a := &second.Location.Address; a.Detail == "" && second.Kind == call.Wireless && layout.Name() == "30w" {
		a.Detail = words.If(second.Comments == first.Location.Address.Detail, second.Comments)
	}
	if got, want := essentials(second.Facts), essentials(first.Facts); got != want || second.Inferred {
		t.Fatalf("in %s:\n got %s\nwant %s\n%s", layout.Name(), got, want, second.Raw)
	}
}

func essentials(f call.Facts) string {
	c, l, tower := f.Caller, f.Location, f.Tower
	if tower.Detail = ""; l.Address != (call.Address{}) { // a spill has one address
		tower = call.Address{}
	}
	return fmt.Sprintf("callback %s %v, pANI %s, %s at %.6f %.6f within %g, %v, tower %v",
		c.Callback, c.CanCallBack, c.PANI, l.Describes, l.Lat, l.Lon, l.UncertaintyM, l.Address, tower)
}

func TestSecondSpillwayReadsEachCapture(t *testing.T) {
	paths, _ := filepath.Glob("../../../testdata/spills/*")
	revisions := 0
	for _, path := range paths {
		capture, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(path, ".expected.") {
			continue
		}
		first, tracker := feed.New("cpe", ali.Layouts(), ali.Habits{}), newTracker()
		events, _ := first.Receive(capture, 0)
		for _, event := range append(events, first.Flush()...) {
			for _, change := range tracker.Apply(call.Moment{}, event) {
				for _, layout := range ali.Layouts() {
					expectSame(t, layout, *change.Record)
				}
				revisions++
			}
		}
	}
	if t.Log(revisions, "revisions"); revisions == 0 {
		t.Error("no captures")
	}
}

func newTracker() *call.Tracker {
	calls := 0
	return call.NewTracker(call.Rules{IdleTimeout: time.Hour, PANIWindow: time.Minute}, func() string { calls++; return fmt.Sprint(calls) })
}

func TestSecondSpillwayReadsAnyCall(t *testing.T) {
	for _, layout := range ali.Layouts() {
		random := rand.New(rand.NewPCG(911, 6))
		for range 2000 {
			expectSame(t, layout, anyCall(random))
		}
	}
}

// anyCall draws each part on its own, so a class may well disagree with the location, as after a rebid.
func anyCall(random *rand.Rand) (r call.Record) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	address := func() call.Address {
		return call.Address{
			HouseNumber: pick("", "7", "1204", "12 1/2", "N8W1234", "400 B"), Detail: pick("", "APT 4B"), Community: "ALDER FLATS", State: pick("", "CO"),
			Street: pick("ELM ST", "W LARKSPUR LN", "N Main Street", "COUNTY ROAD 123 NE", "OLD SABLE CREEK CANYON RIM PKWY SW", "E ST"),
		}
	}
	r.Kind = call.Kind(pick("wireline", "wireless", "voip", "telematics", "text", "unknown"))
	r.Class = pick("", "", "RESD", "BUSN", "WRLS", "WPH1", "WPH2", "WDL2", "VOIP", "TLMA", "TEXT", "H", "XYZ")
	r.Provider = call.Provider{ID: pick("", "ACME", "ONSTR"), Name: pick("", "ACME WIRELESS")}
	r.Caller = call.Caller{Callback: pick("", "3035550101", "3035550101", "9115550101"), Name: pick("", "SAMPLE, RESIDENT")}
	if r.Caller.CanCallBack = call.Dialable(r.Caller.Callback); r.Kind != call.Wireline {
		r.Caller.PANI = pick("", "3035110177", "3035550177")
	}

	l := &r.Location
	if random.IntN(3) > 0 {
		l.Describes = call.Subject(pick("caller", "tower"))
		l.Lat, l.Lon = 20+float64(random.IntN(50e6))/1e6, -60-float64(random.IntN(110e6))/1e6
		l.UncertaintyM, l.ConfidencePct = float64(random.IntN(30000))/10, float64(random.IntN(100))
	}
	if l.Describes != call.OfTower && random.IntN(2) == 0 {
		l.Describes, l.Address = call.OfCaller, address()
	}
	if random.IntN(2) == 0 {
		r.Tower = address()
	}
	return r
}
