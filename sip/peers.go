package sip

import (
	"errors"
	"net/netip"
	"slices"
	"sync/atomic"
)

// Network is an IP address, or a range of them such as 192.0.2.0/24.
type Network struct {
	netip.Prefix
}

// UnmarshalText reads a network.
func (n *Network) UnmarshalText(text []byte) (err error) {
	if n.Prefix, err = netip.ParsePrefix(string(text)); err == nil {
		return nil
	}
	addr, err := netip.ParseAddr(string(text))
	if err != nil {
		return errors.New("write an IP address or a range, like 192.0.2.10 or 192.0.2.0/24")
	}
	n.Prefix = netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen())
	return nil
}

// isListed reports whether sip.allow has a peer, and isAllowed whether the peer may call.
func (s *Server) isListed(peer netip.Addr) bool {
	return slices.ContainsFunc(s.settings.Allow, func(n Network) bool { return n.Contains(peer.WithZone("")) })
}

func (s *Server) isAllowed(peer netip.Addr) bool {
	return len(s.settings.Allow) == 0 || s.isListed(peer)
}

// ignore counts a peer that gets no answer of any kind. If it is a new gateway of the real network, calls are being lost.
func (s *Server) ignore(peer netip.AddrPort) {
	s.warnSparingly(&s.strangers, "SIP from a peer that is not in sip.allow was ignored", "peer", peer.Addr().String())
}

// warnSparingly counts a fault that can come in floods, and logs the first, the second, the fourth and so on.
func (s *Server) warnSparingly(count *atomic.Int64, message string, attributes ...any) {
	if n := count.Add(1); n&(n-1) == 0 {
		s.log.Warn(message, append(attributes, "total", n)...)
	}
}
