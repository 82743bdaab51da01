package audio

import (
	"slices"
	"time"

	"github.com/pion/rtp"
)

const (
	// patience is how long a missing packet is awaited before it counts as lost. Only the
	// transcript waits for it, and a TTY character takes longer than this.
	patience = 150 * time.Millisecond
	// maxWaiting bounds the packets held behind a missing one.
	maxWaiting = 64
	// leap is a step in sequence numbers that is neither loss nor reordering (RFC 3550 appendix A.1).
	leap = 500
	// maxPayload is 250 ms of audio. Real packets hold 10 to 60.
	maxPayload = 2000
	// pause is how long without packets means that the sender has stopped, not stalled.
	pause = time.Second
	// maxGap is the longest hole that is filled at its true length.
	maxGap = 10 * time.Second
)

// Sink takes the audio of one stream, in order.
type Sink interface {
	Write(samples []int16)
	// Lose stands for samples that were sent and never came.
	Lose(samples int)
}

// Receiver puts one party's packets in order and decodes them. It follows a change of SSRC, and
// sequence numbers and timestamps that wrap or leap. Its methods take the time as a duration since
// any fixed moment.
type Receiver struct {
	sink   Sink
	codecs []Codec

	heard         bool
	ssrc, oldSSRC uint32
	switchedAt    time.Duration
	waiting       []packet // in sequence, and all after next
	spare         [][]byte
	parsed        rtp.Packet

	playing bool   // next is known: the stream's first packets have had time to arrive
	next    uint16 // the sequence number due
	missing int    // packets lost since the last audio

	timed    bool   // due is known
	due      uint32 // the timestamp that follows the last audio
	lastSize int
	lastAt   time.Duration // when the last audio arrived
	filled   int           // silence written since then
	samples  []int16
}

type packet struct {
	seq       uint16
	timestamp uint32
	law       Law // empty for one that only takes up a sequence number, as a DTMF digit does
	payload   []byte
	at        time.Duration
}

// NewReceiver returns a receiver of the static codecs.
func NewReceiver(sink Sink) *Receiver {
	return &Receiver{sink: sink, codecs: Static}
}

// Expect adds the negotiated codecs to the static ones, which some senders use regardless.
func (r *Receiver) Expect(codecs []Codec) {
	r.codecs = slices.Concat(codecs, Static)
}

// IsRTP reports whether a datagram can be RTP, rather than RTCP (RFC 5761 section 4) or STUN.
func IsRTP(datagram []byte) bool {
	const header = 12
	return len(datagram) >= header && datagram[0]>>6 == 2 && (datagram[1]&0x7f < 64 || datagram[1]&0x7f > 95)
}

// Receive takes a datagram, which it does not keep.
func (r *Receiver) Receive(datagram []byte, now time.Duration) {
	in := &r.parsed
	if !IsRTP(datagram) || in.Unmarshal(datagram) != nil || len(in.Payload) > maxPayload {
		return
	}
	p := packet{seq: in.SequenceNumber, timestamp: in.Timestamp, payload: in.Payload, at: now}
	if i := slices.IndexFunc(r.codecs, func(c Codec) bool { return c.PayloadType == in.PayloadType }); i >= 0 && len(p.payload) > 0 {
		p.law = r.codecs[i].Law
	}
	if !r.follow(in.SSRC, p) {
		return
	}
	if r.playing && p.seq == r.next && len(r.waiting) == 0 {
		r.play(p)
		return
	}
	r.hold(p)
	r.release(now, false)
}

