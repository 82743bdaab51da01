package sip

import (
	"cmp"
	"errors"
	"net/netip"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

// Target is a SIP URI that Spillway can call.
type Target struct {
	uri sipgo.Uri
}

// UnmarshalText reads a target.
func (t *Target) UnmarshalText(text []byte) error {
	const longest = 256
	written := strings.TrimSuffix(strings.TrimPrefix(string(text), "<"), ">")
	scheme, rest, _ := strings.Cut(written, ":")
	scheme, *t = strings.ToLower(scheme), Target{}
	isStray := func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`<>"?,\`, r) }
	if scheme != "sip" && scheme != "sips" || len(written) > longest || strings.ContainsFunc(written, isStray) ||
		sipgo.ParseUri(scheme+":"+rest, &t.uri) != nil || t.uri.Host == "" || t.uri.Wildcard || t.uri.Port < 0 || t.uri.Port > 65535 {
		return errors.New("write a SIP URI, like sip:desk1@192.0.2.21:5060")
	}
	if transport := t.Transport(); transport != "udp" && transport != "tcp" && transport != "tls" {
		return errors.New("write transport=udp, tcp or tls")
	}
	return nil
}

func (t Target) String() string { return t.uri.String() }

// IsValid reports whether the target has been set.
func (t Target) IsValid() bool { return t.uri.Host != "" }

// Transport returns udp, tcp or tls.
func (t Target) Transport() string {
	if t.uri.IsEncrypted() {
		return "tls"
	}
	for _, param := range t.uri.UriParams {
		if strings.EqualFold(param.K, "transport") {
			return strings.ToLower(param.V)
		}
	}
	return "udp"
}

// Addr returns the target's address, which is not valid if it has a name instead.
func (t Target) Addr() netip.AddrPort {
	addr, _ := netip.ParseAddr(strings.Trim(t.uri.Host, "[]"))
	return netip.AddrPortFrom(addr.Unmap(), uint16(cmp.Or(t.uri.Port, sipgo.DefaultPort(t.Transport()))))
}

// isAt reports whether a URI names the target, however it is written.
func (t Target) isAt(uri string) bool {
	var o Target
	return o.UnmarshalText([]byte(uri)) == nil && t.uri.User == o.uri.User && strings.EqualFold(t.uri.Host, o.uri.Host) && t.Addr() == o.Addr()
}

// dialling returns how a number is called through a gateway, whose user part goes before ten digits.
func (t Target) dialling(number string) Target {
	if len(number) != 10 || !call.Dialable(number) || number[0] == '+' {
		t.uri.User = ""
	}
	t.uri.User += number
	return t
}
