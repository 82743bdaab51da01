package sip

import (
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestSource(t *testing.T) {
	// A step is an address that sends, with + if it is taken and - if not, or with = what SDP names from then on.
	for name, steps := range map[string]string{
		"the named one wins for good": "=192.0.2.1:2 +192.0.2.9:4 +192.0.2.1:4 -192.0.2.9:4 +192.0.2.1:2 -192.0.2.1:4",
		"a stranger, even at first":   "=192.0.2.1:2 -198.51.100.1:2 +192.0.2.1:2",
		"behind NAT":                  "=10.0.0.1:2 -10.0.0.7:2 +198.51.100.1:9 -198.51.100.2:9",
		"a move, with stragglers":     "=192.0.2.1:2 +192.0.2.1:4 =192.0.2.1:6 +192.0.2.1:4 +192.0.2.1:8 -192.0.2.1:4",
	} {
		s, now := source{isListed: func(netip.Addr) bool { return false }}, time.Now()
		for i, step := range strings.Fields(steps) {
			addr := netip.MustParseAddrPort(step[1:])
			if now = now.Add(time.Minute); step[0] == '=' {
				s.expect(addr, netip.MustParseAddr("192.0.2.9"))
			} else if s.accepts(addr, uint32(i), false, now) != (step[0] == '+') {
				t.Errorf("%s: step %d, %s, is wrong", name, i, step)
			}
		}
	}
}
