// Package api serves the records and the daemon's health over HTTP.
package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"spillway/internal/access"
	"spillway/internal/console"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/schema"
)

// Store is where the records are.
type Store interface {
	Calls(ctx context.Context, filter journal.Filter) ([]journal.Revision, error)
	Call(ctx context.Context, id string) (journal.Revision, bool, error)
	Revisions(ctx context.Context, id string, after, limit int) ([]journal.Revision, error)
	Last() int64
	After(ctx context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error)
}

// New returns the handler of every route. Each has the least role that may use it.
func New(store Store, actions Actions, board *health.Board, who Access) http.Handler {
	mux := &guard{Access: who, mux: http.NewServeMux(), doors: map[string]*door{}}
	calls := calls{store, actions}
	mux.Handle("GET /v1/calls", access.Viewer, route(calls.list))
	mux.Handle("GET /v1/calls/{id}", access.Viewer, route(calls.get))
	mux.Handle("GET /v1/calls/{id}/revisions", access.Viewer, route(calls.revisions))
	mux.Handle("POST /v1/calls/{id}/rebid", access.CallTaker, calls.action(actions.Rebid))
	mux.Handle("POST /v1/calls/{id}/messages", access.CallTaker, route(calls.message))
	mux.Handle("POST /v1/calls/{id}/tty-query", access.CallTaker, calls.action(actions.QueryTTY))
	mux.Handle("POST /v1/calls/{id}/crash-data", access.CallTaker, calls.action(actions.RequestCrashData))
	mux.Handle("POST /v1/calls/{id}/case-number", access.CallTaker, route(calls.caseNumber))
	mux.Handle("POST /v1/calls/{id}/callback", access.CallTaker, route(calls.callBack))
	mux.Handle("POST /v1/calls/{id}/parties", access.CallTaker, route(calls.addParty))
	mux.Handle("POST /v1/calls/{id}/transfer", access.CallTaker, route(calls.transfer))
	mux.Handle("POST /v1/calls/{id}/hold", access.CallTaker, calls.action(func(id string) error { return actions.Hold(id, true) }))
	mux.Handle("POST /v1/calls/{id}/resume", access.CallTaker, calls.action(func(id string) error { return actions.Hold(id, false) }))
	mux.Handle("POST /v1/calls/{id}/release", access.CallTaker, route(calls.release))
	mux.Handle("POST /v1/calls/{id}/claim", access.CallTaker, route(calls.claim))
	mux.Handle("POST /v1/calls/{id}/watch", access.CallTaker, route(calls.watch))
	mux.Handle("POST /v1/calls/{id}/locate", access.CallTaker, calls.action(actions.Locate))
	mux.Handle("POST /v1/calls/{id}/confirm-transfer", access.CallTaker, route(calls.confirmTransfer))
	mux.Handle("POST /v1/calls/{id}/text", access.CallTaker, route(calls.startText))
	mux.Handle("GET /v1/calls/{id}/transcript", access.Viewer, http.HandlerFunc(calls.transcript)).auditAs("transcript")
	mux.Handle("POST /v1/calls/{id}/observations", access.CallTaker, route(calls.observe))
	mux.Handle("GET /v1/procedure", access.Viewer, route(calls.procedure))
	mux.Handle("GET /v1/export", access.Supervisor, http.HandlerFunc(calls.export)).auditAs("export")
	mux.Handle("GET /v1/map", access.Viewer, route(calls.sketch))
	mux.Handle("GET /v1/links/{name}/frames", access.Viewer, route(calls.frames))
	mux.Handle("GET /v1/text", access.Viewer, route(func(*http.Request) (any, error) { return actions.TextDesk(), nil }))
	mux.Handle("POST /v1/sign-on", access.CallTaker, route(calls.signOn))
	mux.Handle("POST /v1/sign-off", access.CallTaker, route(calls.signOff))
	mux.Handle("GET /v1/events", access.Viewer, events{store, make(chan struct{}, maxStreams)})
	mux.Handle("GET /v1/outputs/{name}/set-aside", access.Viewer, route(outputs(actions.Couriers).setAside))
	mux.Handle("POST /v1/outputs/{name}/resend", access.Supervisor, route(outputs(actions.Couriers).resend))
	mux.Handle("GET /v1/schema.json", access.Viewer, document{"application/schema+json", schema.Record})
	mux.Handle("GET /v1/openapi.yaml", access.Viewer, document{"application/yaml", schema.OpenAPI})
	mux.Handle("GET /v1/status", access.Viewer, route(func(*http.Request) (any, error) { return board.Status(), nil }))
	mux.Handle("GET /metrics", access.Viewer, http.HandlerFunc(actions.ServeMetrics))
	mux.Handle("POST /v1/reload", access.Supervisor, http.HandlerFunc(calls.reload))
	mux.Handle("POST /v1/drain", access.Supervisor, route(calls.drain))
	mux.Handle("DELETE /v1/drain", access.Supervisor, route(calls.drain)).auditAs("end drain")
	mux.Handle("GET /v1/audit", access.Supervisor, route(mux.audit))
	mux.Handle("GET /v1/session", anyone, route(mux.session))
	mux.Handle("POST /v1/session", anyone, http.HandlerFunc(mux.signIn)).auditAs("sign-in")
	mux.Handle("DELETE /v1/session", anyone, http.HandlerFunc(mux.signOut)).auditAs("sign-out")
	mux.Handle("GET /healthz", anyone, route(func(r *http.Request) (any, error) {
		status, alarms := "ok", board.Alarms()
		if len(alarms) > 0 {
			status = "alarm"
		}
		if v := visitOf(r); v.signIn && !v.isSignedIn() {
			return map[string]any{"status": status}, nil
		}
		return map[string]any{"status": status, "alarms": alarms}, nil
	}))
	for _, page := range []string{"GET /{$}", "GET /console/{file}"} {
		mux.Handle(page, anyone, console.Handler())
	}
	return mux
}

// route is a handler that returns the body of its answer.
type route func(*http.Request) (any, error)

// refusal is an error of the client's.
type refusal struct {
	status int
	reason string
}

func (r refusal) Error() string { return r.reason }

type failure struct {
	Error string `json:"error"`
}

func (handle route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := handle(r)
	wait, tooSoon := errors.AsType[access.Wait](err)
	switch refused, byClient := err.(refusal); { //nolint:errorlint // a refusal is never wrapped
	case tooSoon:
		w.Header().Set("Retry-After", strconv.Itoa(wait.Seconds()))
		reply(w, http.StatusTooManyRequests, failure{wait.Error()})
	case byClient:
		if refused.status == http.StatusUnauthorized {
			w.Header().Set("WWW-Authenticate", `Bearer realm="Spillway"`)
		}
		reply(w, refused.status, failure{refused.reason})
	case err != nil:
		reply(w, http.StatusInternalServerError, failure{err.Error()})
	case r.Method == http.MethodPost: // its outcome comes as a revision
		reply(w, http.StatusAccepted, body)
	default:
		reply(w, http.StatusOK, body)
	}
}

// fail answers for a handler that is no route.
func fail(w http.ResponseWriter, r *http.Request, err error) {
	route(func(*http.Request) (any, error) { return nil, err }).ServeHTTP(w, r)
}

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}
