// Package api serves the records and the daemon's health over HTTP.
package api

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"spillway/internal/cad"
	"spillway/internal/console"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/schema"
)

// Settings say where the API listens.
type Settings struct {
	Listen string `key:"listen" default:"127.0.0.1:8911"`
}

// Store is where the records are.
type Store interface {
	Calls(ctx context.Context, filter journal.Filter) ([]journal.Revision, error)
	Call(ctx context.Context, id string) (journal.Revision, bool, error)
	Revisions(ctx context.Context, id string, after, limit int) ([]journal.Revision, error)
	Last() int64
	After(ctx context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error)
}

// New returns the handler of every route.
func New(store Store, actions Actions, board *health.Board, couriers []*cad.Courier) http.Handler {
	mux := http.NewServeMux()
	calls := calls{store, actions}
	mux.Handle("GET /v1/calls", route(calls.list))
	mux.Handle("GET /v1/calls/{id}", route(calls.get))
	mux.Handle("GET /v1/calls/{id}/revisions", route(calls.revisions))
	mux.Handle("POST /v1/calls/{id}/rebid", calls.action(actions.Rebid))
	mux.Handle("POST /v1/calls/{id}/messages", route(calls.message))
	mux.Handle("POST /v1/calls/{id}/tty-query", calls.action(actions.QueryTTY))
	mux.Handle("POST /v1/calls/{id}/crash-data", calls.action(actions.RequestCrashData))
	mux.Handle("POST /v1/calls/{id}/case-number", route(calls.caseNumber))
	mux.Handle("POST /v1/calls/{id}/callback", route(calls.callBack))
	mux.Handle("POST /v1/calls/{id}/parties", route(calls.addParty))
	mux.Handle("POST /v1/calls/{id}/transfer", route(calls.transfer))
	mux.Handle("POST /v1/calls/{id}/hold", calls.action(func(id string) error { return actions.Hold(id, true) }))
	mux.Handle("POST /v1/calls/{id}/resume", calls.action(func(id string) error { return actions.Hold(id, false) }))
	mux.Handle("POST /v1/calls/{id}/release", route(calls.release))
	mux.Handle("POST /v1/calls/{id}/claim", route(calls.claim))
	mux.Handle("POST /v1/calls/{id}/watch", route(calls.watch))
	mux.Handle("POST /v1/calls/{id}/locate", calls.action(actions.Locate))
	mux.Handle("POST /v1/calls/{id}/confirm-transfer", route(calls.confirmTransfer))
	mux.Handle("POST /v1/calls/{id}/text", route(calls.startText))
	mux.Handle("GET /v1/calls/{id}/transcript", http.HandlerFunc(calls.transcript))
	mux.Handle("POST /v1/calls/{id}/observations", route(calls.observe))
	mux.Handle("GET /v1/procedure", route(calls.procedure))
	mux.Handle("GET /v1/export", http.HandlerFunc(calls.export))
	mux.Handle("GET /v1/map", route(calls.sketch))
	mux.Handle("GET /v1/links/{name}/frames", route(calls.frames))
	mux.Handle("GET /v1/text", route(func(*http.Request) (any, error) { return actions.TextDesk(), nil }))
	mux.Handle("POST /v1/sign-on", route(calls.signOn))
	mux.Handle("POST /v1/sign-off", route(calls.signOff))
	mux.Handle("GET /v1/events", events{store, make(chan struct{}, maxStreams)})
	mux.Handle("GET /v1/outputs/{name}/set-aside", route(outputs(couriers).setAside))
	mux.Handle("POST /v1/outputs/{name}/resend", route(outputs(couriers).resend))
	mux.Handle("GET /v1/schema.json", document{"application/schema+json", schema.Record})
	mux.Handle("GET /v1/openapi.yaml", document{"application/yaml", schema.OpenAPI})
	mux.Handle("GET /v1/status", route(func(*http.Request) (any, error) { return board.Status(), nil }))
	mux.Handle("GET /healthz", route(func(*http.Request) (any, error) {
		status, alarms := "ok", board.Alarms()
		if len(alarms) > 0 {
			status = "alarm"
		}
		return map[string]any{"status": status, "alarms": alarms}, nil
	}))
	for _, page := range []string{"GET /{$}", "GET /console/{file}"} {
		mux.Handle(page, console.Handler())
	}
	sameOrigin := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// A web page could otherwise read callers' records by pointing its own name at loopback.
		if !IsLoopback(r.Host) {
			reply(w, http.StatusForbidden, failure{"use localhost or a loopback address as the host"})
			return
		}
		if err := sameOrigin.Check(r); err != nil {
			reply(w, http.StatusForbidden, failure{"another site's page may not act on calls"})
			return
		}
		mux.ServeHTTP(w, r)
	})
}

// IsLoopback reports whether a host, with or without a port, names this machine alone.
func IsLoopback(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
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
	switch refused, byClient := err.(refusal); { //nolint:errorlint // a refusal is never wrapped
	case byClient:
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
