package api

import (
	"crypto/x509"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"spillway/internal/certs"
)

// Settings say where the API listens, and for whom.
type Settings struct {
	Listen string        `key:"listen" default:"127.0.0.1:8911"`
	SignIn bool          `key:"sign_in" default:"false"`
	TLS    *certs.Server `key:"tls"`
	Hosts  []string      `key:"hosts"`
}

// IsLoopback reports whether a host, with or without a port, names this machine alone.
func IsLoopback(hostPort string) bool {
	host := hostOf(hostPort)
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || host == "localhost"
}

// hostOf drops any port, and spells a name or an address in one way.
func hostOf(hostPort string) string {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.Unmap().WithZone("").String()
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// isOurs reports whether a request names this server. A web page could otherwise read callers'
// records by pointing its own name at it.
func (s Settings) isOurs(r *http.Request, certificate *x509.Certificate) bool {
	host := hostOf(r.Host)
	switch {
	case IsLoopback(r.Host) || slices.ContainsFunc(s.Hosts, func(listed string) bool { return hostOf(listed) == host }):
		return true
	case IsLoopback(s.Listen) || host == "" || net.ParseIP(host).IsUnspecified():
		return false
	}
	local, _ := r.Context().Value(http.LocalAddrContextKey).(net.Addr)
	return host == hostOf(s.Listen) || local != nil && host == hostOf(local.String()) || certificate != nil && certificate.VerifyHostname(host) == nil
}
