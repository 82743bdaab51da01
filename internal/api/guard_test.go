package api

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/internal/procedure"
)

const password = "blue heron at dusk"

// centre has sign-in, a person of each role, and a program that is a call taker.
type centre struct {
	*testing.T
	*guard
	dir         string
	credentials map[string]string // a header's line, by name
}

func newCentre(t *testing.T) *centre {
	t.Helper()
	c := &centre{T: t, dir: t.TempDir()}
	token, kept := access.NewToken()
	hash, err := access.HashPassword("", password)
	err = errors.Join(err, access.ChangeUsers(c.dir, func(users *access.Users) error {
		*users = access.Users{
			{Name: "Vic", Role: access.Viewer, Password: hash}, {Name: "Ana", Role: access.CallTaker, Password: hash},
			{Name: "Sam", Role: access.Supervisor, Password: hash}, {Name: "cad", Role: access.CallTaker, Token: kept},
		}
		return nil
	}))
	if err != nil {
		t.Fatal(err)
	}
	board := health.NewBoard(slog.New(slog.DiscardHandler))
	who := Access{Settings: Settings{Listen: "127.0.0.1:8911"}, Gate: access.Open(c.dir, board.Set, func(string, access.Role) {}), Trail: audit.Open(c.dir, func(error) {})}
	t.Cleanup(who.Gate.Close)
	t.Cleanup(who.Trail.Close)
	c.guard, c.credentials = New(anyCall{}, naming{}, board, who).(*guard), map[string]string{"cad": "Authorization: Bearer " + token}
	for _, name := range []string{"Vic", "Ana", "Sam"} {
		cookie, _, _ := strings.Cut(c.signInAs(name, password).Header().Get("Set-Cookie"), ";")
		c.credentials[name] = "Cookie: " + cookie
	}
	return c
}

// anyCall has every call, and no events.
type anyCall struct{ Store }

func (anyCall) Call(context.Context, string) (journal.Revision, bool, error) {
	return journal.Revision{JSON: []byte("{}")}, true, nil
}
func (anyCall) Last() int64 { return 0 }
func (anyCall) After(context.Context, int64) ([]journal.Revision, <-chan struct{}, error) {
	return nil, nil, nil
}

// naming refuses each action with the name under which it was asked.
type naming struct{ onlyFirst }

func (naming) SignOn(name string, supervisor bool) error       { return echo(name, supervisor) }
func (naming) SignOff(name string) error                       { return echo(name) }
func (naming) Say(_, by, _ string, _ bool) error               { return echo(by) }
func (naming) Claim(_, by string, _ bool) error                { return echo(by) }
func (naming) Watch(_, by string, _ bool) error                { return echo(by) }
func (naming) ConfirmTransfer(_, by string, _ bool) error      { return echo(by) }
func (naming) StartText(_, by, _ string) (string, error)       { return "", echo(by) }
func (naming) Transfer(_, by, _ string, _ bool) error          { return echo(by) }
func (naming) Release(_, by, _ string, _ *int) error           { return echo(by) }
func (naming) Observe(_, by string, _ map[string]string) error { return echo(by) }
func (naming) Procedure() *procedure.Procedure                 { return procedure.None }

func (c *centre) ask(name, route, body string, more ...string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(route, " ")
	if strings.HasPrefix(target, "/") {
		target = "http://localhost" + target
	}
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, target, strings.NewReader(body))
	for _, line := range append(more, c.credentials[name]) {
		if header, value, found := strings.Cut(line, ": "); found {
			r.Header.Set(header, value)
		}
	}
	c.ServeHTTP(w, r)
	return w
}

func (c *centre) signInAs(name, password string) *httptest.ResponseRecorder {
	return c.ask("", "POST /v1/session", fmt.Sprintf(`{"name": %q, "password": %q}`, name, password))
}

func (c *centre) latest() string {
	found, _, err := c.Trail.Page(audit.Filter{}, 0, 1)
	if err != nil || len(found) == 0 {
		c.Fatal("the trail is empty: ", err)
	}
	e := found[0]
	return strings.Join([]string{e.Who, e.Role, e.By, e.Action, e.Call, e.Detail, string(e.Outcome)}, "|")
}

