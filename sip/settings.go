package sip

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"spillway/internal/certs"
)

// Settings describe a server.
type Settings struct {
	Listen      []Endpoint    `key:"listen" default:"udp://127.0.0.1:5060 tcp://127.0.0.1:5060"`
	Positions   []Position    `key:"positions"`
	Ring        string        `key:"ring" default:"all" oneof:"all longest_idle"`
	RingTime    time.Duration `key:"ring_time" default:"12s" range:"100ms-10m"`
	Queue       Queue         `key:"queue"`
	Answer      string        `key:"answer" oneof:"auto"`
	AnswerAfter time.Duration `key:"answer_after" default:"0s" range:"0s-2m"`
	RTPPorts    PortRange     `key:"rtp_ports" default:"20000-29999"`
	MaxCalls    int           `key:"max_calls" default:"1000" range:"1-10000"`
	ProbeEvery  time.Duration `key:"probe_every" default:"1m" range:"100ms-1h"`
	Allow       []Network     `key:"allow"`
	Advertise   Address       `key:"advertise"`
	TLS         *TLSSettings  `key:"tls"`

	MaxTestCalls int         `key:"max_test_calls" default:"10" range:"0-10000"`
	Gateway      Target      `key:"gateway"`
	Recordings   string      `key:"recordings" path:"yes"`
	Name         string      `key:"name"`
	Number       PhoneNumber `key:"number"`
	Domain       string      `key:"domain"`
}

// Position is a call taker's phone, or a PBX that stands for several.
type Position struct {
	Name  string `key:"name" required:"yes"`
	URI   Target `key:"uri" required:"yes"`
	Lines int    `key:"lines" default:"1" range:"1-10000"`
	SRTP  bool   `key:"srtp" default:"false"`
	RTT   bool   `key:"rtt" default:"false"` // it is offered real-time text even when the caller has none
}

// Queue bounds the calls that wait for a position. Past it the network is told to take them elsewhere.
type Queue struct {
	Limit   int           `key:"limit" default:"50" range:"0-10000"`
	MaxWait time.Duration `key:"max_wait" default:"3m" range:"100ms-1h"`
}

// TLSSettings name the PEM files of the tls:// endpoints.
type TLSSettings = certs.Server

// Endpoint is a transport and an address to listen at, written like udp://127.0.0.1:5060.
type Endpoint struct {
	Network string // udp, tcp or tls
	Addr    netip.AddrPort
}

func (e Endpoint) String() string { return e.Network + "://" + e.Addr.String() }

// Reaches reports whether a peer can be called from the endpoint, and can answer it.
func (e Endpoint) Reaches(network string, peer netip.Addr) bool {
	own := e.Addr.Addr()
	return e.Network == network && (own.IsUnspecified() || own.Is4() == peer.Is4() && (peer.IsLoopback() || !own.IsLoopback()))
}

// UnmarshalText reads an endpoint. Without a host it binds loopback.
func (e *Endpoint) UnmarshalText(text []byte) error {
	network, address, _ := strings.Cut(strings.ToLower(string(text)), "://")
	host, port, err := net.SplitHostPort(strings.TrimSuffix(address, "/"))
	if network != "udp" && network != "tcp" && network != "tls" || err != nil {
		return errors.New("write udp://, tcp:// or tls://, an address and a port, like udp://127.0.0.1:5060")
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	addr, err := netip.ParseAddrPort(net.JoinHostPort(host, port))
	if err != nil {
		return errors.New("write one of this machine's IP addresses, and a port up to 65535")
	}
	*e = Endpoint{network, addr}
	return nil
}

// Address is one IP address.
type Address struct {
	netip.Addr
}

// UnmarshalText reads an address.
func (a *Address) UnmarshalText(text []byte) error {
	if a.Addr.UnmarshalText(text) != nil || a.IsUnspecified() {
		return errors.New("write the IP address at which callers reach this machine, like 192.0.2.1")
	}
	return nil
}

// PortRange is the UDP ports that RTP may use, written like 20000-29999.
type PortRange struct {
	first, last int
}

func (r PortRange) String() string { return fmt.Sprintf("%d-%d", r.first, r.last) }

// pairs returns the first even port, and how many there are that have their odd one too.
func (r PortRange) pairs() (first, count int) {
	first = r.first + r.first%2
	return first, (r.last - first + 1) / 2
}

// UnmarshalText reads a range.
func (r *PortRange) UnmarshalText(text []byte) error {
	first, last, _ := strings.Cut(string(text), "-")
	r.first, _ = strconv.Atoi(strings.TrimSpace(first))
	r.last, _ = strconv.Atoi(strings.TrimSpace(last))
	if _, count := r.pairs(); r.first < 1024 || count < 1 || r.last > 65535 {
		return errors.New("write the first and the last port, from 1024 to 65535, like 20000-29999")
	}
	return nil
}