// follow reports whether the packet is of use, and starts afresh if it begins a new stream.
func (r *Receiver) follow(ssrc uint32, p packet) bool {
	ahead := int(int16(p.seq - r.next))
	switch {
	case !r.heard:
	case ssrc == r.ssrc && ahead > -leap && ahead < leap && (ahead >= 0 || !r.playing || p.at-r.lastAt < pause):
		return ahead >= 0 || !r.playing // otherwise it is a duplicate, or too late
	case ssrc != r.ssrc && p.law == "":
		return false // some gateways send digits as a stream of their own
	case ssrc != r.ssrc && ssrc == r.oldSSRC && p.at-r.switchedAt < patience:
		return false // a straggler from before the change
	default:
		r.release(p.at, true)
	}
	r.heard, r.oldSSRC, r.ssrc, r.switchedAt = true, r.ssrc, ssrc, p.at
	r.playing, r.timed, r.next = false, false, p.seq
	return true
}

func (r *Receiver) hold(p packet) {
	i, duplicate := slices.BinarySearchFunc(r.waiting, p, func(a, b packet) int { return int(int16(a.seq - b.seq)) })
	if duplicate {
		return
	}
	var copied []byte // the payload points into the caller's buffer
	if n := len(r.spare); n > 0 {
		copied, r.spare = r.spare[n-1], r.spare[:n-1]
	}
	p.payload = append(copied[:0], p.payload...)
	r.waiting = slices.Insert(r.waiting, i, p)
}

// release plays the packets that are due, and those that have waited long enough.
func (r *Receiver) release(now time.Duration, all bool) {
	overdue := func(p packet) bool { return now-p.at >= patience }
	for len(r.waiting) > 0 {
		p := r.waiting[0]
		if due := r.playing && p.seq == r.next; !due && !all && len(r.waiting) <= maxWaiting && !slices.ContainsFunc(r.waiting, overdue) {
			return
		}
		r.play(p)
		r.spare, r.waiting = append(r.spare, p.payload), slices.Delete(r.waiting, 0, 1)
	}
}

func (r *Receiver) play(p packet) {
	if r.playing {
		r.missing += int(p.seq - r.next)
	}
	r.playing, r.next = true, p.seq+1
	if p.law == "" {
		return
	}

	if gap := r.gapBefore(p) - r.filled; gap > 0 {
		// Lost packets account for no more than their own length. The rest was never sent.
		lost := min(gap, r.missing*r.lastSize)
		if lost > 0 {
			r.sink.Lose(lost)
		}
		r.silence(gap - lost)
	}
	r.samples = p.law.appendSamples(r.samples[:0], p.payload)
	r.sink.Write(r.samples)
	r.timed, r.due = true, p.timestamp+uint32(len(p.payload))
	r.lastSize, r.lastAt, r.missing, r.filled = len(p.payload), p.at, 0, 0
}

// gapBefore is how many samples lie between the last audio and a packet.
func (r *Receiver) gapBefore(p packet) int {
	if r.lastSize == 0 {
		return 0
	}
	waited, lost := samplesIn(p.at-r.lastAt), r.missing*r.lastSize
	// A timestamp is believed as far as the sequence numbers or the time of arrival bear it out.
	if gap := int(int32(p.timestamp - r.due)); r.timed && gap >= 0 && gap <= max(lost, waited)+samplesIn(pause) {
		return min(gap, samplesIn(maxGap))
	}
	if waited > lost+samplesIn(patience) {
		return min(waited-r.lastSize, samplesIn(maxGap))
	}
	return lost
}

func (r *Receiver) silence(samples int) {
	for ; samples > 0; samples -= len(quiet) {
		r.sink.Write(quiet[:min(samples, len(quiet))])
	}
}

var quiet [PacketSamples]int16

// Tick lets time pass without a packet, and reports whether more ticks may yet give audio. When
// the packets stop, silence follows them, so that the last character typed is not left unread.
func (r *Receiver) Tick(now time.Duration) bool {
	r.release(now, false)
	if r.lastSize > 0 && r.filled == 0 && len(r.waiting) == 0 && now-r.lastAt >= pause {
		r.filled = samplesIn(pause) - r.lastSize
		r.silence(r.filled)
	}
	return len(r.waiting) > 0 || r.lastSize > 0 && r.filled == 0
}

// Flush plays all that is waiting, because the stream has ended.
func (r *Receiver) Flush() { r.release(0, true) }
