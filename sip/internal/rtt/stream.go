package rtt

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pion/rtp"
)

const (
	// patience is how long a gap may stay open: RFC 4103 section 5.4.
	patience = time.Second
	// A packet further than this from the one that is due begins a new stream: RFC 3550 appendix A.1.
	maxDropout, maxMisorder = 3000, 100
	// A gap is given up early once this much waits behind it.
	maxHeldBlocks, maxHeldBytes = 128, 16 << 10
	// maxLevel bounds the generations that a packet is taken to have left out.
	maxLevel = 8
)

// stream is one source's run of sequence numbers.
type stream struct {
	ssrc    uint32
	latest  uint32 // the newest timestamp
	next    int    // the sequence number due, counted on past the wrap
	started bool   // next is certain: nothing before it is awaited
	held    []block
	broken  bool   // text is missing before the next block
	partial []byte // the start of a character

	level, lastLevel int // the redundant generations that packets usually have, and that the last had
}

// block is a T140block that waits for those before it.
type block struct {
	seq     int
	data    []byte
	arrived time.Duration
}

func (s *stream) ahead(h *rtp.Header) int { return int(int16(h.SequenceNumber - uint16(s.next))) }

func (s *stream) owns(h *rtp.Header) bool {
	ahead := s.ahead(h)
	rewound := s.started && ahead < 0 && int32(h.Timestamp-s.latest) > 0 // an old number, on a new packet
	return h.SSRC == s.ssrc && -maxMisorder <= ahead && ahead <= maxDropout && !rewound
}

// pad restores the empty blocks that a sender has left out as too old: RFC 4103 section 5.3.
func (s *stream) pad(blocks [][]byte) [][]byte {
	level := len(blocks) - 1
	if level == s.lastLevel {
		s.level = min(level, maxLevel)
	}
	s.lastLevel = level
	return append(make([][]byte, max(s.level-level, 0)), blocks...)
}

// take holds a packet's new blocks, numbered back from its own: RFC 4103 section 4.2.
func (s *stream) take(h *rtp.Header, blocks [][]byte, now time.Duration) {
	if int32(h.Timestamp-s.latest) > 0 {
		s.latest = h.Timestamp
	}
	oldest := s.next + s.ahead(h) - (len(blocks) - 1)
	if !s.started && oldest <= s.next {
		// Without one of these signs of a beginning, this packet may have overtaken the first.
		s.started = h.Marker || bytes.HasPrefix(slices.Concat(blocks...), []byte(string(byteOrderMark)))
		s.next = oldest
	}
	for i, data := range blocks {
		seq := oldest + i
		at, have := slices.BinarySearchFunc(s.held, seq, func(b block, seq int) int { return b.seq - seq })
		if seq >= s.next && !have {
			s.held = slices.Insert(s.held, at, block{seq, bytes.Clone(data), now})
		}
	}
}

// release returns the text that has no gap before it, or only one that is not worth waiting at.
func (s *stream) release(now time.Duration) string {
	var text strings.Builder
	for len(s.held) > 0 {
		b := s.held[0]
		if due := s.started && b.seq == s.next; !due && !s.overdue(now) {
			return text.String()
		}
		if s.broken || b.seq != s.next {
			text.WriteRune(lossMark) // it also stands for the characters that the gap cuts through
			s.partial = nil
			for len(b.data) > 0 && !utf8.RuneStart(b.data[0]) {
				b.data = b.data[1:]
			}
		}
		text.WriteString(s.decode(b.data))
		s.held[0] = block{}
		s.held, s.next, s.started, s.broken = s.held[1:], b.seq+1, true, false
	}
	s.held = nil
	return text.String()
}

func (s *stream) overdue(now time.Duration) bool {
	size := 0
	for i, b := range s.held {
		if size += len(b.data); b.arrived <= now-patience || i == maxHeldBlocks || size > maxHeldBytes {
			return true
		}
	}
	return false
}

func (s *stream) flush() string {
	text := s.release(math.MaxInt64)
	if len(s.partial) > 0 {
		text, s.partial = text+string(lossMark), nil
	}
	return text
}

// decode keeps back an unfinished character. RFC 4103 section 3.3 forbids one, but a sender that
// counts bytes makes them.
func (s *stream) decode(data []byte) string {
	data = append(s.partial, data...)
	whole := 0
	for utf8.FullRune(data[whole:]) {
		_, size := utf8.DecodeRune(data[whole:])
		whole += size
	}
	s.partial = bytes.Clone(data[whole:])
	return strings.ToValidUTF8(string(data[:whole]), string(lossMark))
}
