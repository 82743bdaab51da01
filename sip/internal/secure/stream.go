package secure

import (
	"encoding/binary"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"
)

const (
	// replayWindow is how many packets late one may come: 2.5 s of audio.
	replayWindow = 128
	// maxSources bounds the SSRCs that are opened under one key. pion keeps nothing for a packet that
	// fails authentication, but never forgets one that passes, and any caller holds a key.
	maxSources = 1024
)

// Where the sender's SSRC lies in a packet. Neither is encrypted.
const (
	rtpSSRCOffset  = 8
	rtcpSSRCOffset = 4
)

// Stream seals or opens the packets of one direction, for one goroutine. A nil Stream is plain RTP,
// and returns what it is given. Input is never changed, and a result is valid until the next call.
type Stream struct {
	secret  secret
	context *srtp.Context
	sources map[uint32]bool

	// Kept so that a packet costs no allocation of ours.
	buf           []byte
	header        rtp.Header
	controlHeader rtcp.Header
}

// NewStream returns nil for the zero Key. Of several master keys, it seals with the first and opens with any.
func NewStream(k Key) *Stream {
	masters := k.secret.inUse()
	if len(masters) == 0 {
		return nil
	}
	// Neither call can fail: ParseKey has checked the lengths and the MKIs.
	first := masters[0]
	context, _ := srtp.CreateContext([]byte(first.key), []byte(first.salt), k.secret.profile,
		srtp.MasterKeyIndicator([]byte(first.mki)), srtp.SRTPReplayProtection(replayWindow), srtp.SRTCPReplayProtection(replayWindow))
	for _, m := range masters[1:] {
		_ = context.AddCipherForMKI([]byte(m.mki), []byte(m.key), []byte(m.salt))
	}
	return &Stream{secret: k.secret, context: context, sources: map[uint32]bool{}}
}

// Rekey returns the stream to use after a new offer and answer: this one, unless more than the key's
// tag has changed. A new stream under an old key would lose the rollover counter, and with it the
// audio, and would use the same keystream twice (RFC 3711 section 9.1).
func (s *Stream) Rekey(k Key) *Stream {
	if s != nil && s.secret == k.secret {
		return s
	}
	return NewStream(k)
}

// Seal turns RTP into SRTP. It returns nil for what is not RTP.
func (s *Stream) Seal(rtp []byte) []byte {
	if s == nil {
		return rtp
	}
	return s.keep(s.context.EncryptRTP(s.buf, rtp, &s.header))
}

// SealControl turns RTCP into SRTCP. It returns nil for what is not RTCP.
func (s *Stream) SealControl(rtcp []byte) []byte {
	if s == nil {
		return rtcp
	}
	return s.keep(s.context.EncryptRTCP(s.buf, rtcp, &s.controlHeader))
}

// Open turns SRTP into RTP, and reports false for a packet that is forged, damaged or replayed.
func (s *Stream) Open(packet []byte) ([]byte, bool) {
	if s == nil {
		return packet, true
	}
	return s.open(packet, rtpSSRCOffset, func() ([]byte, error) { return s.context.DecryptRTP(s.buf, packet, &s.header) })
}

// OpenControl is Open for SRTCP.
func (s *Stream) OpenControl(packet []byte) ([]byte, bool) {
	if s == nil {
		return packet, true
	}
	return s.open(packet, rtcpSSRCOffset, func() ([]byte, error) { return s.context.DecryptRTCP(s.buf, packet, &s.controlHeader) })
}

func (s *Stream) open(packet []byte, ssrcOffset int, decrypt func() ([]byte, error)) ([]byte, bool) {
	if len(packet) < ssrcOffset+4 {
		return nil, false
	}
	ssrc := binary.BigEndian.Uint32(packet[ssrcOffset:])
	if len(s.sources) == maxSources && !s.sources[ssrc] {
		return nil, false
	}
	plain := s.keep(decrypt())
	if plain == nil {
		return nil, false
	}
	s.sources[ssrc] = true
	return plain, true
}

// keep makes a result the buffer for the next one, since pion may have had to grow it.
func (s *Stream) keep(result []byte, err error) []byte {
	if err != nil {
		return nil
	}
	s.buf = result
	return result
}
