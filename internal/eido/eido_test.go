package eido_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/eido"
)

func crash() *call.Record {
	at := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	return &call.Record{
		ID: "7", Revision: 4, State: call.Active, Held: true, StartedAt: at, AnsweredAt: at.Add(time.Second), UpdatedAt: at.Add(time.Minute),
		Facts: call.Facts{
			Kind: call.Telematics, CallID: "urn:emergency:uid:callid:0123456789:osp.example", IncidentID: "urn:emergency:uid:incidentid:0123456789:osp.example",
			Position: "02", ESN: "00311", Raw: "a spill", Provider: call.Provider{ID: "ACME"},
			Caller:   call.Caller{Callback: "3035550175", CanCallBack: true, Name: "Ada Quill"},
			Location: call.Location{Describes: call.OfCaller, Lat: 38.9, Lon: -104.7, UncertaintyM: 12},
			Telematics: &call.TelematicsData{
				VehicleNumber: "3035550177", Vehicle: call.Vehicle{Make: "Saab", Model: "9-5", Year: "2015", VIN: "VIN0", Colour: "red", Plate: "ABC"},
				Crash: &call.Crash{Fire: new(true)},
			},
		},
		Parties: []call.Party{
			{Role: call.RoleCallTaker, State: call.Left, Position: "01", JoinedAt: at},
			{Role: call.RoleCallTaker, State: call.Connected, Position: "02", Name: "Desk 2"},
			{Role: call.RoleCallTaker, State: call.Left, Position: "03"},
		},
		Transfers:  []call.Transfer{{To: "02"}},
		Transcript: []call.Message{{From: call.RoleCaller, Via: call.TTY, Text: "<b>HELP</b>\nGA"}},
		Warnings:   []string{"no audio", "no audio"},
	}
}

func marshal(t *testing.T, r *call.Record) string {
	t.Helper()
	line, err := eido.Marshal(r, eido.Agency{ID: "psap.example", Name: "Example County"})
	if err != nil {
		t.Fatal(err)
	}
	return string(line)
}

// values returns the JSON of each string, or list of one, that a key has.
func values(document, key string) (found []string) {
	for _, match := range regexp.MustCompile(`"`+regexp.QuoteMeta(key)+`":\[?("(?:[^"\\]|\\.)*")`).FindAllStringSubmatch(document, -1) {
		var text string
		_ = json.Unmarshal([]byte(match[1]), &text)
		found = append(found, text)
	}
	return found
}

func expect(t *testing.T, document, key string, want ...string) {
	t.Helper()
	if got := values(document, key); !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", key, got, want)
	}
}

func TestCall(t *testing.T) {
	r := crash()
	document := marshal(t, r)
	if ids := values(document, "$id"); ids[0] != r.IncidentID || !slices.Contains(ids, r.CallID) {
		t.Errorf("the ids are %q", ids)
	}
	expect(t, document, "callStateRegistryText", "callAnswered")
	expect(t, document, "answerDate", "2026-03-01T12:00:01.000+00:00")
	expect(t, document, "agentWorkstationPositionIdentification", "02", "01")
	expect(t, document, "callBackInformationUri", "tel:+13035550175")
	expect(t, document, "updatedCbnIdentifierUri", "tel:+13035550177")
	expect(t, document, "value", "Ada Quill", "Saab", "9-5", "2015", "red", "VIN0", "Plate ABC")
	expect(t, document, "urlPurpose", "EmergencyCallData.ProviderInfo", "EmergencyCallData.VEDS")
	expect(t, document, "notesActionComments",
		"Crash: FIRE", "Status: On hold", "Warning: no audio", "Details: ESN 00311",
		"Party: Role call_taker; State left; Position 01; Joined 2026-03-01T12:00:00.000+00:00",
		"Party: Role call_taker; State connected; Name Desk 2; Position 02",
		"Party: Role call_taker; State left; Position 03",
		"Transfer: to 02", "Transcript (caller, tty): &lt;b&gt;HELP&lt;/b&gt;<br>GA", "Record: 7, revision 4")

	r.IncidentID = ""
	expect(t, document, "incidentTrackingIdentifier", values(marshal(t, r), "$id")[0])
}

