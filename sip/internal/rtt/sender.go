package rtt

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pion/rtp"
)

const (
	// interval is the buffering time of RFC 4103 section 5.1.
	interval = 300 * time.Millisecond
	// redundancy is how many times a block is repeated: section 4.
	redundancy = 2
	// cpsSeconds is the period over which the rate is a mean: section 6.
	cpsSeconds = 10
	// keepAlive is within the 30 s after which many NATs forget a flow.
	keepAlive = 20 * time.Second
	// maxBlockBytes keeps three generations, with SRTP, within the smallest MTU of IPv6.
	maxBlockBytes = 360
	// maxUnsentBytes is over four minutes of text at the default rate.
	maxUnsentBytes = 8 << 10
	// tick is the unit of a timestamp.
	tick = time.Second / ClockRate
)

// Sender makes the packets of one stream of text.
type Sender struct {
	t140, red uint8
	cps       int
	header    rtp.Header // the next packet's, with the timestamp of time zero

	unsent  string
	begun   bool
	recent  [redundancy]sent // the last packets' blocks, the oldest first
	charged []sent           // the blocks that still count against cps
}

type sent struct {
	text string
	at   time.Duration
}

// NewSender starts a stream with the usual payload types, at random numbers. The sequence is far
// from its wrap, across which SRTP cannot begin if a packet is lost (RFC 3711 section 3.3.1).
func NewSender() *Sender {
	return &Sender{
		t140: UsualT140, red: UsualRed, cps: DefaultCPS,
		header: rtp.Header{Version: 2, SSRC: rand.Uint32(), SequenceNumber: rand.N[uint16](1 << 15), Timestamp: rand.Uint32()},
	}
}

// Expect sets what the far end takes: red is 0 if there is no redundancy, and cps is 0 for the default.
func (s *Sender) Expect(t140, red uint8, cps int) {
	s.t140, s.red, s.cps = t140, red, min(cmp.Or(max(cps, 0), DefaultCPS), maxUnsentBytes)
}

// Add queues all of a text or, if too much would then be waiting, none. T.140's line end is U+2028.
func (s *Sender) Add(text string) bool {
	text = strings.ToValidUTF8(text, string(lossMark))
	if len(s.unsent)+len(text) > maxUnsentBytes {
		return false
	}
	s.unsent += text
	return true
}

// Unsent returns how many of the bytes added have not yet gone out once.
func (s *Sender) Unsent() int { return len(s.unsent) }

// Next returns the packet that is due, or nil. It is to be called about every 100 ms.
func (s *Sender) Next(now time.Duration) []byte {
	last := s.recent[redundancy-1]
	idle, quiet := last.text == "", now-last.at // an empty block begins an idle period: section 5.2
	if s.begun && (quiet < tick || !idle && quiet < interval) {
		return nil
	}
	var text string
	if !s.begun || quiet >= keepAlive && s.unsent == "" {
		text = string(byteOrderMark)
	}
	text += s.cut(s.allowance(now) - utf8.RuneCountInString(text))
	owed := !idle || s.red != 0 && s.recent[0].text != ""
	if text == "" && (!owed || quiet < interval) {
		return nil
	}
	if !s.begun {
		s.begun, s.recent = true, [redundancy]sent{{at: now}, {at: now}}
	}
	primary := sent{text, now}
	packet := s.packet(primary, idle && text != "")
	s.header.SequenceNumber++
	s.recent, s.charged = [redundancy]sent{s.recent[1], primary}, append(s.charged, primary)
	return packet
}

// allowance returns how many characters may be sent now.
func (s *Sender) allowance(now time.Duration) int {
	s.charged = slices.DeleteFunc(s.charged, func(b sent) bool { return now-b.at > cpsSeconds*time.Second })
	allowed := s.cps * cpsSeconds
	for _, b := range s.charged {
		allowed -= utf8.RuneCountInString(b.text)
	}
	return allowed
}

// cut takes a block off the queue. It parts a composite character only if that alone is too long: section 3.3.
func (s *Sender) cut(allowed int) string {
	var end, seam, count int
	var before rune
	for i, r := range s.unsent {
		if !joined(before, r) {
			seam = i
		}
		if count >= allowed || i+utf8.RuneLen(r) > maxBlockBytes {
			if neverFits := i+utf8.RuneLen(r) > maxBlockBytes || count == s.cps*cpsSeconds; seam > 0 || !neverFits {
				end = seam
			}
			break
		}
		end, before, count = i+utf8.RuneLen(r), r, count+1
	}
	text := s.unsent[:end]
	s.unsent = s.unsent[end:]
	return text
}

func (s *Sender) packet(primary sent, marker bool) []byte {
	p := rtp.Packet{Header: s.header, Payload: []byte(primary.text)}
	p.Marker, p.PayloadType = marker, s.t140
	p.Timestamp += uint32(primary.at / tick)
	if s.red != 0 {
		p.PayloadType, p.Payload = s.red, marshalRed(s.generations(primary))
	}
	datagram, _ := p.Marshal() // it cannot fail
	return datagram
}

// generations leaves out text that is too old to be dated (section 4.1). An empty block stays, at the
// greatest age, so that the receiver need not infer it.
func (s *Sender) generations(primary sent) (blocks []generation) {
	for _, b := range append(s.recent[:], primary) {
		age := primary.at/tick - b.at/tick
		if age > maxRedAge && b.text != "" {
			blocks = nil
			continue
		}
		blocks = append(blocks, generation{s.t140, uint32(min(age, maxRedAge)), []byte(b.text)})
	}
	return blocks
}
