package sip

import (
	"errors"
	"hash/maphash"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"spillway/sip/internal/ration"
	"spillway/sip/internal/wire"
)

// The intake holds more than a host's burst. When it is full, datagrams wait in the system, which then drops them.
const intakeLength, intakeBytes = 2 * ration.Burst, 16 << 20

// datagrams is a UDP socket that reads as repaired messages. It is emptied by a goroutine of its own,
// so that a flood is seen at its true rate, and before much of it has been made into calls.
type datagrams struct {
	net.PacketConn
	server  *Server
	conn    *net.UDPConn
	intake  chan screened
	room    *semaphore.Weighted
	queued  sync.Map // the fingerprints of those in the intake, whose retransmissions are no flood
	seed    maphash.Seed
	reading chan struct{} // closed at sipgo's first read, after which it can send from the socket
	read    func()
}

// screened is a datagram that waits for sipgo.
type screened struct {
	wire.Glance
	fingerprint
	raw []byte
	at  time.Time
}

type fingerprint struct {
	from netip.AddrPort
	sum  uint64
}

func (s *Server) newDatagrams(conn *net.UDPConn) *datagrams {
	_ = conn.SetReadBuffer(4 << 20) // room for a burst of calls; the system may allow less
	d := &datagrams{
		PacketConn: conn, server: s, conn: conn, intake: make(chan screened, intakeLength), room: semaphore.NewWeighted(intakeBytes),
		reading: make(chan struct{}), seed: maphash.MakeSeed(),
	}
	d.read = sync.OnceFunc(func() { close(d.reading) })
	s.loops.Go(d.receive)
	return d
}

func (d *datagrams) receive() {
	for buf := make([]byte, maxDatagram); ; {
		n, from, err := d.conn.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // Windows reports an ICMP error for an earlier send this way
			time.Sleep(time.Millisecond)
			continue
		}
		d.take(buf[:n], unmapped(from))
	}
}

func (d *datagrams) take(raw []byte, from netip.AddrPort) {
	s, mark := d.server, fingerprint{from, maphash.Bytes(d.seed, raw)}
	if _, isRepeat := d.queued.Load(mark); isRepeat {
		return
	}
	if g, passes := s.screen(raw, from, d.replyTo(from)); passes && d.room.Acquire(s.closed, int64(len(raw))) == nil {
		d.queued.Store(mark, nil)
		select {
		case d.intake <- screened{g, mark, slices.Clone(raw), time.Now()}:
		case <-s.closed.Done():
		}
	}
}

func (d *datagrams) replyTo(peer netip.AddrPort) func([]byte) {
	return func(refusal []byte) { _, _ = d.conn.WriteToUDPAddrPort(refusal, peer) } // the request will come again
}

func (d *datagrams) ReadFrom(p []byte) (int, net.Addr, error) {
	for d.read(); ; {
		select {
		case m := <-d.intake:
			d.queued.Delete(m.fingerprint)
			if d.room.Release(int64(len(m.raw))); d.server.shedsLate(m.Glance, m.from.Addr(), m.at, d.replyTo(m.from)) {
				continue
			}
			if repaired := d.server.keep(m.raw, wire.Path{Transport: "UDP", From: m.from, To: addrOf(d.LocalAddr())}); repaired != nil {
				return copy(p, wire.Fit(repaired, len(p))), net.UDPAddrFromAddrPort(m.from), nil
			}
		case <-d.server.closed.Done():
			return 0, nil, net.ErrClosed
		}
	}
}