func TestEveryRouteAsksItsRole(t *testing.T) {
	open := []string{"GET /{$}", "GET /console/{file}", "GET /healthz", "GET /v1/session", "POST /v1/session", "DELETE /v1/session"}
	supervised := []string{"GET /v1/export", "GET /v1/audit", "POST /v1/outputs/{name}/resend", "POST /v1/reload", "POST /v1/drain", "DELETE /v1/drain"}
	c := newCentre(t)
	for pattern, door := range c.doors {
		least, reads := 2, strings.HasPrefix(pattern, "GET ")
		switch {
		case slices.Contains(open, pattern):
			least = 0
		case slices.Contains(supervised, pattern):
			least = 3
		case reads:
			least = 1
		}
		door.handler = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusOK) })
		route := strings.NewReplacer("{$}", "", "{", "", "}", "").Replace(pattern)
		for rank, name := range []string{"", "Vic", "Ana", "Sam"} {
			want := http.StatusOK
			if rank < least {
				want = []int{http.StatusUnauthorized, http.StatusForbidden}[min(rank, 1)]
			}
			if w := c.ask(name, route, ""); w.Code != want || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
				t.Errorf("%s gives %q %d, want %d, with %v", pattern, name, w.Code, want, w.Header())
			}
		}
		if reads {
			continue
		}
		if got := c.latest(); !strings.HasPrefix(got, "Sam|supervisor||"+door.action) {
			t.Errorf("%s leaves %s in the trail", pattern, got)
		}
		if w := c.ask("Sam", route, "", "Sec-Fetch-Site: same-site"); w.Code != http.StatusForbidden {
			t.Errorf("%s gives another site %d", pattern, w.Code)
		}
	}
	for _, route := range []string{"GET /v1/absent", "PUT /v1/calls", "GET /console/../v1/calls", "GET //v1/calls", "HEAD /v1/calls"} {
		if w := c.ask("", route, ""); w.Code != http.StatusUnauthorized || w.Header().Get("WWW-Authenticate") == "" {
			t.Errorf("%s gets %d", route, w.Code)
		}
	}
}

func TestWhoActs(t *testing.T) {
	c := newCentre(t)
	for action, rest := range map[string]string{
		"messages": `, "text": "Where?"`, "text": `, "text": "Where?"`, "claim": "", "watch": "", "release": "",
		"confirm-transfer": `, "received": true`, "transfer": `, "to": "02"`, "observations": `, "unsafe_to_call_back": "yes"`,
	} {
		for _, tc := range []struct{ name, by, want, entry string }{
			{"Ana", "Sam", "[Ana]", "Ana|call_taker||"}, {"cad", "Ben", "[Ben]", "cad|call_taker|Ben|"}, {"cad", "", "[cad]", "cad|call_taker||"},
		} {
			got := c.ask(tc.name, "POST /v1/calls/7/"+action, `{"by": "`+tc.by+`"`+rest+"}").Body.String()
			if entry := c.latest(); !strings.Contains(got, tc.want) || !strings.HasPrefix(entry, tc.entry+action+"|7|") || strings.Contains(entry, "Where") {
				t.Errorf("%s %+v: %s and %s", action, tc, got, entry)
			}
		}
	}
	for _, tc := range []struct{ name, path, body, want string }{
		{"Ana", "sign-on", `{"name": "Sam", "supervisor": true}`, "[Ana false]"},
		{"Sam", "sign-on", "", "[Sam true]"},
		{"cad", "sign-on", `{"name": "Ben"}`, "[Ben false]"},
		{"cad", "sign-on", `{"name": "Ben", "supervisor": true}`, "only a supervisor may sign a supervisor on"},
		{"Ana", "sign-off", `{"name": "Sam"}`, "[Ana]"},
		{"Sam", "sign-off", `{"name": "Ana"}`, "[Ana]"},
		{"Sam", "sign-off", "", "[Sam]"},
		{"Ana", "calls/7/claim", `{"take_over": true}`, "only a supervisor may take over a session, and Ana is a call taker"},
		{"cad", "calls/7/claim", `{"by": "Sam", "take_over": true}`, "only a supervisor"},
		{"Sam", "calls/7/claim", `{"take_over": true}`, "[Sam]"},
	} {
		if got := c.ask(tc.name, "POST /v1/"+tc.path, tc.body).Body.String(); !strings.Contains(got, tc.want) {
			t.Errorf("%+v: %s", tc, got)
		}
	}
	c.Gate = nil
	if got := c.ask("", "POST /v1/calls/7/claim", `{"by": "Ben", "take_over": true}`).Body.String(); !strings.Contains(got, "[Ben]") || c.latest() != "Ben|||claim|7|take over|refused" {
		t.Errorf("without sign-in: %s and %s", got, c.latest())
	}
}

func TestSigningInAndOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCentre(t)
		cookie := c.ask("", "POST https://localhost/v1/session", `{"name": "ana", "password": "`+password+`"}`).Header().Get("Set-Cookie")
		if !strings.HasPrefix(cookie, "__Host-") || !strings.HasSuffix(cookie, "HttpOnly; Secure; SameSite=Strict") {
			t.Errorf("the cookie is %s", cookie)
		}
		unknown := c.signInAs(password, "Ana")
		if entry := c.latest(); entry != "|||sign-in|||refused" {
			t.Errorf("a mistyped name leaves %s", entry)
		}
		for range 5 {
			if w := c.signInAs("Ana", "a wrong guess"); w.Code != http.StatusUnauthorized || w.Body.String() != unknown.Body.String() {
				t.Errorf("a wrong password gets %d %s", w.Code, w.Body)
			}
		}
		if w := c.signInAs("Ana", password); w.Code != http.StatusTooManyRequests || w.Header().Get("Retry-After") != "1" || c.latest() != "Ana|||sign-in|||refused" {
			t.Errorf("a try too soon gets %d %v", w.Code, w.Header())
		}

		ended := make(chan time.Time)
		go func() { c.ask("Ana", "GET /v1/events", ""); ended <- time.Now() }()
		time.Sleep(time.Minute)
		c.ask("Ana", "DELETE /v1/session", "")
		if at := time.Now(); (<-ended).Sub(at).Abs() > time.Second {
			t.Error("the stream does not end with its session")
		}
		if got := c.ask("Ana", "GET /v1/session", "").Body.String(); got != `{"sign_in":true}`+"\n" {
			t.Errorf("the old cookie gives %s", got)
		}
	})
}

func TestHosts(t *testing.T) {
	certificate := &x509.Certificate{DNSNames: []string{"*.psap.example"}, IPAddresses: []net.IP{{192, 0, 2, 9}}}
	ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IP{192, 0, 2, 1}, Port: 8911})
	for host, want := range map[string][2]bool{ // on loopback, and beyond it
		"LOCALHOST:1": {true, true}, "[::1]:1": {true, true}, "Console.example.:1": {true, true},
		"a.psap.example:1": {false, true}, "192.0.2.9": {false, true}, "192.0.2.1:8911": {false, true},
		"psap.example.rebound.example": {}, "localhost.rebound.example": {}, "192.0.2.2": {}, "0.0.0.0:8911": {}, "": {},
	} {
		for i, listen := range []string{"127.0.0.1:8911", "0.0.0.0:8911"} {
			r := (&http.Request{Host: host}).WithContext(ctx)
			if got := (Settings{Listen: listen, Hosts: []string{"console.example"}}).isOurs(r, certificate); got != want[i] {
				t.Errorf("%q on %s: %v", host, listen, got)
			}
		}
	}
}

// farEnd is a connection that only knows where it is from, and whether it is closed.
type farEnd struct {
	net.Conn
	from   byte
	closed bool
}

func (f *farEnd) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IP{192, 0, 2, f.from}} }
func (f *farEnd) Close() error         { f.closed = true; return nil }

func TestConnectionsAreBounded(t *testing.T) {
	var log strings.Builder
	server := NewServer(nil, nil, slog.New(slog.NewTextHandler(&log, nil)))
	var open []*farEnd
	connect := func(from byte, times int) {
		for range times {
			conn := &farEnd{from: from}
			if server.ConnState(conn, http.StateNew); conn.closed {
				server.ConnState(conn, http.StateClosed)
			} else {
				open = append(open, conn)
			}
		}
	}
	if connect(1, maxConnections); len(open) != maxFromOne {
		t.Errorf("one address has %d", len(open))
	}
	for from := range byte(9) {
		connect(from, maxConnections)
	}
	server.ConnState(open[0], http.StateClosed)
	if connect(1, 5); len(open) != maxConnections+1 || strings.Count(log.String(), "\n") != 1 {
		t.Errorf("%d have been let in, and the log is %s", len(open), &log)
	}
}
