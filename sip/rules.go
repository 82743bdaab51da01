package sip

import (
	"errors"
	"net"
	"net/url"
	"strings"
	"time"

	"spillway/internal/call"
)

// Rules are a site's choices about what its calls carry. They hold for live calls and for captures alike.
type Rules struct {
	TTY        TTYSettings        `key:"tty"`
	Telematics TelematicsSettings `key:"telematics"`
	Text       TextSettings       `key:"text"`
	Fetch      FetchSettings      `key:"fetch"`
}

// TelematicsSettings are for calls from vehicles and their call centres.
type TelematicsSettings struct {
	// AcceptCrashData is off until a centre has agreed to receive such data.
	AcceptCrashData bool         `key:"accept_crash_data" default:"false"`
	Providers       []CallCentre `key:"providers"`
}

// CallCentre is a telematics provider that calls on an ordinary line, and is known only by its number.
type CallCentre struct {
	Name   string      `key:"name" required:"yes"`
	Number PhoneNumber `key:"number" required:"yes"`
}

// PhoneNumber is a number as records have it.
type PhoneNumber string

// UnmarshalText reads a number in any punctuation.
func (n *PhoneNumber) UnmarshalText(text []byte) error {
	if *n = PhoneNumber(call.ParseNumber(string(text))); !call.Dialable(string(*n)) {
		return errors.New("write a whole telephone number, like 800-555-0100")
	}
	return nil
}

// FetchSettings say from where data that a call only points to may be fetched.
type FetchSettings struct {
	Hosts   []Host        `key:"hosts"`
	Timeout time.Duration `key:"timeout" default:"3s" range:"100ms-8s"`
}

// Host is a name or an address. With a port it allows that port alone, and without, the usual one of HTTP and of HTTPS.
type Host struct {
	name, port string
}

// UnmarshalText reads a host.
func (h *Host) UnmarshalText(text []byte) error {
	u, err := url.Parse("//" + strings.ToLower(string(text)))
	if err != nil || u.Hostname() == "" || u.String() != "//"+u.Host || strings.Contains(u.Host, "*") {
		return errors.New("write a host alone, with its port if that is not the usual one, like lis.example:8443")
	}
	*h = Host{u.Hostname(), u.Port()}
	return nil
}

func (h Host) String() string {
	if h.port == "" {
		return h.name
	}
	return net.JoinHostPort(h.name, h.port)
}

func (h Host) allows(u *url.URL) bool {
	usual := map[string]string{"http": "80", "https": "443"}[u.Scheme]
	port := u.Port()
	if port == "" {
		port = usual
	}
	return usual != "" && strings.EqualFold(u.Hostname(), h.name) && (port == h.port || h.port == "" && port == usual)
}
