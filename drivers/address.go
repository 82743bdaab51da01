// Package drivers moves bytes in and out: serial ports and the TCP links that stand in for them.
// Its sub-packages read capture files.
package drivers

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Address says where a link is: a serial device such as /dev/ttyS0 or COM3, tcp://host:port to
// connect to a serial server, or tcp-listen://host:port to wait for one.
type Address struct {
	scheme, target string
}

const (
	schemeDial   = "tcp"
	schemeListen = "tcp-listen"
)

// ParseAddress reads an address. A listener without a host binds loopback.
func ParseAddress(s string) (Address, error) {
	scheme, target, isURL := strings.Cut(s, "://")
	if !isURL {
		if s == "" {
			return Address{}, errors.New("write a device such as /dev/ttyS0 or COM3, or tcp://host:port")
		}
		if _, port, err := net.SplitHostPort(s); err == nil && !strings.ContainsAny(s, `/\`) && port != "" {
			return Address{}, fmt.Errorf("write tcp://%s to connect, or tcp-listen://%s to listen", s, s)
		}
		if lower := strings.ToLower(s); strings.HasPrefix(lower, "tcp") || strings.Trim(s, "0123456789.") == "" {
			return Address{}, errors.New("write tcp://host:port or tcp-listen://host:port, with both slashes, or a device such as COM3")
		}
		return Address{target: s}, nil
	}

	scheme = strings.ToLower(scheme)
	if scheme != schemeDial && scheme != schemeListen {
		return Address{}, errors.New("write tcp://host:port, tcp-listen://host:port, or a device such as /dev/ttyS0")
	}
	host, port, err := net.SplitHostPort(strings.TrimSuffix(target, "/"))
	if err != nil || host == "" && scheme == schemeDial {
		return Address{}, fmt.Errorf("write a host and a port, like %s://127.0.0.1:10001", scheme)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 && scheme == schemeDial {
		return Address{}, errors.New("write a port number from 1 to 65535")
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return Address{scheme, net.JoinHostPort(host, port)}, nil
}

// UnmarshalText is ParseAddress for configuration files.
func (a *Address) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAddress(string(text))
	return err
}

// String returns the address in a form that [ParseAddress] reads.
func (a Address) String() string {
	if a.IsSerial() {
		return a.target
	}
	return a.scheme + "://" + a.target
}

// IsSerial reports whether the address is a device's.
func (a Address) IsSerial() bool { return a.scheme == "" }
