package bridge

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"

	"spillway/config"
	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/api"
	"spillway/internal/certs"
	"spillway/internal/journal"
)

func (d *Daemon) startHTTP(c *config.Config) (err error) {
	if c.HTTP == nil {
		return nil
	}
	guard := api.Access{Settings: *c.HTTP}
	if !api.IsLoopback(guard.Listen) && (!guard.SignIn || guard.TLS == nil) { // for a configuration that no file gave
		return fmt.Errorf("http.listen %s is beyond loopback: set both http.sign_in and http.tls", guard.Listen)
	}
	if guard.TLS != nil {
		loaded, err := guard.TLS.Load()
		if err != nil {
			return fmt.Errorf("http.tls: %w", err)
		}
		d.httpTLS = certs.NewLive(loaded)
	}
	guard.Certificate = d.httpTLS
	secure := d.httpTLS.Server("h2", "http/1.1")
	listener, err := net.Listen("tcp", guard.Listen)
	if err != nil {
		return fmt.Errorf("http.listen %s: %w: choose a free port", guard.Listen, err)
	}

	guard.Trail = audit.Open(c.DataDir, func(trouble error) { d.board.Set("access/audit", trouble) })
	d.stops = append(d.stops, func() error { guard.Trail.Close(); return nil })
	if guard.SignIn {
		guard.Gate = access.Open(c.DataDir, d.board.Set, d.followRole)
		d.stops = append(d.stops, func() error { guard.Gate.Close(); return nil })
	}

	server := api.NewServer(api.New(journal.Events{Journal: d.journal}, d, d.board, guard), secure, d.log)
	serve := server.Serve
	if secure != nil {
		serve = func(l net.Listener) error { return server.ServeTLS(l, "", "") }
	}
	go func() {
		if err := serve(listener); !errors.Is(err, http.ErrServerClosed) {
			d.board.Set("http", err)
		}
	}()
	d.stops = append(d.stops, server.Close)
	d.HTTP = listener.Addr().String()
	d.log.Info("HTTP listening", "address", d.HTTP, "tls", secure != nil, "sign_in", guard.SignIn)
	return nil
}

// followRole signs off a user who can no longer answer texts. Texters would otherwise wait for
// someone who is not there.
func (d *Daemon) followRole(name string, role access.Role) {
	if d.sip == nil {
		return
	}
	for _, taker := range d.sip.Takers() {
		switch {
		case !strings.EqualFold(taker.Name, name):
		case role.Allows(access.CallTaker):
			_ = d.SignOn(name, role == access.Supervisor) // it refuses only a new name
		default:
			_ = d.SignOff(name) // or they have just done so
		}
	}
}
