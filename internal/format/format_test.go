package format

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// document also checks that a record from the journal gives the same as one from the tracker.
func document(t *testing.T, f Format, records ...call.Record) string {
	t.Helper()
	var direct, stored []byte
	for i, r := range records {
		text, err := json.Marshal(r)
		must(t, err)
		stored, err = f.AppendJSON(stored, i, text)
		must(t, err)
		direct, err = f.Append(direct, i, &r)
		must(t, err)
	}
	if diff := cmp.Diff(string(direct), string(stored)); diff != "" {
		t.Error(diff)
	}
	return string(direct) + f.End(len(records))
}

func rows(t *testing.T, records ...call.Record) (all []map[string]string) {
	t.Helper()
	text, marked := strings.CutPrefix(document(t, CSV, records...), byteOrderMark)
	table, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	if lines := len(records) + 1; !marked || len(table) != lines || strings.Count(text, "\r\n") != lines {
		t.Fatalf("want a mark and %d lines: %q", lines, text)
	}
	for _, values := range table[1:] {
		row := map[string]string{}
		for i, column := range table[0] {
			row[column] = values[i]
		}
		all = append(all, row)
	}
	return all
}

func saying(text string) call.Record {
	return call.Record{
		Facts:      call.Facts{Position: text, Caller: call.Caller{Name: text}, Tower: call.Address{Street: text}, Raw: text},
		Transcript: []call.Message{{From: call.RoleCaller, Text: text}}, Warnings: []string{text},
	}
}

func at(describes call.Subject, lat, lon float64) call.Record {
	place := call.Location{Describes: describes, Lat: lat, Lon: lon, UncertaintyM: 12, Address: call.Address{HouseNumber: "41", Street: "ELM ST"}}
	return call.Record{ID: "7", Facts: call.Facts{Location: place}}
}

func TestColumns(t *testing.T) {
	start := time.Date(2026, 3, 9, 7, 0, 0, 0, time.FixedZone("MST", -7*3600))
	timed := call.Record{StartedAt: start, AnsweredAt: start.Add(4250 * time.Millisecond), EndedAt: start.Add(-time.Hour)}
	typed := call.Record{Facts: call.Facts{ESN: "00311", Caller: call.Caller{Callback: "+13035550175"}}, Transcript: []call.Message{
		{From: call.RoleCaller, Text: "APT WE", Alternate: "APT 23"}, {From: call.RoleCallTaker, Text: "Q GA", Delivery: call.Failed},
	}}
	want := []map[string]string{
		{"describes": "caller", "lat": "38.9", "lon": "-104.7", "street": "ELM ST", "tower_lat": "", "tower_address": "", "duration_s": ""},
		{"describes": "tower", "lat": "", "lon": "", "uncertainty_m": "", "street": "", "tower_lon": "-104.7", "tower_address": "41 ELM ST"},
		{"lat": "51.5", "lon": "0"},
		{"started_at": "2026-03-09T14:00:00.000Z", "wait_s": "4.25", "duration_s": ""},
		{"esn": "00311", "callback": "'+13035550175", "transcript": "caller: APT WE (or perhaps: APT 23) | call_taker: Q GA (failed)"},
	}
	for i, row := range rows(t, at(call.OfCaller, 38.9, -104.7), at(call.OfTower, 38.9, -104.7), at(call.OfCaller, 51.5, 0), timed, typed) {
		for column, value := range want[i] {
			if got, ok := row[column]; !ok || got != value {
				t.Errorf("row %d: %s is %q, want %q", i, column, got, value)
			}
		}
	}
}

func TestManualListsTheColumnsInOrder(t *testing.T) {
	manual, err := os.ReadFile("../../docs/export.md")
	must(t, err)
	_, table, _ := strings.Cut(string(manual), "| column |")
	var listed []string
	for line := range strings.Lines(table) {
		if strings.HasPrefix(line, "| `") {
			listed = append(listed, strings.NewReplacer("`", "", " ", "").Replace(strings.Split(line, "|")[1]))
		}
	}
	if diff := cmp.Diff(byteOrderMark+strings.Join(listed, ",")+"\r\n", document(t, CSV)); diff != "" {
		t.Error(diff)
	}
}

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	for said, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(1)": "'@SUM(1)",
		"＝1": "'＝1", "＋1": "'＋1", "－1": "'－1", "＠A": "'＠A",
		"  =1": "'  =1", "\t=1": "' =1", "\r\n=1": "'  =1", "\u3000\u200b=1": "'\u3000\u200b=1", "\tA": " A",
		"A;=1; -2": "A;'=1;' -2", `A;"=1"`: `A;'"=1"`, "A\n=1": "A =1",
		`Zoé "Z" Côté-Roy, 2+2=4`:               `Zoé "Z" Côté-Roy, 2+2=4`,
		"A" + strings.Repeat("é", maxCellBytes): "A" + strings.Repeat("é", maxCellBytes/2-1) + " [cut]",
	} {
		if got := rows(t, saying(said))[0]["name"]; got != want {
			t.Errorf("%.40q gives %.40q, want %.40q", said, got, want)
		}
	}
}

func TestGeoJSON(t *testing.T) {
	type feature struct {
		Type, ID   string
		Geometry   json.RawMessage
		Properties map[string]any
	}
	records := []call.Record{at(call.OfCaller, 38.9, -104.7), at(call.OfTower, 38.9, -104.7), at(call.OfCaller, 0, 0)}
	want := []struct {
		geometry, property string
		value              any
	}{{`{"type":"Point","coordinates":[-104.7,38.9]}`, "uncertainty_m", 12.0}, {"null", "tower_lon", -104.7}, {"null", "house_number", "41"}}

	for n := range len(records) + 1 {
		var got struct {
			Type     string
			Features []feature
		}
		must(t, json.Unmarshal([]byte(document(t, GeoJSON, records[:n]...)), &got))
		if got.Type != "FeatureCollection" || got.Features == nil || len(got.Features) != n {
			t.Fatalf("%d records give %+v", n, got)
		}
		for i, f := range got.Features {
			if w := want[i]; f.Type != "Feature" || f.ID != "7" || string(f.Geometry) != w.geometry || f.Properties[w.property] != w.value {
				t.Errorf("feature %d has %s and %v", i, f.Geometry, f.Properties)
			}
		}
	}
}

func FuzzCallersText(f *testing.F) {
	for _, text := range []string{"\x1b[2J\a", "\u009b2J", "\x7f", "\u202eEMAN", "\u061c", "é€\u00a0😀", `",=1`, "a\\\u0085"} {
		f.Add(text)
	}
	name := Lines(func(r *call.Record) ([]byte, error) { return json.Marshal(r.Caller.Name) })
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.ToValidUTF8(text, "?")
		r := saying(text)
		for _, format := range []Format{Table, JSONLines, CSV, GeoJSON, name} {
			out := strings.NewReplacer("\r\n", "", "\n", "").Replace(document(t, format, r))
			if !utf8.ValidString(out) || strings.ContainsFunc(out, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Bidi_Control) }) {
				t.Errorf("a control reaches the terminal: %q", out)
			}
		}
		var back call.Record
		must(t, json.Unmarshal([]byte(document(t, JSONLines, r)), &back))
		if back.Raw != text || !json.Valid([]byte(document(t, GeoJSON, r, r))) {
			t.Errorf("%q comes back as %q", text, back.Raw)
		}
		rows(t, r)
	})
}
