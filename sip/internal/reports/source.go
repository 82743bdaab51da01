package reports

import (
	"math"

	"github.com/pion/rtcp"
)

// How far a sequence number may be from the highest and still be of the stream: appendix A.1.
const (
	maxDropout  = 3000
	maxMisorder = 100
)

// source is the statistics of the stream that the far end is sending now.
type source struct {
	known bool
	ssrc  uint32

	first, highest int64 // sequence numbers, extended by their wraps
	received       int64
	// The counts at the last report.
	expectedBefore, receivedBefore int64

	timed   bool    // transit is known
	transit uint32  // of the last audio, in ticks and with an unknown offset
	jitter  float64 // in ticks

	stranger stranger
}

// stranger is the packet that would follow the last one, if that was not of the stream.
type stranger struct {
	awaited bool
	ssrc    uint32
	seq     uint16
}

// count reports whether a packet is of the stream. Two in a row that have another SSRC, or lie far
// off in sequence, begin a new one. One is a stray.
func (s *source) count(ssrc uint32, seq uint16, isAudio bool) bool {
	ahead := int64(int16(seq - uint16(s.highest)))
	switch {
	case s.known && ssrc == s.ssrc && -maxMisorder < ahead && ahead < maxDropout:
		s.highest += max(ahead, 0)
	case s.known && ssrc != s.ssrc && !isAudio:
		return false // some gateways send digits as a stream of their own
	case s.known && s.stranger != stranger{true, ssrc, seq}:
		s.stranger = stranger{true, ssrc, seq + 1}
		return false
	default:
		*s = source{known: true, ssrc: ssrc, first: int64(seq), highest: int64(seq)}
	}
	s.received++
	s.stranger = stranger{}
	return true
}

// clock updates the jitter: appendix A.8.
func (s *source) clock(transit uint32) {
	if s.timed {
		s.jitter += (math.Abs(float64(int32(transit-s.transit))) - s.jitter) / 16
	}
	s.timed, s.transit = true, transit
}

// block closes an interval (appendix A.3). There is none for a source not heard in it: section 6.4.
func (s *source) block() (rtcp.ReceptionReport, bool) {
	if s.received == s.receivedBefore {
		return rtcp.ReceptionReport{}, false
	}
	expected := s.highest - s.first + 1
	block := rtcp.ReceptionReport{
		SSRC:               s.ssrc,
		TotalLost:          signed24(expected - s.received),
		LastSequenceNumber: uint32(s.highest),
		Jitter:             uint32(s.jitter),
	}
	if due, came := expected-s.expectedBefore, s.received-s.receivedBefore; came < due {
		block.FractionLost = uint8((due - came) << 8 / due)
	}
	s.expectedBefore, s.receivedBefore = expected, s.received
	return block, true
}

// signed24 clamps a loss, which duplicates can make negative, and encodes it: pion takes only the bits.
func signed24(n int64) uint32 { return uint32(min(max(n, -1<<23), 1<<23-1)) & (1<<24 - 1) }
