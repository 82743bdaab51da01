// Package datagram reads and writes a stream's UDP socket. Calls to the system are most of what audio
// costs, so on Linux it makes fewer and lighter ones than package net.
package datagram

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"time"
)

// maxSize is more than a packet of audio or an Ethernet frame holds. The rest of a larger one is dropped.
const maxSize = 2048

// Socket belongs to one goroutine.
type Socket interface {
	// ReadUntil passes on each datagram that comes before the deadline.
	ReadUntil(deadline time.Time)
	// Write may fail unnoticed, as the network may.
	Write(p []byte, to netip.AddrPort)
}

// Taker is given each datagram. It may write to the socket, and must not keep the bytes.
type Taker func(p []byte, from netip.AddrPort, now time.Time)

type portable struct {
	conn *net.UDPConn
	take Taker
	buf  [maxSize]byte
}

func (s *portable) ReadUntil(deadline time.Time) {
	_ = s.conn.SetReadDeadline(deadline) // a failure shows in the read
	for {
		n, from, err := s.conn.ReadFromUDPAddrPort(s.buf[:])
		switch now := time.Now(); {
		case err == nil:
			s.take(s.buf[:n], netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), now)
		case errors.Is(err, os.ErrDeadlineExceeded) || now.After(deadline): // Windows also reports an ICMP error for an earlier send
			return
		}
	}
}

func (s *portable) Write(p []byte, to netip.AddrPort) { _, _ = s.conn.WriteToUDPAddrPort(p, to) }
