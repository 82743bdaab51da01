package msrp

import (
	"regexp"
	"strconv"
	"strings"
)

var uriParts = regexp.MustCompile(`^(?i:(msrps?))://(?:[^/@]*@)?(\[[^\]/]+\]|[^:/;]+)(?::(\d+))?(?:/([^;]*))?(?:;([^;]*)|$)`)

// uri is an MSRP URI (RFC 4975 section 6).
type uri struct {
	secure                   bool
	host, session, transport string
	port                     uint16
}

// parseURI returns the zero value for what is not one.
func parseURI(s string) uri {
	m := uriParts.FindStringSubmatch(s)
	if m == nil {
		return uri{}
	}
	u := uri{secure: strings.EqualFold(m[1], "msrps"), host: strings.Trim(m[2], "[]"), session: m[4], transport: strings.ToLower(m[5])}
	if port, err := strconv.ParseUint(m[3], 10, 16); err == nil {
		u.port = uint16(port)
	}
	return u
}

// SessionID returns the part of an MSRP URI that names a session, or "" if it has none. Sessions
// are matched by it alone, since border controllers rewrite the host and port.
func SessionID(uri string) string { return parseURI(uri).session }

// endpoint returns the URI that comes after any relays.
func endpoint(path []string) string {
	if len(path) == 0 {
		return ""
	}
	return path[len(path)-1]
}