func TestAbandonedCallFromARawCapture(t *testing.T) {
	document := marshal(t, &call.Record{ID: "1", Revision: 1, State: call.Ended, Abandoned: true, EndReason: call.CallerHungUp})
	expect(t, document, "callStateRegistryText", "callEnd")
	expect(t, document, "callStartTimestamp", "1970-01-01T00:00:00.000+00:00")
	expect(t, document, "notesActionComments", "Status: Abandoned; Ended caller_hung_up", "Record: 1, revision 1")
	ids := values(document, "$id")
	for i, kind := range []string{"incidentid", "callid"} {
		if !regexp.MustCompile(`^urn:emergency:uid:` + kind + `:[0-9a-f]{32}:psap\.example$`).MatchString(ids[i]) {
			t.Errorf("the %s is %s", kind, ids[i])
		}
	}
	if other := values(marshal(t, &call.Record{ID: "2"}), "$id"); other[0] == ids[0] {
		t.Error("two records have one incident")
	}
	if id := eido.IncidentID(&call.Record{}, eido.Agency{}); !strings.HasSuffix(id, ".invalid") {
		t.Errorf("without an agency the id is %s", id)
	}
}

func TestOnlyADialableNumberIsACallback(t *testing.T) {
	for _, caller := range []call.Caller{
		{PANI: "3035550190"},
		{Callback: "3035550190", PANI: "3035550190", CanCallBack: true},
		{Callback: "9115550190", CanCallBack: true},
		{Callback: "3035550190"},
	} {
		if document := marshal(t, &call.Record{Facts: call.Facts{Caller: caller}}); strings.Contains(document, "callBack") || !strings.Contains(document, "5550190") {
			t.Errorf("%+v gives %s", caller, document)
		}
	}
}

func TestTowerIsNeverTheCaller(t *testing.T) {
	mast := call.Address{Street: "MAST RD"}
	for _, test := range []struct {
		best call.Location
		want []string
	}{
		{call.Location{}, []string{"TowerLocation"}},
		{call.Location{Describes: call.OfTower, Address: mast}, []string{"TowerLocation"}},
		{call.Location{Describes: call.OfTower, Lat: 1, Lon: 2, Method: "GPS"}, []string{"TowerLocation", "TowerLocation"}},
		{call.Location{Describes: call.OfCaller, Lat: 1, Lon: 2}, []string{"Caller", "TowerLocation"}},
		{call.Location{Describes: call.OfCaller, Lat: 1, Lon: 2, Method: "Default"}, []string{"RoutingLocation", "TowerLocation"}},
	} {
		document := marshal(t, &call.Record{Facts: call.Facts{Location: test.best, Tower: mast}})
		expect(t, document, "locationTypeDescriptionRegistryText", test.want...)
		for i, pidf := range values(document, "locationByValue") {
			if strings.Contains(pidf, ">Cell<") != (test.want[i] == "TowerLocation") {
				t.Errorf("a %s is %s", test.want[i], pidf)
			}
		}
		_, person, _ := strings.Cut(document, "personComponent")
		if strings.Contains(person, "locationReference") != (test.want[0] == "Caller") {
			t.Errorf("with %q the person is %s", test.want, person)
		}
	}
}

func TestLongDocumentKeepsItsLatestWordsAndItsLocation(t *testing.T) {
	const limit = 16000
	for name, lengthen := range map[string]func(r *call.Record, i int){
		"many turns": func(r *call.Record, _ int) {
			r.Transcript = append(r.Transcript, call.Message{Text: "Q", Alternate: "1"})
		},
		"one turn": func(r *call.Record, _ int) { r.Transcript[0].Text += strings.Repeat("é<", 40) },
		"warnings": func(r *call.Record, i int) { r.Warnings = append(r.Warnings, fmt.Sprint(i)) },
	} {
		r := crash()
		for i := range 500 {
			lengthen(r, i)
		}
		r.Transcript[len(r.Transcript)-1].Text += "LAST"
		whole := marshal(t, r)
		line, err := eido.MarshalWithin(r, eido.Agency{}, limit)
		if err != nil || len(line) > limit || check(nil, line) != nil || marshal(t, r) != whole {
			t.Fatalf("%s: %d bytes, %v", name, len(line), err)
		}
		for _, kept := range []string{"LAST", "38.9 -104.7", "tel:+13035550175", "is cut"} {
			if !strings.Contains(string(line), kept) {
				t.Errorf("%s: it lacks %q", name, kept)
			}
		}
	}
	if _, err := eido.MarshalWithin(crash(), eido.Agency{}, 100); err == nil {
		t.Error("a document fits in 100 bytes")
	}
}
