package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"spillway/internal/access/audit"
	"spillway/internal/call"
	"spillway/internal/health"
	"spillway/internal/journal"
)

// serve has calls 1 to n, a minute apart. All but the first have ended, and each has two revisions.
func serve(tb testing.TB, n int) (http.Handler, *health.Board) {
	tb.Helper()
	j, err := journal.Open(tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = j.Close() })
	for i := 1; i <= n; i++ {
		r := call.Record{ID: fmt.Sprint(i), State: call.Active, StartedAt: time.Date(2026, 3, 9, 10, i, 0, 0, time.UTC)}
		r.Kind, r.Position, r.Caller.Callback = []call.Kind{call.Wireless, call.Wireline}[i%2], fmt.Sprintf("%02d", i%3), fmt.Sprintf("30355501%02d", i%100)
		for r.Revision = 1; r.Revision <= 2; r.Revision++ {
			err = errors.Join(err, j.AddChange(call.Change{Record: &r, Memo: &call.Memo{}, Revised: true}))
			if i > 1 {
				r.State = call.Ended
			}
		}
	}
	if err = errors.Join(err, j.Commit()); err != nil {
		tb.Fatal(err)
	}
	board := health.NewBoard(slog.New(slog.DiscardHandler))
	trail := audit.Open(tb.TempDir(), func(error) {})
	tb.Cleanup(trail.Close)
	return New(j, onlyFirst{}, board, Access{Settings: Settings{Listen: "127.0.0.1:8911"}, Trail: trail}), board
}

// onlyFirst can act on call 1 alone.
type onlyFirst struct {
	Texts
	Advice
	Site
	Operations
}

func (onlyFirst) Rebid(id string) error {
	if id != "1" {
		return errors.New("the call has ended")
	}
	return nil
}

func (onlyFirst) Locate(string) error                 { return nil }
func (onlyFirst) Preset(name string) (string, bool)   { return "Where?", name == "where" }
func (o onlyFirst) Say(id, _, _ string, _ bool) error { return o.Rebid(id) }
func (o onlyFirst) RequestCrashData(id string) error  { return o.Rebid(id) }
func (o onlyFirst) QueryTTY(id string) error          { return o.Rebid(id) }

func (onlyFirst) SetCaseNumber(_, number string) error         { return echo(number) }
func (onlyFirst) AddParty(_, to string, listenOnly bool) error { return echo(to, listenOnly) }
func (onlyFirst) Transfer(_, _, to string, byREFER bool) error { return echo(to, byREFER) }
func (onlyFirst) Hold(_ string, on bool) error                 { return echo(on) }
func (onlyFirst) Release(_, _, _ string, party *int) error     { return echo(*cmp.Or(party, new(-1))) }
func (o onlyFirst) CallBack(id, position string, toVehicle, _ bool) (string, error) {
	return fmt.Sprint(position, " ", toVehicle), o.Rebid(id)
}

// echo refuses with an action's arguments, so that the answer shows them.
func echo(arguments ...any) error { return fmt.Errorf("%v", arguments) }

func TestCallControl(t *testing.T) {
	handler, _ := serve(t, 2)
	for _, tc := range []struct{ path, body, want string }{
		{"1/callback", "", `202 {"id":" false","status":"accepted"}`},
		{"1/callback", `{"position": "03", "to": "vehicle"}`, `202 {"id":"03 true"`},
		{"1/callback", `{"to": "3035550100"}`, "400"},
		{"2/callback", "", "409"},
		{"9/callback", "", "404"},
		{"1/parties", `{"to": " 02 ", "listen_only": true}`, `409 {"error":"[02 true]"}`},
		{"1/parties", `{"to": 2}`, "400"},
		{"1/parties", "", "400"},
		{"1/transfer", `{"to": "02"}`, `409 {"error":"[02 false]"}`},
		{"1/transfer", `{"to": "02", "method": "REFER"}`, `409 {"error":"[02 true]"}`},
		{"1/transfer", `{"to": "02", "method": "blind"}`, "400"},
		{"1/hold", "", `409 {"error":"[true]"}`},
		{"1/resume", "", `409 {"error":"[false]"}`},
		{"1/release", "", `409 {"error":"[-1]"}`},
		{"1/release", `{"party": 0}`, `409 {"error":"[0]"}`},
		{"1/case-number", `{"case_number": "A-0042"}`, `500 {"error":"[A-0042]"}`},
		{"1/case-number", `{"case_number": "A\u001b"}`, "400"},
		{"1/case-number", `{"case_number": "` + strings.Repeat("1", maxName+1) + `"}`, "400"},
	} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "http://localhost/v1/calls/"+tc.path, strings.NewReader(tc.body)))
		if got := fmt.Sprint(w.Code, " ", w.Body); !strings.HasPrefix(got, tc.want) {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}

