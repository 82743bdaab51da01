package body

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/rtt"
	"spillway/sip/internal/secure"
)

// The encodings of real-time text: RFC 4103 section 10.2.
const (
	t140      = "t140"
	redundant = "red"
)

// Text is a stream of real-time text.
type Text struct {
	Addr      netip.AddrPort // where it is to be sent; not valid if it is named by a host name
	T140, Red uint8          // its payload types; Red is 0 if there is no redundancy
	CPS       int            // the characters a second that its author can take
	Key       secure.Key     // what its author sends with; zero for plain RTP
	// The directions in which it flows, as its author sees them.
	Sends, Receives bool
}

func (s *Session) readText(line int, d *sdp.SessionDescription) {
	m := d.MediaDescriptions[line]
	offered, key := formatsOf(m, rtt.ClockRate), keyOf(m)
	plain := offered.first(t140)
	if !s.streams[line].overRTP(key) || plain == (format{}) {
		return
	}
	t := &Text{Addr: addrOf(d, m), T140: plain.payloadType, Red: offered.first(redundant).payloadType, CPS: cpsOf(m), Key: key}
	t.Sends, t.Receives = directionsOf(slices.Concat(d.Attributes, m.Attributes), t.Addr)
	s.Text, s.textLine = t, line
}

// cpsOf reads the parameter of RFC 4103 section 6. It belongs to t140, but can mean nothing else on red.
func cpsOf(m *sdp.MediaDescription) int {
	for _, value := range values(m.Attributes, "fmtp") {
		_, rest, _ := strings.Cut(strings.ToLower(value), "cps=")
		number, _, _ := strings.Cut(rest, ";")
		if cps, err := strconv.Atoi(strings.TrimSpace(number)); err == nil && cps > 0 {
			return cps
		}
	}
	return rtt.DefaultCPS
}

func (a *Author) acceptText(m *sdp.MediaDescription, offer *Text) {
	m.MediaName.Port.Value, m.MediaName.Formats = int(a.TextPort), nil
	if offer.Red != 0 { // first, or a far end that sends the preferred format would do without
		format{offer.Red, redundant}.addTo(m, rtt.ClockRate)
		m.WithValueAttribute("fmtp", fmt.Sprintf("%d %d/%[2]d/%[2]d", offer.Red, offer.T140))
	}
	format{offer.T140, t140}.addTo(m, rtt.ClockRate)
	if a.textKey != (secure.Key{}) {
		m.WithValueAttribute("crypto", a.textKey.String())
	}
	m.WithPropertyAttribute(opposite(offer.Sends, offer.Receives).String())
}
