package rtt

import (
	"slices"
	"time"

	"github.com/pion/rtp"
)

// maxStreams is how many sources are remembered, so that a straggler from an old one is not read twice.
const maxStreams = 4

// Receiver puts one party's text in order. What it gives is valid UTF-8, with T.140's controls still
// in it. The zero Receiver is ready, and takes the usual payload types.
type Receiver struct {
	agreed    bool
	t140, red uint8
	streams   []*stream // the newest last
}

// Expect sets the negotiated payload types; red is 0 if there is no redundancy. The usual ones stay
// good unless these displace them, since an answerer may send with the numbers of our offer.
func (r *Receiver) Expect(t140, red uint8) { r.agreed, r.t140, r.red = true, t140, red }

// Receive takes a datagram, which it does not keep, and returns the text that is newly in order.
func (r *Receiver) Receive(datagram []byte, now time.Duration) string {
	var p rtp.Packet
	if p.Unmarshal(datagram) != nil || p.Version != 2 {
		return r.Tick(now)
	}
	var earlier string
	s := r.streamOf(&p.Header)
	switch blocks, isText := r.blocksOf(&p); {
	case blocks != nil:
		if s == nil {
			earlier = r.Flush()
			s = r.begin(&p.Header)
		}
		if r.isRed(p.PayloadType) {
			blocks = s.pad(blocks)
		}
		s.take(&p.Header, blocks, now)
	case !isText && s != nil: // a keep-alive of another type still takes up a sequence number
		s.take(&p.Header, [][]byte{nil}, now)
	}
	return earlier + r.Tick(now)
}

// Tick returns the text that has waited long enough behind a gap, after a mark for what is missing.
func (r *Receiver) Tick(now time.Duration) (text string) {
	for _, s := range r.streams {
		text += s.release(now)
	}
	return text
}

// Flush returns all the text that is waiting, as when the call has ended.
func (r *Receiver) Flush() (text string) {
	for _, s := range r.streams {
		text += s.flush()
	}
	return text
}

// Waiting reports whether a later Tick will have work to do.
func (r *Receiver) Waiting() bool {
	return slices.ContainsFunc(r.streams, func(s *stream) bool { return len(s.held) > 0 })
}

func (r *Receiver) isAgreed(payloadType uint8) bool {
	return r.agreed && (payloadType == r.t140 || payloadType == r.red && r.red != 0)
}

func (r *Receiver) isPlain(payloadType uint8) bool {
	if r.isAgreed(payloadType) {
		return payloadType == r.t140
	}
	return payloadType == UsualT140
}

func (r *Receiver) isRed(payloadType uint8) bool {
	if r.isAgreed(payloadType) {
		return payloadType != r.t140
	}
	return payloadType == UsualRed
}

// blocksOf returns a packet's T140blocks, the oldest first. Malformed text has none, and counts as lost.
func (r *Receiver) blocksOf(p *rtp.Packet) (blocks [][]byte, isText bool) {
	switch {
	case r.isPlain(p.PayloadType):
		return [][]byte{p.Payload}, true
	case !r.isRed(p.PayloadType):
		return nil, false
	}
	for _, g := range parseRed(p.Payload) {
		if len(g.data) > 0 && !r.isPlain(g.payloadType) {
			return nil, true
		}
		blocks = append(blocks, g.data)
	}
	return blocks, true
}

func (r *Receiver) streamOf(h *rtp.Header) *stream {
	for _, s := range slices.Backward(r.streams) {
		if s.owns(h) {
			return s
		}
	}
	return nil
}

func (r *Receiver) begin(h *rtp.Header) *stream {
	s := &stream{ssrc: h.SSRC, next: int(h.SequenceNumber), latest: h.Timestamp}
	// A known source has leapt, and there is no telling over what.
	s.broken = slices.ContainsFunc(r.streams, func(old *stream) bool { return old.ssrc == h.SSRC })
	if r.streams = append(r.streams, s); len(r.streams) > maxStreams {
		r.streams = slices.Delete(r.streams, 0, 1)
	}
	return s
}
