package load

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"spillway/internal/sim"
)

const (
	// slots divide a packet's time, so that the streams arrive spread out as real ones do.
	slots     = 20
	rtpHeader = 12
)

// pump sends every stream from one clock and a few sockets, which costs far less than a timer and a socket for each.
type pump struct {
	slots   [slots]slot
	turn    atomic.Uint32
	closing atomic.Bool
	running sync.WaitGroup
	late    time.Duration // the furthest that it has been behind its clock
}

type slot struct {
	conn    *net.UDPConn
	mu      sync.Mutex
	sending []*stream
	byPort  map[uint16]*stream // the server's
}

// stream is one leg's RTP, both ways. Its slot's lock guards it.
type stream struct {
	slot   *slot
	to     netip.AddrPort
	script *script
	ssrc   uint32
	next   int
	played chan struct{}

	Audio
	sequence uint16
	heardAt  time.Time
}

// Audio counts the packets of some legs.
type Audio struct {
	Sent, Received        int
	Missing               int // by the server's sequence numbers
	SoundSent, SoundHeard int // those that were loud
	LongestPause          time.Duration
}

func (a *Audio) add(b Audio) {
	*a = Audio{
		a.Sent + b.Sent, a.Received + b.Received, a.Missing + b.Missing,
		a.SoundSent + b.SoundSent, a.SoundHeard + b.SoundHeard, max(a.LongestPause, b.LongestPause),
	}
}

func newPump(local netip.Addr) (*pump, error) {
	p := &pump{}
	for i := range p.slots {
		conn, err := listenUDP(netip.AddrPortFrom(local, 0))
		if err != nil {
			p.close()
			return nil, err
		}
		p.slots[i].conn, p.slots[i].byPort = conn, map[uint16]*stream{}
		p.running.Go(p.slots[i].listen)
	}
	p.running.Go(p.run)
	return p, nil
}

func listenUDP(addr netip.AddrPort) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(addr))
	if err == nil {
		_ = conn.SetReadBuffer(4 << 20) // the system may allow less
	}
	return conn, err
}

func (p *pump) close() {
	p.closing.Store(true)
	for i := range p.slots {
		if conn := p.slots[i].conn; conn != nil {
			conn.Close()
		}
	}
	p.running.Wait()
}

func (p *pump) run() {
	packet := make([]byte, rtpHeader+packetSamples)
	packet[0] = 2 << 6 // the version; the payload type is 0
	for n, due := 0, time.Now(); !p.closing.Load(); n, due = n+1, due.Add(sim.PacketTime/slots) {
		time.Sleep(time.Until(due))
		p.late = max(p.late, time.Since(due))
		p.slots[n%slots].send(packet)
	}
}

func (s *slot) send(packet []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sending = slices.DeleteFunc(s.sending, func(t *stream) bool {
		if t.next == len(t.script.packets) {
			close(t.played)
			return true
		}
		payload := t.script.packets[t.next]
		binary.BigEndian.PutUint16(packet[2:], uint16(t.next))
		binary.BigEndian.PutUint32(packet[4:], uint32(t.next*packetSamples))
		binary.BigEndian.PutUint32(packet[8:], t.ssrc)
		copy(packet[rtpHeader:], payload)
		_, _ = s.conn.WriteToUDPAddrPort(packet, t.to) // a failure shows as lost audio
		if t.next, t.Sent = t.next+1, t.Sent+1; &payload[0] != &silence[0] && isSound(payload) {
			t.SoundSent++
		}
		return false
	})
}

func (s *slot) listen() {
	for buf := make([]byte, 1500); ; {
		n, from, err := s.conn.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if isAudio := err == nil && n > rtpHeader && buf[1]&0x7f == 0; isAudio {
			s.mu.Lock()
			if t := s.byPort[from.Port()]; t != nil {
				t.hear(buf[:n])
			}
			s.mu.Unlock()
		}
	}
}

func (t *stream) hear(packet []byte) {
	now, sequence := time.Now(), binary.BigEndian.Uint16(packet[2:])
	if t.Received++; isSound(packet[rtpHeader:]) {
		t.SoundHeard++
	}
	if t.Received > 1 {
		step := int(int16(sequence - t.sequence))
		if step <= 0 { // it was overtaken, and has been counted as missing
			t.Missing = max(t.Missing-1, 0)
			return
		}
		t.Missing, t.LongestPause = t.Missing+step-1, max(t.LongestPause, now.Sub(t.heardAt))
	}
	t.sequence, t.heardAt = sequence, now
}

// newStream returns a stream that has its port, and is not yet playing.
func (p *pump) newStream(s *script) *stream {
	return &stream{slot: &p.slots[p.turn.Add(1)%slots], script: s, ssrc: rand.Uint32(), played: make(chan struct{})}
}

func (t *stream) local() netip.AddrPort { return t.slot.conn.LocalAddr().(*net.UDPAddr).AddrPort() }

func (t *stream) play(to netip.AddrPort) {
	s := t.slot
	s.mu.Lock()
	defer s.mu.Unlock()
	t.to, s.byPort[to.Port()], s.sending = to, t, append(s.sending, t)
}

func (t *stream) stop() Audio {
	s := t.slot
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byPort[t.to.Port()] == t {
		delete(s.byPort, t.to.Port())
	}
	s.sending = slices.DeleteFunc(s.sending, func(o *stream) bool { return o == t })
	return t.Audio
}
