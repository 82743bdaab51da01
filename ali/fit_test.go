package ali

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatIsTooWide(t *testing.T) {
	for _, tt := range []struct {
		spans string
		spill Spill
		want  string
	}{
		{"name 1-8", Spill{Name: "SAMPLE, RESIDENT"}, "SAMPLE,"},
		{"street 1-6, street 7-14", Spill{Address: Address{Street: "COUNTY ROAD 123"}}, "COUNTY ROAD"},
		{"detail 1-6", Spill{Address: Address{Detail: "APT 1204"}}, "APT"},
		{"detail 1-6", Spill{Address: Address{Detail: "APT 12 REAR"}}, "APT 12"},
		{"class 1", Spill{Class: "WPH2"}, ""},
		{"state 1-8", Spill{Address: Address{State: "Colorado"}}, ""},
		{"fire_phone 1-8", Spill{Agencies: []Agency{{Role: "fire", Phone: "3035550100"}}}, ""},
		{"house_number 1-9, house_suffix 11-12", Spill{Address: Address{HouseNumber: "12 1/2"}}, "12 1/2"},
		{"house_number 1-4, house_suffix 6-8", Spill{Address: Address{HouseNumber: "12045 1/2"}}, ""},
		{"lat 1-9, lon 11-19", Spill{Fix: Fix{Lat: 38.940517, Lon: -104.702265}}, "38.940517 -104.7023"},
		{"lat 1-9, lon 11-18", Spill{Fix: Fix{Lat: 38.940517, Lon: -104.702265}}, ""},
		{"uncertainty 1-3", Spill{Fix: Fix{Lat: 1, UncertaintyM: 12.01}}, "13"},
	} {
		source := "name: site\nspans:\n"
		for span := range strings.SplitSeq(tt.spans, ", ") {
			name, columns, _ := strings.Cut(span, " ")
			source += fmt.Sprintf("  - {line: 1, columns: %s, field: %s}\n", columns, name)
		}
		l, err := ParseLayout([]byte(source))
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.TrimSpace(l.Write(tt.spill)); got != tt.want {
			t.Errorf("%s: got %q, want %q", tt.spans, got, tt.want)
		}
	}
}
