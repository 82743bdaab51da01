package sip

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"syscall"
)

// ports hands out the pairs of a range in turn, so that a freed one rests as long as it can and a
// last call's stray packets do not reach the next.
type ports struct {
	PortRange
	turn atomic.Uint32
}

// sockets are an even port for RTP, and the next for RTCP.
type sockets struct {
	rtp, rtcp *net.UDPConn
}

func (p *ports) open(addr netip.Addr) (pair sockets, err error) {
	listen := func(port int) (*net.UDPConn, error) {
		return net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, uint16(port))))
	}
	first, count := p.pairs()
	for range count {
		port := first + 2*int((p.turn.Add(1)-1)%uint32(count))
		if pair.rtp, err = listen(port); err == nil {
			if pair.rtcp, err = listen(port + 1); err == nil {
				return pair, nil
			}
			pair.rtp.Close()
		}
		if errors.Is(err, syscall.EMFILE) {
			break
		}
	}
	return sockets{}, fmt.Errorf("no RTP port in %v could be opened (sip.rtp_ports): %w", p.PortRange, errors.Unwrap(err))
}

func (s sockets) close() {
	s.rtp.Close()
	s.rtcp.Close()
}
