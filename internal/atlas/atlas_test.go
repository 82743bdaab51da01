package atlas

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

const townFolder = "../../testdata/map/"

var larkspur = call.Point{Lat: 38.934030, Lon: -104.718851}

func town(tb testing.TB) *Atlas {
	tb.Helper()
	return load(tb, Settings{
		Addresses: []string{townFolder + "addresses.csv"}, Roads: []string{townFolder + "roads.geojson"},
		Boundaries: []string{townFolder + "boundaries.geojson"}, Jurisdiction: []string{"sample county"},
		Congested: []string{townFolder + "congested.geojson"},
	})
}

func load(tb testing.TB, s Settings) *Atlas {
	tb.Helper()
	a, err := Load(s)
	if err != nil {
		tb.Fatal(err)
	}
	return a
}

// files writes each text to a file of its own. None has an extension, since the content tells the format.
func files(tb testing.TB, texts ...string) (paths []string) {
	tb.Helper()
	for _, text := range texts {
		path := filepath.Join(tb.TempDir(), "layer")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			tb.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}

func TestTown(t *testing.T) {
	a := town(t)
	for _, p := range []call.Point{larkspur, {Lat: 38.911204, Lon: -104.750112}, {Lat: 38.940517, Lon: -104.702265}, {Lat: 38.872210, Lon: -104.811305}} {
		nearest, _ := a.Nearest(p)
		territory, _ := a.Territory(p)
		_, congested := a.Congested(p)
		if nearest.Address.HouseNumber != "12" || nearest.DistanceM != 14.4 || territory.Name != "Sample County" || !territory.Ours || congested {
			t.Errorf("%v: %+v, %+v, congested %v", p, nearest, territory, congested)
		}
	}
	got, _ := a.Nearest(larkspur)
	want := call.Address{HouseNumber: "12", Street: "West Larkspur Lane", Community: "Northfield", County: "Sample County", State: "CO", PostalCode: "80921"}
	if diff := cmp.Diff(want, got.Address); diff != "" {
		t.Error(diff)
	}
	if p, ok := a.Find(ParseAddress("12 W Larkspur Ln Apt 4B, Northfield, CO 80921")); !ok || p != got.Point {
		t.Errorf("found %v, %v; want %v", p, ok, got.Point)
	}
	if got, _ := a.Territory(call.Point{Lat: 39.001, Lon: -104.7}); got != (Territory{Name: "North County", EdgeM: 111.2}) {
		t.Errorf("over the border: %+v", got)
	}
	if name, _ := a.Congested(call.Point{Lat: 38.922, Lon: -104.732}); name != "Northfield Mall" {
		t.Errorf("in the mall: %q", name)
	}
	if notes := a.Notes(); len(notes) > 0 {
		t.Error(notes)
	}
}

func TestNothingIsFoundWithoutData(t *testing.T) {
	for _, a := range []*Atlas{nil, load(t, Settings{})} {
		_, isNear := a.Nearest(larkspur)
		_, isFound := a.Find(call.Address{HouseNumber: "12", Street: "W Larkspur Ln"})
		_, hasTerritory := a.Territory(larkspur)
		_, isCongested := a.Congested(larkspur)
		if isNear || isFound || hasTerritory || isCongested || len(a.Notes()) > 0 {
			t.Error(isNear, isFound, hasTerritory, isCongested, a.Notes())
		}
		if diff := cmp.Diff(Sketch{[]SketchAddress{}, []SketchRoad{}, []SketchArea{}}, a.Around(larkspur, 500)); diff != "" {
			t.Error(diff)
		}
	}
}
