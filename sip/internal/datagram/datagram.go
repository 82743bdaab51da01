// Package datagram reads and writes a stream's UDP socket. Calls to the system and waking goroutines are
// most of what audio costs, so a socket wakes no one: it is asked for what has come when that is wanted.
package datagram

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"
)

const (
	// maxSize is more than a packet of audio or an Ethernet frame holds. The rest of a larger one is dropped.
	maxSize = 2048
	// maxPoll is ten seconds of audio. What a flood brings past it waits for the next poll.
	maxPoll = 512
)

// Socket is not safe for concurrent use.
type Socket interface {
	// Poll passes on the datagrams that have come, and returns how many.
	Poll() int
	// Write may fail unnoticed, as the network may.
	Write(p []byte, to netip.AddrPort)
	// Close is called once, and last.
	Close()
}

// Taker is given each datagram, and when it came. It may write to the socket, and must not keep the bytes.
type Taker func(p []byte, from netip.AddrPort, arrived time.Time)

// portable has a goroutine read ahead, since package net has no read that does not wait.
type portable struct {
	conn  *net.UDPConn
	take  Taker
	ahead chan *arrival
}

type arrival struct {
	bytes []byte
	from  netip.AddrPort
	at    time.Time
}

func newPortable(conn *net.UDPConn, take Taker) Socket {
	s := &portable{conn, take, make(chan *arrival, maxPoll)}
	go s.read()
	return s
}

func (s *portable) read() {
	for buf := make([]byte, maxSize); ; {
		n, from, err := s.conn.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // Windows reports an ICMP error for an earlier send, and a datagram that is too large
			time.Sleep(time.Millisecond)
			continue
		}
		select {
		case s.ahead <- &arrival{slices.Clone(buf[:n]), netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), time.Now()}:
		default:
		}
	}
}

func (s *portable) Poll() int {
	n := len(s.ahead)
	for range n {
		a := <-s.ahead
		s.take(a.bytes, a.from, a.at)
	}
	return n
}

func (s *portable) Write(p []byte, to netip.AddrPort) { _, _ = s.conn.WriteToUDPAddrPort(p, to) }

func (s *portable) Close() { s.conn.Close() }
