package eido

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"spillway/internal/cad"
	"spillway/internal/lobby"
)

const (
	subprotocol = "emergency-ent1.0"
	path101     = "/IncidentData/ent"
	path11      = "/IncidentData/object"

	handshakeTimeout = 10 * time.Second
	// maxWaiting bounds the connections that have yet to become sockets, which would otherwise take the calls' descriptors.
	maxWaiting = 256
	// farewell is how long sockets have, at shutdown, to terminate their subscriptions.
	farewell = time.Second
)

// server lets subscribers in to an output.
type server struct {
	*output
	http    http.Server
	lobby   lobby.Lobby
	seats   chan struct{} // one for each open socket
	closing chan struct{}
	cutOff  context.CancelFunc
	serving sync.WaitGroup
}

func serve(listener net.Listener, settings *Settings, site cad.Site) *server {
	ctx, cutOff := context.WithCancel(context.Background())
	s := &server{output: newOutput(settings, site), seats: make(chan struct{}, settings.MaxSockets), closing: make(chan struct{}), cutOff: cutOff}
	routes := http.NewServeMux()
	for _, path := range []string{path101, path11} {
		routes.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) { s.admit(ctx, w, r) })
	}
	s.http = http.Server{
		Handler: routes, ReadTimeout: handshakeTimeout, IdleTimeout: handshakeTimeout, MaxHeaderBytes: 16 << 10, ConnState: s.changed,
		ErrorLog: slog.NewLogLogger(site.Log.Handler(), slog.LevelInfo), // says why a certificate was refused
	}
	s.serving.Go(func() { _ = s.http.Serve(listener) }) // it outlasts a lack of descriptors, and ends at Close
	return s
}

func (s *server) changed(conn net.Conn, state http.ConnState) {
	switch {
	case state == http.StateHijacked || state == http.StateClosed:
		s.lobby.Leave(conn)
	case state == http.StateNew && s.lobby.Enter(conn) > maxWaiting:
		s.lobby.Evict()
	}
}

func (s *server) admit(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	// A web page can point its own name at loopback, and its Origin then matches the Host.
	if !s.settings.checksPeers() && !isLoopback((&url.URL{Host: r.Host}).Hostname()) {
		http.Error(w, "connect to localhost or a loopback address", http.StatusForbidden)
		return
	}
	offered := strings.Fields(strings.ReplaceAll(strings.Join(r.Header.Values("Sec-WebSocket-Protocol"), " "), ",", " "))
	if !slices.Contains(offered, subprotocol) {
		http.Error(w, "open a WebSocket with the subprotocol "+subprotocol, http.StatusBadRequest)
		return
	}
	select {
	case s.seats <- struct{}{}:
		defer func() { <-s.seats }()
	default:
		http.Error(w, "too many sockets are open", http.StatusServiceUnavailable)
		return
	}
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{subprotocol}})
	if err != nil {
		return // Accept has answered, with 403 to a foreign Origin
	}
	log := s.site.Log.With("peer", r.RemoteAddr)
	log.Info("subscriber connected")
	k := &socket{conn: conn, session: newSession(s.output, log, r.URL.Path == path11)}
	log.Info("subscriber disconnected", "reason", k.run(ctx, s.closing))
}

// Close implements [cad.Output].
func (s *server) Close() error {
	err := s.http.Close()
	close(s.closing)
	defer s.cutOff()
	defer time.AfterFunc(farewell, s.cutOff).Stop()
	for range cap(s.seats) { // with every seat taken, no socket is left
		s.seats <- struct{}{}
	}
	s.serving.Wait()
	return err
}
