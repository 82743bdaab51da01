package ali

import (
	"slices"
	"strings"
	"time"
)

const (
	// resendWait is how long a damaged spill waits for its resend, and how long a silence ends a
	// frame. A CPE resends on NAK, or after about a second without an answer.
	resendWait = 2 * time.Second
	// longestHold bounds that wait while a frame keeps arriving. A spill takes 11 s at 300 baud.
	longestHold = 15 * time.Second
	// maxHeld allows for a frame that noise has broken into several pieces.
	maxHeld = 4
)

// Receiver is the dispatch system's end of a link. It answers frames, drops noise, and holds a
// damaged spill back for a moment in case a good copy follows. The zero value is ready.
//
// Its methods take the time as a duration since any fixed moment. They return the frames to act
// on, in their order on the line, in a slice that is valid until the next call.
type Receiver struct {
	framer   Framer
	lastByte time.Duration
	held     []Frame
	heldAt   time.Duration
	counts   Counts

	framed, ready []Frame
	reply         []byte
}

// Counts is what a link has carried.
type Counts struct {
	Frames     int // intact ones, of any type
	Damaged    int // frames that failed their check or were cut
	NoiseBytes int // bytes with no number or place in them, outside intact frames
}

// Receive takes bytes from the line. The reply holds an ACK or a NAK for each frame that has ended.
func (r *Receiver) Receive(p []byte, now time.Duration) (frames []Frame, reply []byte) {
	r.lastByte = now
	r.sort(r.framer.Append(r.framed[:0], p))
	return r.ready, r.reply
}

// Tick gives up on what has been awaited too long. Call it a few times a second on a live link.
func (r *Receiver) Tick(now time.Duration) (frames []Frame, reply []byte) {
	r.framed = r.framed[:0]
	if now-r.lastByte >= resendWait {
		r.framed = r.framer.Pause(r.framed)
	}
	r.sort(r.framed)
	if waited := now - r.heldAt; waited >= longestHold || waited >= resendWait && !r.framer.midFrame() {
		r.release(len(r.held))
	}
	return r.ready, r.reply
}

// Flush gives up on all that is awaited, because the input has ended or has a hole in it.
func (r *Receiver) Flush() []Frame {
	r.sort(r.framer.Pause(r.framed[:0]))
	r.framer.reset(false)
	r.release(len(r.held))
	return r.ready
}

// Counts returns the totals so far.
func (r *Receiver) Counts() Counts { return r.counts }

func (r *Receiver) sort(framed []Frame) {
	r.framed, r.ready, r.reply = framed, r.ready[:0], r.reply[:0]
	for _, f := range framed {
		if f.Damage == BadCheck {
			r.reply = append(r.reply, NAK)
		}
		switch {
		case isNoise(f):
			r.counts.NoiseBytes += len(strings.Trim(f.Text, "\r\n"))
		case f.Damage == Intact:
			r.counts.Frames++
			r.reply = append(r.reply, ACK)
			r.accept(f)
		default:
			r.counts.Damaged++
			// A damaged erase is not obeyed: its position may be another call's.
			if f.IsSpill() {
				r.hold(f)
			}
		}
	}
}

func (r *Receiver) accept(f Frame) {
	if f.Type != TypeHeartbeat {
		r.dropCopiesOf(f)
		r.release(len(r.held))
	}
	r.ready = append(r.ready, f)
}

func (r *Receiver) hold(f Frame) {
	r.dropCopiesOf(f)
	if len(r.held) == maxHeld {
		r.release(1)
	}
	if len(r.held) == 0 {
		r.heldAt = r.lastByte
	}
	r.held = append(r.held, f)
}

func (r *Receiver) dropCopiesOf(f Frame) {
	r.held = slices.DeleteFunc(r.held, func(damaged Frame) bool { return isResend(f, damaged) })
}

func (r *Receiver) release(n int) {
	r.ready = append(r.ready, r.held[:n]...)
	r.held = slices.Delete(r.held, 0, n)
}
