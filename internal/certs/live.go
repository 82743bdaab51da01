package certs

import (
	"crypto/tls"
	"crypto/x509"
	"sync/atomic"
)

// Live is a listener's certificate, which can be renewed. Connections that are open keep the one that they began with.
type Live struct {
	current atomic.Pointer[tls.Config]
}

// NewLive returns one that starts with a loaded configuration, or nil without one.
func NewLive(config *tls.Config) *Live {
	if config == nil {
		return nil
	}
	l := &Live{}
	l.Renew(config)
	return l
}

// Renew replaces the certificate and the authorities.
func (l *Live) Renew(config *tls.Config) { l.current.Store(config) }

// Current returns a copy of the configuration.
func (l *Live) Current() *tls.Config { return l.current.Load().Clone() }

// Leaf returns the certificate itself, or nil if there is none.
func (l *Live) Leaf() *x509.Certificate {
	if l == nil {
		return nil
	}
	return l.current.Load().Certificates[0].Leaf
}

// Server returns a configuration for a listener that offers these protocols, or nil if there is no certificate.
func (l *Live) Server(protocols ...string) *tls.Config {
	if l == nil {
		return nil
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		config := l.Current()
		config.NextProtos = protocols
		return config, nil
	}}
}

// Client returns one for calling a peer, who must be vouched for as those who call us are.
func (l *Live) Client() *tls.Config {
	if l == nil {
		return &tls.Config{MinVersion: tls.VersionTLS12}
	}
	config := l.Current()
	config.RootCAs = config.ClientCAs
	return config
}
