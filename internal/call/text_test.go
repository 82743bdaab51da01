package call

import "testing"

func TestTextersLocationIsACentroidUnlessItsMethodFindsThePhone(t *testing.T) {
	for method, want := range map[string]bool{
		"": true, "Cell": true, "Cell-ID": true, "Centroid": true, "Derived": true, "E-CID": true,
		"GPS": false, "Device-Assisted_A-GPS": false, "DBH": false, "OTDOA": false, "ELS-WiFi": false, "Manual": false, "Default": false,
	} {
		for _, inferred := range []bool{false, true} {
			if l := (Location{Describes: OfCaller, Method: method, Inferred: inferred}).texted(); l.Centroid != want || (l.Describes == OfTower) != want {
				t.Errorf("%q gives %+v", method, l)
			}
		}
	}
}
