package client

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"spillway/internal/certs"
	"spillway/internal/textfile"
)

const (
	tokenVariable = "SPILLWAY_TOKEN"
	maxFileBytes  = 1 << 20
)

var errUntrusted = errors.New("the daemon's certificate is not the one in http.tls.certificate: " +
	"if that has just been renewed, name the old one, or its authority, with --ca")

// Token returns the one in a file or, given no path, any in the environment.
func Token(path string) (string, error) {
	source, text := tokenVariable, os.Getenv(tokenVariable)
	if path != "" {
		content, err := textfile.Read(path, maxFileBytes)
		if err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
		source, text = path, string(content)
	}
	token := strings.TrimSpace(text)
	if path != "" && token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf(`%s must hold a token and nothing else: make one with "spillway user token"`, source)
	}
	return token, nil
}

// trusting knows the daemon by its configured certificate, since that seldom names loopback. Between
// a renewal and its reload the daemon shows the old one, which may also have expired.
func trusting(server certs.Server, own certs.Client) (*tls.Config, error) {
	if server.ClientCA != "" && own.Certificate == "" {
		return nil, errors.New("http.tls.client_ca asks each client for a certificate: give one with --certificate and --key")
	}
	config, err := own.Load()
	if err != nil {
		return nil, err
	}
	known, err := certificatesIn(server.Certificate)
	if err == nil && own.CA != "" {
		var more []*x509.Certificate
		more, err = certificatesIn(own.CA)
		known = append(known, more...)
	}
	if err != nil {
		return nil, err
	}
	config.InsecureSkipVerify = true // VerifyConnection takes its place
	config.VerifyConnection = func(state tls.ConnectionState) error {
		shown := state.PeerCertificates[0]
		hasItsKey := func(c *x509.Certificate) bool {
			return slices.Equal(c.RawSubjectPublicKeyInfo, shown.RawSubjectPublicKeyInfo)
		}
		if slices.ContainsFunc(known, hasItsKey) || isForerunner(state.PeerCertificates, known[0], config.RootCAs) {
			return nil
		}
		return errUntrusted
	}
	return config, nil
}

// isForerunner reports whether an authority vouches for a chain under one of the configured certificate's names.
func isForerunner(chain []*x509.Certificate, configured *x509.Certificate, authorities *x509.CertPool) bool {
	options := x509.VerifyOptions{Roots: authorities, Intermediates: x509.NewCertPool()}
	for _, c := range chain[1:] {
		options.Intermediates.AddCert(c)
	}
	names := slices.Clone(configured.DNSNames)
	for _, address := range configured.IPAddresses {
		names = append(names, address.String())
	}
	return slices.ContainsFunc(names, func(name string) bool {
		options.DNSName = name
		_, err := chain[0].Verify(options)
		return err == nil
	})
}

func certificatesIn(path string) (found []*x509.Certificate, err error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if c, err := x509.ParseCertificate(block.Bytes); err == nil {
			found = append(found, c)
		}
	}
	if found == nil {
		return nil, fmt.Errorf("%s holds no PEM certificate: convert it with openssl x509 -inform der", path)
	}
	return found, nil
}
