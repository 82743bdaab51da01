package directory

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

const fix = `{"lat":39.5,"lon":-104.5`

func locate(t *testing.T, status int, body string) (*call.Location, error) {
	t.Helper()
	locator, err := NewLocator(DeviceSettings{Service: Service{URL: serve(t, answering(status, body))}, MaxAge: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	locator.now = func() time.Time { return noon }
	return locator.Locate(t.Context(), number)
}

func TestDeviceAnswers(t *testing.T) {
	for body, want := range map[string]*call.Location{
		fix + `,"uncertainty_m":8,"confidence_pct":90,"altitude_m":1610,"altitude_uncertainty_m":3,"method":"GPS\n","measured_at":"2026-03-01T04:59:00-07:00"}`: {
			Describes: call.OfCaller, Source: "device", Method: "GPS", MeasuredAt: noon.Add(-time.Minute),
			Lat: 39.5, Lon: -104.5, UncertaintyM: 8, ConfidencePct: 90, AltitudeM: 1610, AltitudeErrorM: 3,
		},
		fix + `,"measured_at":null,"battery":4}`:       {Describes: call.OfCaller, Source: "device", Lat: 39.5, Lon: -104.5},
		fix + `,"measured_at":"2026-03-01T11:58:59Z"}`: nil,
		fix + `,"measured_at":"0001-01-01T00:00:00Z"}`: nil,
		`{"lat":0,"lon":0}`:                            nil,
	} {
		got, err := locate(t, 200, body)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Error(body, err, diff)
		}
	}
	if got, err := locate(t, 204, ""); got != nil || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestDeviceAnswersThatAreRefused(t *testing.T) {
	for body, want := range map[string]string{
		`{"latitude":39.5,"longitude":-104.5}`:         "lacks lat or lon",
		`{"lat":39.5,"lon":null}`:                      "lacks lat or lon",
		`{"lat":39.5,"lon":0}`:                         "only one of lat and lon",
		`{"lat":"39.555","lon":-104.5}`:                "lat has the wrong type",
		`{"lat":555e999,"lon":-104.5}`:                 "lat has the wrong type",
		`{"lat":-104.5,"lon":39.5}`:                    "swapped",
		`{"lat":4400555,"lon":500000}`:                 "projected",
		fix + `,"number":"3035550176"}`:                "another number",
		fix + `,"uncertainty_m":-1}`:                   "uncertainty_m is out of range",
		fix + `,"confidence_pct":101}`:                 "confidence_pct is out of range",
		fix + `,"altitude_m":1e6}`:                     "altitude_m is out of range",
		fix + `,"altitude_uncertainty_m":-1}`:          "altitude_uncertainty_m is out of range",
		fix + `,"measured_at":"2026-03-01T12:00:00"}`:  "not an RFC 3339 time",
		fix + `,"measured_at":"2026-03-01T12:05:01Z"}`: "in the future",
	} {
		_, err := locate(t, 200, body)
		wantError(t, err, want)
	}
}

func FuzzDeviceAnswer(f *testing.F) {
	f.Add([]byte(fix + `,"uncertainty_m":8,"method":"GPS","measured_at":"2026-03-01T12:00:00Z"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var answer deviceAnswer
		if decode(body, number, &answer) != nil {
			return
		}
		if l, _ := answer.location(noon, time.Minute); l != nil {
			if _, err := json.Marshal(l); err != nil || l.Lat == 0 || math.Abs(l.Lat) > 90 || math.Abs(l.Lon) > 180 || l.UncertaintyM < 0 {
				t.Fatalf("got %+v, %v", l, err)
			}
		}
	})
}