func TestMessageBody(t *testing.T) {
	handler, _ := serve(t, 1)
	text := func(n int) string { return `{"text": "` + strings.Repeat("é", n) + `"}` }
	for body, want := range map[string]int{
		text(MaxMessage): 202, text(MaxMessage + 1): 413, text(1 << 20): 413, `{"text": " "}`: 400, "HELLO": 400, "": 400,
		`{"text": "A", "loud": true}`: 400, `{"preset": "where"}`: 202, `{"preset": "when"}`: 400, `{"preset": "where", "text": "A"}`: 400,
		text(1) + text(1): 400,
	} {
		w := httptest.NewRecorder()
		if handler.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "http://localhost/v1/calls/1/messages", strings.NewReader(body))); w.Code != want {
			t.Errorf("%.40s: got %d %s", body, w.Code, w.Body)
		}
	}
}

func TestActions(t *testing.T) {
	handler, _ := serve(t, 2)
	for _, tc := range []struct {
		path, origin string
		want         int
	}{
		{"/v1/calls/1/rebid", "", http.StatusAccepted},
		{"/v1/calls/2/rebid", "", http.StatusConflict},
		{"/v1/calls/3/rebid", "", http.StatusNotFound},
		{"/v1/calls/1/rebid", "http://other.example", http.StatusForbidden},
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "http://localhost"+tc.path, nil)
		r.Header.Set("Origin", tc.origin)
		if handler.ServeHTTP(w, r); w.Code != tc.want {
			t.Errorf("%+v: got %d %s", tc, w.Code, w.Body)
		}
	}
}

type answer struct {
	call.Record
	Calls, Revisions []call.Record
	Next, Error      string
	Alarms           []health.Alarm
	code             int
}

func get(t *testing.T, handler http.Handler, url string) (a answer) {
	t.Helper()
	if strings.HasPrefix(url, "/") {
		url = "http://127.0.0.1:8911" + url
	}
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, url, nil))
	if err := json.Unmarshal(w.Body.Bytes(), &a); err != nil {
		t.Fatalf("%s: %v in %q", url, err, w.Body)
	}
	a.code = w.Code
	return a
}

