package sip

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"syscall"
)

// ports hands out the even ports of a range in turn, so that a freed one rests as long as it can
// and a last call's stray packets do not reach the next.
type ports struct {
	PortRange
	turn atomic.Uint32
}

func (p *ports) open(addr netip.Addr) (conn *net.UDPConn, err error) {
	first := p.First + p.First%2
	count := (p.Last-first)/2 + 1
	for range count {
		port := first + 2*int((p.turn.Add(1)-1)%uint32(count))
		conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, uint16(port))))
		if err == nil {
			return conn, nil
		}
		if errors.Is(err, syscall.EMFILE) {
			break
		}
	}
	return nil, fmt.Errorf("no RTP port in %v could be opened (sip.rtp_ports): %w", p.PortRange, errors.Unwrap(err))
}
