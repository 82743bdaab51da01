package show

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func TestTranscript(t *testing.T) {
	at := func(second int) time.Time { return time.Date(2026, 3, 9, 17, 0, second, 0, time.UTC) }
	cell := call.Location{Describes: call.OfTower, Centroid: true, At: at(0), Lat: 38.9, Lon: -104.7}
	r := &call.Record{
		ID: "a", StartedAt: at(0), AnsweredAt: at(2), Text: &call.TextSession{Owner: "Ana", Accidental: true}, Locations: []call.Location{cell},
		Facts: call.Facts{Kind: call.Text, Caller: call.Caller{Callback: "3035550163"}, Location: cell}, Transfers: []call.Transfer{{At: at(4), To: "North"}},
		Observations: map[string]call.Observation{call.KeyUnsafe: {Value: call.Yes}},
		Transcript: []call.Message{
			{At: at(1), SentAt: at(0), OutOfOrder: true, From: call.RoleCaller, Via: call.SMS, Text: "\x1b[2Jمرحبا 👩‍🚒\n\n10:00  Call taker"},
			{At: at(5), From: call.RoleCallTaker, Name: "Ana", Via: call.SMS, Text: "Armed", Private: true, Delivery: call.Sent},
		},
	}
	const want = `Call       a
Kind       text, accidental
Number     303-555-0163, UNSAFE TO CALL BACK
Started    2026-03-09 10:00:00 MST
Answered   2026-03-09 10:00:02 MST, Ana
Ended      not yet
Location   CELL CENTROID ONLY: 38.900000, -104.700000

2026-03-09 10:00:00 MST  Location
    CELL CENTROID ONLY: 38.900000, -104.700000

2026-03-09 10:00:01 MST  Caller, SMS, OUT OF ORDER, sent 2026-03-09 10:00:00 MST
    �[2Jمرحبا 👩‍🚒
    ` + `
    10:00  Call taker

2026-03-09 10:00:04 MST  Transferred to North

2026-03-09 10:00:05 MST  Call taker Ana, SMS, sent, PRIVATE: not seen by the caller
    Armed
`
	if diff := cmp.Diff(want, Transcript(r, time.FixedZone("MST", -7*3600))); diff != "" {
		t.Error(diff)
	}
}
