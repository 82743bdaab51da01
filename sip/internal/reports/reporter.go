// Package reports writes the RTCP of a call between two parties (RFC 3550 section 6). It does no I/O
// and reads no clock.
package reports

import (
	cryptorand "crypto/rand"
	"math/rand/v2"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"spillway/sip/internal/audio"
)

// interval is the mean time between reports. With two parties on G.711, the bandwidth rule of
// section 6.2 never asks for more than this minimum.
const interval = 5 * time.Second

// Reporter keeps the statistics of one call's RTP, both ways, for one goroutine.
type Reporter struct {
	ssrc  uint32
	cname string
	start time.Time
	next  time.Time // when a report is due

	packets, octets uint32 // that we have sent
	timestamp       uint32 // of the last of them
	sentAt          time.Time
	senderFor       int // how many more reports are sender reports, if nothing more is sent

	source source
	theirs senderReport
}

// senderReport is what we echo of the far end's latest, so that it can work out the round trip.
type senderReport struct {
	ssrc   uint32
	middle uint32 // of its NTP timestamp; 0 if there has been none
	at     time.Time
}

// New returns the reporter for the stream that we send as ssrc.
func New(ssrc uint32, now time.Time) *Reporter {
	// A random CNAME tells nothing of the host: RFC 7022.
	return &Reporter{ssrc: ssrc, cname: cryptorand.Text(), start: now, next: now.Add(randomised(interval / 2))}
}

// Sent counts an RTP packet of ours.
func (r *Reporter) Sent(timestamp uint32, payloadBytes int, now time.Time) {
	r.packets++
	r.octets += uint32(payloadBytes)
	r.timestamp, r.sentAt = timestamp, now
	r.senderFor = 2 // section 6.4
}

// Received counts an RTP packet of the far end's. One that is not audio says nothing of jitter: all
// the packets of a DTMF digit bear the timestamp of its start.
func (r *Reporter) Received(h *rtp.Header, isAudio bool, now time.Time) {
	if r.source.count(h.SSRC, h.SequenceNumber, isAudio) && isAudio {
		r.source.clock(ticks(now.Sub(r.start)) - h.Timestamp)
	}
}

// Heard takes a compound RTCP packet. Only a sender report matters, and that comes first (section
// 6.1), so the rest is left unread: pion would refuse the whole for one part that it cannot parse.
func (r *Reporter) Heard(packet []byte, now time.Time) {
	var header rtcp.Header
	if header.Unmarshal(packet) != nil {
		return
	}
	var report rtcp.SenderReport
	if size := 4 * (int(header.Length) + 1); size > len(packet) || report.Unmarshal(packet[:size]) != nil {
		return
	}
	if !r.source.known || report.SSRC == r.source.ssrc {
		r.theirs = senderReport{report.SSRC, uint32(report.NTPTime >> 16), now}
	}
}

// Due returns a compound packet if it is time for one, and otherwise nil.
func (r *Reporter) Due(now time.Time) []byte {
	if now.Before(r.next) {
		return nil
	}
	r.next = now.Add(randomised(interval))
	return r.compound(now)
}

// Goodbye returns the last compound packet, which ends in BYE.
func (r *Reporter) Goodbye(now time.Time) []byte {
	return r.compound(now, &rtcp.Goodbye{Sources: []uint32{r.ssrc}})
}

func (r *Reporter) compound(now time.Time, more ...rtcp.Packet) []byte {
	packets := []rtcp.Packet{r.report(now), rtcp.NewCNAMESourceDescription(r.ssrc, r.cname)}
	compound, _ := rtcp.Marshal(append(packets, more...)) // every field is in range
	return compound
}

func (r *Reporter) report(now time.Time) rtcp.Packet {
	var blocks []rtcp.ReceptionReport
	if block, ok := r.source.block(); ok {
		if r.theirs.middle != 0 && r.theirs.ssrc == block.SSRC {
			block.LastSenderReport, block.Delay = r.theirs.middle, uint32(fixedPoint(now.Sub(r.theirs.at))>>16)
		}
		blocks = append(blocks, block)
	}
	if r.senderFor == 0 {
		return &rtcp.ReceiverReport{SSRC: r.ssrc, Reports: blocks}
	}
	r.senderFor--
	return &rtcp.SenderReport{
		SSRC:        r.ssrc,
		NTPTime:     ntp(r.start.Add(now.Sub(r.start))), // by elapsed time, so that a step of the wall clock does not show
		RTPTime:     r.timestamp + ticks(now.Sub(r.sentAt)),
		PacketCount: r.packets,
		OctetCount:  r.octets,
		Reports:     blocks,
	}
}

// randomised is from half to one and a half times the mean (section 6.3.1). The division by e-3/2
// there makes up for timer reconsideration, which a group that cannot grow does without.
func randomised(mean time.Duration) time.Duration { return mean/2 + rand.N(mean) }

// ticks is a duration on the clock of RTP timestamps, which wraps.
func ticks(d time.Duration) uint32 { return uint32(d / (time.Second / audio.SampleRate)) }

// fixedPoint is a duration in seconds, with 32 bits on each side of the point.
func fixedPoint(d time.Duration) uint64 {
	return uint64(d/time.Second)<<32 | uint64(d%time.Second)<<32/uint64(time.Second)
}

// ntp counts from 1900, and wraps in 2036 as section 4 intends.
func ntp(t time.Time) uint64 {
	const unixEpoch = 2208988800
	return uint64(t.Unix()+unixEpoch)<<32 | fixedPoint(time.Duration(t.Nanosecond()))
}
