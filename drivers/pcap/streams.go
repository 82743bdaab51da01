package pcap

import (
	"time"

	"github.com/gopacket/gopacket/layers"
)

// streams sorts TCP segments into the directions of connections, and limits how long and how much
// they wait for missing ones.
//
// gopacket's reassembly drops the data of a new connection on ports whose last one it did not see
// close, and flushes in the random order of a map (see gopacket_test.go).
type streams struct {
	handler    Handler
	directions table[Flow, direction] // closed ones stay, to recognise their retransmissions
	waits      []wait                 // oldest first
	heldBytes  int                    // the sum of the waits' sizes
}

// wait is a segment that came early. It stays listed until it is due, even if its turn comes sooner.
type wait struct {
	direction *direction
	start     int64
	size      int
	due       time.Time
}

func (s *streams) add(flow Flow, tcp *layers.TCP, now time.Time, from place) {
	// The other direction goes first, so that a request is delivered before its response.
	if back := s.directions.get(Flow{From: flow.To, To: flow.From}); back != nil {
		if tcp.RST {
			back.close(now)
		} else if tcp.ACK {
			back.acknowledged(tcp.Ack, now)
		}
	}

	d := s.directions.get(flow)
	if tcp.RST {
		if d != nil {
			d.close(now)
		}
		return
	}
	if d == nil || !d.owns(tcp, now) {
		if !tcp.SYN && len(tcp.Payload) == 0 {
			return
		}
		d = s.start(flow, tcp, now)
	}
	s.directions.touch(flow)

	seg := segment{start: d.position(firstByte(tcp)), data: tcp.Payload, fin: tcp.FIN, place: from}
	if held := d.add(seg, now); held {
		s.waits = append(s.waits, wait{direction: d, start: seg.start, size: len(seg.data), due: now.Add(gapWait)})
		s.heldBytes += len(seg.data)
		for len(s.waits) > maxHeldSegments || s.heldBytes > maxHeldBytes {
			s.stopWaiting()
		}
	}
}

// start follows a new connection, in place of any earlier one on the same ports.
func (s *streams) start(flow Flow, tcp *layers.TCP, now time.Time) *direction {
	if old := s.directions.get(flow); old != nil {
		old.close(now)
	} else if s.directions.len() == maxStreams {
		s.directions.pop().close(now)
	}
	d := newDirection(s.handler, flow, tcp, now)
	s.directions.put(flow, d)
	return d
}

// due returns the time at which the oldest wait ends, if there is one.
func (s *streams) due() (time.Time, bool) {
	if len(s.waits) == 0 {
		return time.Time{}, false
	}
	return s.waits[0].due, true
}

// stopWaiting ends the oldest wait.
func (s *streams) stopWaiting() {
	w := s.waits[0]
	s.waits[0] = wait{}
	s.waits = s.waits[1:]
	s.heldBytes -= w.size
	w.direction.release(w.start, w.due)
}

func (s *streams) finish() {
	for len(s.waits) > 0 {
		s.stopWaiting()
	}
	for s.directions.len() > 0 {
		s.directions.pop().close(time.Time{})
	}
}
