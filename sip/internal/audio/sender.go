package audio

import (
	"math/rand/v2"
	"slices"

	"github.com/pion/rtp"
)

// Sender makes the packets of one RTP stream.
type Sender struct {
	packet       rtp.Packet
	payload, buf []byte
}

// NewSender starts a stream at random numbers, as RFC 3550 section 5.1 asks. The sequence is far from
// its wrap, across which SRTP cannot begin if a packet is lost (RFC 3711 section 3.3.1).
func NewSender() *Sender {
	return &Sender{packet: rtp.Packet{Header: rtp.Header{
		Version: 2, Marker: true, SSRC: rand.Uint32(), SequenceNumber: uint16(rand.Uint32() >> 17), Timestamp: rand.Uint32(),
	}}}
}

// SSRC returns the stream's source.
func (s *Sender) SSRC() uint32 { return s.packet.SSRC }

// Timestamp returns that of the next packet.
func (s *Sender) Timestamp() uint32 { return s.packet.Timestamp }

// Packet returns the next packet of audio. Each packet is valid until the next.
func (s *Sender) Packet(codec Codec, samples []int16) []byte {
	s.payload = codec.Law.appendPayload(s.payload[:0], samples)
	defer s.Skip(len(samples))
	return s.Raw(codec.PayloadType, s.payload)
}

// Digit returns a packet about a key that has been held until the end of the present 20 ms.
func (s *Sender) Digit(payloadType uint8, key Press) []byte {
	defer func(now uint32) { s.packet.Timestamp = now }(s.packet.Timestamp)
	s.packet.Timestamp -= uint32(key.Samples - PacketSamples) // all of a digit's packets have that of its start
	s.packet.Marker = key.First
	s.payload = key.appendPayload(s.payload[:0])
	return s.Raw(payloadType, s.payload)
}

// Raw returns a packet of any payload, and lets no time pass.
func (s *Sender) Raw(payloadType uint8, payload []byte) []byte {
	p := &s.packet
	p.PayloadType, p.Payload = payloadType, payload
	s.buf = slices.Grow(s.buf[:0], p.MarshalSize())[:p.MarshalSize()]
	_, _ = p.MarshalTo(s.buf) // it fits
	p.Marker = false
	p.SequenceNumber++
	return s.buf
}

// Skip lets so many samples' time pass.
func (s *Sender) Skip(samples int) { s.packet.Timestamp += uint32(samples) }
