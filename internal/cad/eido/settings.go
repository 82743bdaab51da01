// Package eido is the output that serves EIDO documents to subscribers, on the WebSocket of NENA's
// EIDO conveyance schema, versions 1.0.1 and 1.1.
//
// A server upgrades each connection to a socket, whose one goroutine answers requests and writes events.
// The output offers revisions to every subscription, and gives a receipt for those that one has confirmed.
package eido

import (
	"crypto/tls"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"spillway/internal/cad"
	"spillway/internal/certs"
	"spillway/internal/eido"
)

// Settings describe the listener, and the agency that issues the documents.
type Settings struct {
	Listen      string        `key:"listen" default:"127.0.0.1:8912"`
	TLS         *certs.Server `key:"tls"`
	eido.Agency `key:",squash"`

	MaxSockets       int           `key:"max_sockets" default:"16" range:"1-256"`
	MaxSubscriptions int           `key:"max_subscriptions" default:"64" range:"1-1024"` // on each socket
	MaxExpiry        time.Duration `key:"max_expiry" default:"1h" range:"1s-24h"`
	AnswerTimeout    time.Duration `key:"answer_timeout" default:"15s" range:"1s-5m"`
	RequireResponse  bool          `key:"require_response"` // a pong never confirms an event
}

var domainName = regexp.MustCompile(`^[A-Za-z0-9.-]{0,253}$`)

// Check implements [cad.Kind].
func (s *Settings) Check() (mistakes []cad.Mistake) {
	wrong := func(key, format string, args ...any) {
		mistakes = append(mistakes, cad.Mistake{Key: key, Text: fmt.Sprintf(format, args...)})
	}
	host, port, _ := net.SplitHostPort(s.Listen)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		wrong("listen", "is %.80q: write an address and a port, like 127.0.0.1:8912", s.Listen)
	} else if !isLoopback(host) && !s.checksPeers() {
		wrong("listen", "is %.80q, where anyone could read the calls: add tls with a client_ca, or listen on 127.0.0.1", s.Listen)
	}
	if s.TLS != nil {
		if _, err := s.TLS.Load(); err != nil {
			wrong("tls", "cannot be used: %v", err)
		}
	}
	if !domainName.MatchString(s.ID) {
		wrong("agency", "is %.80q: write a domain name, like psap.example", s.ID)
	}
	return mistakes
}

func (s *Settings) checksPeers() bool { return s.TLS != nil && s.TLS.ClientCA != "" }

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// Open implements [cad.Kind].
func (s *Settings) Open(site cad.Site) (cad.Output, error) {
	listener, err := net.Listen("tcp", s.Listen)
	if err != nil {
		return nil, fmt.Errorf("%w: set listen to an address of this machine and a free port", err)
	}
	scheme := "ws://"
	if s.TLS != nil {
		config, err := s.TLS.Load()
		if err != nil {
			listener.Close()
			return nil, err
		}
		scheme, listener = "wss://", tls.NewListener(listener, config)
	}
	site.Log.Info("output listening", "address", scheme+listener.Addr().String())
	return serve(listener, s, site), nil
}
