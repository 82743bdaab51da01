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
	// blockWait is how long a silence ends a CDR block that has no rule under it.
	blockWait = time.Minute
)

// Receiver is the dispatch system's end of a link. It answers frames, drops noise, and holds a
// damaged spill back for a moment in case a good copy follows. Text outside frames that is a
// call detail record comes out a block at a time, as [TypeCDR]. The zero value is ready.
//
// Its methods take the time as a duration since any fixed moment. They return the frames to act
// on, in their order on the line, in a slice that is valid until the next call, as is the reply. It is
// not safe for concurrent use.
type Receiver struct {
	// Tap, if set, is shown each frame that is not noise, even one that a resend will replace.
	Tap func(Frame)

	framer   Framer
	blocks   blocks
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
	Blocks     int // of CDR, calls or not
	Damaged    int // frames that failed their check or were cut
	NoiseBytes int // bytes with no number or place in them, outside intact frames
}

// Assume tells the receiver what is known of the link's frames, which it would otherwise learn.
func (r *Receiver) Assume(habits Habits) { r.framer.Habits = habits }

// Habits returns what is known of the link's frames by now.
func (r *Receiver) Habits() Habits { return r.framer.Habits }

// Receive takes bytes from the line. The reply holds an ACK or a NAK for each frame that has ended.
// Write it to the line once the frames are stored, unless another listener answers the equipment.
func (r *Receiver) Receive(p []byte, now time.Duration) (frames []Frame, reply []byte) {
	r.lastByte = now
	r.sort(r.framer.Append(r.framed[:0], p))
	return r.ready, r.reply
}

// Tick gives up on what has been awaited too long. Call it a few times a second on a live link,
// and treat its results as those of [Receiver.Receive].
func (r *Receiver) Tick(now time.Duration) (frames []Frame, reply []byte) {
	r.framed = r.framed[:0]
	if now-r.lastByte >= resendWait || !r.framer.started && blockEnd.Match(r.framer.body) {
		r.framed = r.framer.Pause(r.framed)
	}
	r.sort(r.framed)
	if waited := now - r.heldAt; waited >= longestHold || waited >= resendWait && !r.framer.midFrame() {
		r.release(len(r.held))
	}
	if now-r.lastByte >= blockWait {
		r.takeBlocks(r.blocks.flush(nil))
	}
	return r.ready, r.reply
}

// Flush gives up on all that is awaited, because the input has ended or has a hole in it.
func (r *Receiver) Flush() []Frame {
	r.sort(r.framer.Pause(r.framed[:0]))
	r.framer.reset(false)
	r.release(len(r.held))
	r.takeBlocks(r.blocks.flush(nil))
	return r.ready
}

// Counts returns the totals so far.
func (r *Receiver) Counts() Counts { return r.counts }

func (r *Receiver) sort(framed []Frame) {
	r.framed, r.ready, r.reply = framed, r.ready[:0], r.reply[:0]
	for _, f := range framed {
		if f.Damage == BadCheck && !r.blocks.open() {
			r.reply = append(r.reply, NAK)
		}
		switch {
		case f.Damage != Intact && r.blocks.wants(f.Text):
			r.takeBlocks(r.blocks.append(nil, f.Text))
		case isNoise(f):
			r.counts.NoiseBytes += len(strings.Trim(f.Text, "\r\n"))
		case f.Damage == Intact:
			r.counts.Frames++
			r.tap(f)
			r.reply = append(r.reply, ACK)
			r.accept(f)
		default:
			r.counts.Damaged++
			r.tap(f)
			// A damaged erase is not obeyed: its position may be another call's.
			if f.IsSpill() {
				r.holdEach(f)
			}
		}
	}
}

func (r *Receiver) tap(f Frame) {
	if r.Tap != nil {
		r.Tap(f)
	}
}

func (r *Receiver) takeBlocks(blocks []Frame) {
	for _, block := range blocks {
		if r.counts.Blocks++; isCallBlock(block.Text) {
			r.tap(block)
			r.ready = append(r.ready, block)
		}
	}
}

// holdEach holds each screen of a damaged frame. When framing bytes are lost, or a capture was
// copied from a terminal, one frame has several, and each is a caller.
func (r *Receiver) holdEach(f Frame) {
	for i, screen := range splitScreens(f.Text) {
		if f.Text = screen; i > 0 {
			f = Frame{Text: screen, Damage: NoStart}
		}
		if i == 0 && isNoise(f) {
			continue
		}
		r.hold(f)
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
