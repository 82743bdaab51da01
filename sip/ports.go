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
	held []atomic.Bool // by pair, so that a full range is refused without thousands of calls to the system
}

func newPorts(r PortRange) *ports {
	_, count := r.pairs()
	return &ports{PortRange: r, held: make([]atomic.Bool, count)}
}

// sockets are an even port for RTP, and the next for RTCP.
type sockets struct {
	rtp, rtcp *net.UDPConn
	held      *atomic.Bool
}

func (p *ports) open(addr netip.Addr) (sockets, error) {
	first, count := p.pairs()
	why := errors.New("all are in use")
	for range count {
		n := int((p.turn.Add(1) - 1) % uint32(count))
		if p.held[n].Swap(true) {
			continue
		}
		pair, err := listenPair(netip.AddrPortFrom(addr, uint16(first+2*n)))
		if pair.held = &p.held[n]; err == nil {
			return pair, nil
		}
		p.held[n].Store(false)
		if why = errors.Unwrap(err); errors.Is(err, syscall.EMFILE) {
			break
		}
	}
	return sockets{}, fmt.Errorf("no RTP port in %v could be opened (sip.rtp_ports): %w", p.PortRange, why)
}

func listenPair(even netip.AddrPort) (pair sockets, err error) {
	if pair.rtp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(even)); err != nil {
		return pair, err
	}
	if pair.rtcp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(even.Addr(), even.Port()+1))); err != nil {
		pair.rtp.Close()
	}
	return pair, err
}

func (s sockets) close() {
	s.rtp.Close()
	s.rtcp.Close()
	s.held.Store(false)
}
