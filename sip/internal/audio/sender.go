package audio

import (
	"math/rand/v2"

	"github.com/pion/rtp"
)

// Sender makes the packets of one RTP stream.
type Sender struct {
	packet rtp.Packet
	buf    []byte
}

// NewSender starts a stream at random numbers, as RFC 3550 section 5.1 asks.
func NewSender() *Sender {
	return &Sender{packet: rtp.Packet{Header: rtp.Header{
		Version: 2, Marker: true, SSRC: rand.Uint32(), SequenceNumber: uint16(rand.Uint32()), Timestamp: rand.Uint32(),
	}}}
}

// Packet returns the next packet, which is valid until the next call.
func (s *Sender) Packet(codec Codec, samples []int16) []byte {
	p := &s.packet
	p.PayloadType, p.Payload = codec.PayloadType, codec.Law.appendPayload(p.Payload[:0], samples)
	if size := p.MarshalSize(); len(s.buf) != size {
		s.buf = make([]byte, size)
	}
	_, _ = p.MarshalTo(s.buf) // it fits
	p.Marker = false
	p.SequenceNumber++
	p.Timestamp += uint32(len(samples))
	return s.buf
}