func TestRoutes(t *testing.T) {
	const removed = "3a000000-0000-7000-8000-000000000000" // between 3 and 4
	handler, _ := serve(t, 5)
	for url, want := range map[string]string{
		"/v1/calls":                                    "200 5.2 4.2 3.2 2.2 1.2",
		"/v1/calls?state=open":                         "200 1.2",
		"/v1/calls?state=ended&kind=wireline":          "200 5.2 3.2",
		"/v1/calls?position=01":                        "200 4.2 1.2",
		"/v1/calls?callback=+1-303-555-0103":           "200 3.2",
		"/v1/calls?since=2026-03-09T11:04:00+01:00":    "200 5.2 4.2",
		"/v1/calls?until=2026-03-09T10:02:00Z":         "200 1.2",
		"/v1/calls?until=9999-01-01T00:00:00Z&limit=1": "200 5.2 /v1/calls?before=5",
		"/v1/calls?limit=2&before=4":                   "200 3.2 2.2 /v1/calls?before=2&limit=2",
		"/v1/calls/3":                                  "200 3.2",
		"/v1/calls/3/revisions":                        "200 3.1 3.2",
		"/v1/calls/3/revisions?limit=1":                "200 3.1 /v1/calls/3/revisions?after=1&limit=1",
		"/v1/calls/3/revisions?after=1":                "200 3.2",
		"/v1/calls/9":                                  "404 there is no call",
		"/v1/calls/9/revisions":                        "404 there is no call",
		"/v1/calls?before=9":                           "400 before: write a call's id",
		"/v1/calls?before=" + removed:                  "200 3.2 2.2 1.2",
		"/v1/calls?stat=open":                          `400 unknown parameter "stat"`,
		"/v1/calls?state=busy":                         "400 state: write one of",
		"/v1/calls?limit=1001":                         "400 limit: write a number from 1 to 1000",
		"/v1/calls?since=yesterday":                    "400 since: write a time",
		"/v1/calls?callback='%20OR%201=1":              "400 callback: write a telephone number",
		"http://localhost/v1/calls/1":                  "200 1.2",
		"http://rebound.example/v1/calls":              "403 use localhost",
	} {
		a := get(t, handler, url)
		got := fmt.Sprint(a.code)
		for _, r := range append(append(a.Calls, a.Revisions...), a.Record) {
			if r.ID != "" {
				got += fmt.Sprintf(" %s.%d", r.ID, r.Revision)
			}
		}
		if got = strings.TrimSpace(got + " " + a.Next + a.Error); got != want && (a.Next+a.Error == "" || !strings.HasPrefix(got, want)) {
			t.Errorf("%s\n got %s\nwant %s", url, got, want)
		}
	}
}

func TestListGivesTheNewestThousand(t *testing.T) {
	handler, _ := serve(t, 1003)
	first := get(t, handler, "/v1/calls")
	second := get(t, handler, first.Next)
	if len(first.Calls) != 1000 || first.Calls[0].ID != "1003" || len(second.Calls) != 3 || second.Next != "" {
		t.Errorf("pages of %d and %d", len(first.Calls), len(second.Calls))
	}
	if none := get(t, handler, "/v1/calls?kind=text"); none.Calls == nil {
		t.Error("no calls must be an empty list, not null")
	}
}

func TestHealthShowsAlarms(t *testing.T) {
	handler, board := serve(t, 0)
	board.Set("ali/cpe", errors.New("unplugged"))
	if a := get(t, handler, "/healthz"); a.code != 200 || len(a.Alarms) != 1 || a.Alarms[0].Message != "unplugged" {
		t.Errorf("got %d %+v", a.code, a.Alarms)
	}
	board.Set("ali/cpe", nil)
	if a := get(t, handler, "/healthz"); len(a.Alarms) != 0 {
		t.Errorf("the alarm stands: %+v", a.Alarms)
	}
}

func FuzzRequest(f *testing.F) {
	routes := []string{
		"GET /v1/calls", "GET /v1/calls/1/revisions", "GET /v1/export", "GET /v1/audit",
		"POST /v1/calls/1/messages", "POST /v1/calls/1/transfer", "POST /v1/calls/1/release", "POST /v1/calls/1/callback",
	}
	for i := range routes {
		f.Add(uint8(i), "limit=2&before=3&since=2026-03-09T10:00:00Z&words=a", `{"by": "Ana", "text": "Where?"}`)
		f.Add(uint8(i), "", `{}`)
	}
	handler, _ := serve(f, 5)
	f.Fuzz(func(t *testing.T, route uint8, query, body string) {
		method, path, _ := strings.Cut(routes[int(route)%len(routes)], " ")
		w, r := httptest.NewRecorder(), httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(body))
		r.URL.RawQuery = query
		if handler.ServeHTTP(w, r); w.Code >= http.StatusInternalServerError || w.Code == http.StatusNotFound {
			t.Errorf("%s?%s gives %d %s", path, query, w.Code, w.Body)
		}
	})
}
