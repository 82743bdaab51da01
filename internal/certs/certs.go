// Package certs loads the PEM files of a TLS connection. Each error names its mend.
package certs

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
)

// Server is the files of a listener.
type Server struct {
	Certificate string `key:"certificate" required:"yes" path:"yes"`
	Key         string `key:"key" required:"yes" path:"yes"`
	ClientCA    string `key:"client_ca" path:"yes"` // if set, a peer must show a certificate that it signed
}

// Load reads the files.
func (s *Server) Load() (*tls.Config, error) {
	config, err := withPair(s.Certificate, s.Key)
	if err == nil && s.ClientCA != "" {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs, err = authorities(s.ClientCA, "client_ca")
	}
	return config, err
}

// Client is the files of a connection that Spillway opens. Each may be left out.
type Client struct {
	Certificate string `key:"certificate" path:"yes"`
	Key         string `key:"key" path:"yes"`
	CA          string `key:"ca" path:"yes"` // that signed the server's certificate, if the system does not know it
}

// Load reads the files.
func (c *Client) Load() (config *tls.Config, err error) {
	switch {
	case c.Certificate == "" && c.Key == "":
		config = &tls.Config{MinVersion: tls.VersionTLS12}
	case c.Certificate == "" || c.Key == "":
		err = errors.New("a certificate and its key go together: give both")
	default:
		config, err = withPair(c.Certificate, c.Key)
	}
	if err == nil && c.CA != "" {
		config.RootCAs, err = authorities(c.CA, "ca")
	}
	return config, err
}

func withPair(certificate, key string) (*tls.Config, error) {
	pair, err := tls.LoadX509KeyPair(certificate, key)
	if err != nil {
		return nil, fmt.Errorf("%s: give a PEM certificate and its unencrypted PEM key", strings.TrimPrefix(err.Error(), "tls: "))
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, nil
}

func authorities(path, key string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w: check %s", err, key)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no PEM certificate: convert it with openssl x509 -inform der", path)
	}
	return pool, nil
}
