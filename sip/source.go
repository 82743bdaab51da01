package sip

import (
	"net/netip"
	"time"
)

// rebinding is how long a source must be quiet before its stream may come from another port, as it
// does when a NAT has forgotten it.
const rebinding = 200 * time.Millisecond

// trust is how much it says for a packet that it came from where it did.
type trust int

const (
	stranger     trust = iota
	unverifiable       // any host may be the one, behind NAT, or it is one of the network's own
	signaller          // the host that the call's SIP comes from
	namedHost
	named // by SDP, or it has the key
)

// source keeps a line to one sender. A better one can take its place, and no other ever can.
type source struct {
	sdp       netip.AddrPort
	signaller netip.Addr
	isListed  func(netip.Addr) bool // in sip.allow

	addr    netip.AddrPort
	former  netip.AddrPort // before the audio moved; its last packets may still come
	trust   trust
	ssrc    uint32
	lastAt  time.Time
	ignored netip.Addr // the last stranger
}

// expect takes what signalling says. If the audio has moved, its source is open again.
func (s *source) expect(sdp netip.AddrPort, signaller netip.Addr) {
	if sdp != s.sdp {
		s.former, s.addr, s.trust = s.addr, netip.AddrPort{}, stranger
	}
	s.sdp, s.signaller = sdp, signaller
}

func (s *source) trustIn(from netip.AddrPort) trust {
	switch host := from.Addr().WithZone(""); {
	case host == s.sdp.Addr() && from.Port() == s.sdp.Port():
		return named
	case host == s.sdp.Addr():
		return namedHost
	case from.Addr() == s.signaller:
		return signaller
	case s.isListed(host) || s.isBehindNAT(host):
		return unverifiable
	}
	return stranger
}

var sharedSpace = netip.MustParsePrefix("100.64.0.0/10") // of carriers' NATs: RFC 6598

// isBehindNAT reports whether SDP's address could be one that its author has only at home.
func (s *source) isBehindNAT(seenAs netip.Addr) bool {
	own := s.sdp.Addr()
	return !own.IsValid() || own.IsUnspecified() || (own.IsPrivate() || sharedSpace.Contains(own)) && own != s.signaller && !seenAs.IsPrivate()
}

// accepts reports whether a packet is the party's.
func (s *source) accepts(from netip.AddrPort, ssrc uint32, authentic bool, now time.Time) bool {
	if from != s.addr {
		trust := s.trustIn(from)
		if authentic {
			trust = named
		}
		rebound := trust == s.trust && from.Addr() == s.addr.Addr() && ssrc == s.ssrc && now.Sub(s.lastAt) >= rebinding
		succeeds := trust == s.trust && trust != stranger && s.addr == s.former
		if trust <= s.trust && !rebound && !succeeds && !authentic {
			s.ignored = from.Addr()
			return false
		}
		s.addr, s.trust = from, trust
	}
	s.ssrc, s.lastAt = ssrc, now
	return true
}

// destination is the address that SDP names, unless the packets come from another host, as they do through NAT.
func (s *source) destination() netip.AddrPort {
	if s.addr.IsValid() && s.addr.Addr() != s.sdp.Addr() {
		return s.addr
	}
	return s.sdp
}
