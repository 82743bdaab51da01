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
	// probation is how many packets in a row, none of them of the stream in hand, begin a new one
	// (RFC 3550 appendix A.1). Fewer are strays.
	probation = 3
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

	heard     bool
	ssrc      uint32
	waiting   []packet // in sequence, and all after next
	strangers []packet // the latest that were not of the stream
	run       int      // how many of those came in a row
	spare     [][]byte
	parsed    rtp.Packet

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
	ssrc      uint32
	seq       uint16
	timestamp uint32
	law       Law // empty for one that only takes up a sequence number, as a DTMF digit does
	payload   []byte
	at        time.Duration
}

// NewReceiver returns a receiver of the static codecs.
func NewReceiver(sink Sink) *Receiver {
	return &Receiver{sink: sink}
}

// Expect adds the negotiated codecs to the static ones.
func (r *Receiver) Expect(codecs []Codec) { r.codecs = codecs }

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
	p := packet{ssrc: in.SSRC, seq: in.SequenceNumber, timestamp: in.Timestamp, payload: in.Payload, at: now}
	if len(p.payload) > 0 {
		p.law = LawOf(in.PayloadType, r.codecs)
	}
	switch ahead := int16(p.seq - r.next); {
	case !r.heard:
		r.restart(p)
	case p.ssrc != r.ssrc && p.law == "":
		return // some gateways send digits as a stream of their own
	case p.ssrc != r.ssrc || ahead > maxWaiting || ahead < -maxWaiting:
		r.suspect(p)
		return
	case r.playing && ahead < 0:
		if p.law != "" && int32(p.timestamp-r.due) >= 0 { // not a duplicate or a latecomer: its audio is new
			r.suspect(p)
		}
		return
	}
	if r.run = 0; r.playing && p.seq == r.next && len(r.waiting) == 0 {
		r.play(p)
		return
	}
	r.hold(r.keep(p))
	r.release(now, false)
}

// keep copies the payload, which points into the caller's buffer.
func (r *Receiver) keep(p packet) packet {
	var copied []byte
	if n := len(r.spare); n > 0 {
		copied, r.spare = r.spare[n-1], r.spare[:n-1]
	}
	p.payload = append(copied[:0], p.payload...)
	return p
}

// suspect takes a packet that is a stray, or else the start of a new stream.
func (r *Receiver) suspect(p packet) {
	r.strangers = slices.DeleteFunc(r.strangers, func(o packet) bool {
		apart := int16(p.seq - o.seq)
		return o.ssrc != p.ssrc || apart > 2*probation || apart < -2*probation
	})
	if len(r.strangers) > 2*probation {
		r.strangers = slices.Delete(r.strangers, 0, 1)
	}
	r.strangers = append(r.strangers, r.keep(p))
	if r.run = min(r.run+1, len(r.strangers)); r.run == probation {
		r.adopt()
		r.release(p.at, false)
	}
}

// adopt makes the strangers the stream.
func (r *Receiver) adopt() {
	r.release(0, true)
	first := r.strangers[0]
	if skipped := int16(first.seq - r.next); first.ssrc == r.ssrc && skipped > 0 && int(int32(first.timestamp-r.due)) == int(skipped)*r.lastSize {
		r.missing, r.playing, r.next = int(skipped), false, first.seq // the same stream, after a long loss
	} else {
		r.restart(first)
	}
	for _, p := range r.strangers {
		r.hold(p)
	}
	r.strangers, r.run = r.strangers[:0], 0
}

func (r *Receiver) restart(p packet) {
	r.heard, r.ssrc, r.next, r.playing, r.timed = true, p.ssrc, p.seq, false, false
}

func (r *Receiver) hold(p packet) {
	if i, duplicate := slices.BinarySearchFunc(r.waiting, p, func(a, b packet) int { return int(int16(a.seq - b.seq)) }); !duplicate {
		r.waiting = slices.Insert(r.waiting, i, p)
	}
}

// release plays the packets that are due, and those that have waited long enough. A lone packet
// far ahead of a stream that still flows is a stray, and is given no say.
func (r *Receiver) release(now time.Duration, all bool) {
	overdue := func(p packet) bool {
		return now-p.at >= patience && (!r.playing || len(r.waiting) >= probation || now-r.lastAt >= patience)
	}
	for len(r.waiting) > 0 {
		p := r.waiting[0]
		if due := r.playing && p.seq == r.next; !due && !all && len(r.waiting) <= maxWaiting && !slices.ContainsFunc(r.waiting, overdue) {
			return
		}
		r.play(p)
		r.spare, r.waiting = append(r.spare[:min(len(r.spare), maxWaiting)], p.payload), slices.Delete(r.waiting, 0, 1)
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
		WriteSilence(r.sink, gap-lost)
	}
	r.samples = p.law.AppendSamples(r.samples[:0], p.payload)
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

var quiet [PacketSamples]int16

// Silence returns a packet's worth of it, which must not be changed.
func Silence() []int16 { return quiet[:] }

// WriteSilence writes so many samples of it.
func WriteSilence(sink Sink, samples int) {
	for ; samples > 0; samples -= len(quiet) {
		sink.Write(quiet[:min(samples, len(quiet))])
	}
}

// Tick lets time pass without a packet, and reports whether more ticks may yet give audio. When
// the packets stop, silence follows them, so that the last character typed is not left unread.
func (r *Receiver) Tick(now time.Duration) bool {
	r.release(now, false)
	if r.lastSize > 0 && r.filled == 0 && len(r.waiting) == 0 && now-r.lastAt >= pause {
		r.filled = samplesIn(pause) - r.lastSize
		WriteSilence(r.sink, r.filled)
	}
	return len(r.waiting) > 0 || r.lastSize > 0 && r.filled == 0
}

// Flush plays all that is waiting, because the stream has ended.
func (r *Receiver) Flush() { r.release(0, true) }
