package pcap

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// direction puts the bytes that one end of a TCP connection sent in order.
// Its positions are sequence numbers widened to 64 bits, so that they do not wrap.
type direction struct {
	handler Handler
	flow    Flow
	stream  Stream // nil before the first data and after closing

	floor int64     // no byte of this connection lies before it
	first int64     // where the capture joined it
	next  int64     // the next byte to deliver
	gap   bool      // bytes were skipped since the last delivery
	held  []segment // what came early, by start
	holes holes     // what was skipped

	began, closedAt time.Time
}

type segment struct {
	start int64
	data  []byte
	fin   bool
	place place
}

func (s segment) end() int64 { return s.start + int64(len(s.data)) }

// firstByte returns the sequence number of a segment's data. A SYN takes up the one before it.
func firstByte(tcp *layers.TCP) uint32 {
	if tcp.SYN {
		return tcp.Seq + 1
	}
	return tcp.Seq
}

func newDirection(h Handler, flow Flow, tcp *layers.TCP, now time.Time) *direction {
	first := int64(firstByte(tcp))
	d := &direction{handler: h, flow: flow, floor: first, first: first, next: first, began: now}
	if !tcp.SYN {
		// With no handshake to go by, this segment may have overtaken earlier ones.
		d.floor -= sequenceWindow
		d.holes.add(d.floor, first)
	}
	return d
}

// position widens a sequence number to the nearest position.
func (d *direction) position(seq uint32) int64 {
	return d.next + int64(int32(seq-uint32(d.next)))
}

// owns reports whether a segment is of this connection, rather than a later one on the same ports.
func (d *direction) owns(tcp *layers.TCP, now time.Time) bool {
	start := d.position(firstByte(tcp))
	end := start + int64(len(tcp.Payload))
	young := now.Sub(d.began) <= gapWait
	switch {
	case tcp.SYN:
		// Small devices pick the same port and sequence number after every restart, so only a
		// prompt repeat is a copy.
		return d.floor <= start && start <= d.first && young
	case d.closed() && (end > d.next || now.Sub(d.closedAt) > timeWait):
		return false
	case start == d.next-1 && end == d.next:
		return true // a keep-alive probe, even before any data (RFC 9293 section 3.8.4)
	case start < d.first:
		return d.floor <= start && young
	}
	return d.next-sequenceWindow <= start && start <= d.next+sequenceWindow
}

// add delivers a segment, or reports that it is held because bytes before it are missing.
func (d *direction) add(seg segment, now time.Time) (held bool) {
	if len(seg.data) == 0 && !seg.fin {
		return false
	}
	if seg.start > d.next {
		seg.data = bytes.Clone(seg.data)
		i, _ := slices.BinarySearchFunc(d.held, seg.start+1, func(s segment, start int64) int {
			return cmp.Compare(s.start, start)
		})
		d.held = slices.Insert(d.held, i, seg)
		return true
	}
	if seg.start < d.next {
		d.holes.fill(seg, d.deliverLate)
	}
	d.deliver(seg, now)
	d.release(d.next, now)
	return false
}

// acknowledged gives up on missing bytes that the other end has: only the capture lost them, so
// they will not be sent again.
func (d *direction) acknowledged(ack uint32, now time.Time) {
	d.release(d.position(ack), now)
}

// release delivers the held segments that start by upTo, whatever is missing before them, and all
// that follow on from those.
func (d *direction) release(upTo int64, now time.Time) {
	for len(d.held) > 0 && d.held[0].start <= max(upTo, d.next) {
		seg := d.held[0]
		d.held[0] = segment{}
		if d.held = d.held[1:]; len(d.held) == 0 {
			d.held = nil // or a burst of reordering would keep its memory for as long as the connection
		}
		d.deliver(seg, now)
	}
}

func (d *direction) deliver(seg segment, now time.Time) {
	if seg.start > d.next {
		seg.place.note(lostSegment)
		d.holes.add(d.next, seg.start)
		d.next, d.gap = seg.start, true
	}
	if seg.end() > d.next {
		if d.stream == nil {
			d.stream = d.handler.Stream(d.flow)
		}
		if d.gap {
			d.stream.Gap()
		}
		d.stream.Data(seg.data[d.next-seg.start:])
		d.next, d.gap = seg.end(), false
	}
	if seg.fin && seg.end() == d.next {
		d.close(now)
	}
}

// deliverLate gives bytes whose turn has passed a stream of their own.
func (d *direction) deliverLate(data []byte) {
	late := d.handler.Stream(d.flow)
	late.Data(data)
	late.Close()
}

func (d *direction) closed() bool { return !d.closedAt.IsZero() }

func (d *direction) close(now time.Time) {
	d.release(math.MaxInt64, now)
	if d.stream != nil {
		d.stream.Close()
	}
	d.stream, d.closedAt = nil, now
}
