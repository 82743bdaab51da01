package send

import (
	"fmt"

	"spillway/ali"
)

// Answer is what a CAD made of a frame.
type Answer string

// The answers.
const (
	ACK        Answer = "ACK"
	NAK        Answer = "NAK"
	Silence    Answer = "silence"
	NotAwaited Answer = "sent"
)

// Attempt is one sending of a frame.
type Attempt struct {
	Number int // of the frame, from 1
	Frame  ali.Frame
	Resend int // 0 the first time
	Answer Answer
}

// String holds nothing of the caller's.
func (a Attempt) String() string {
	what := "spill"
	switch a.Frame.Type {
	case ali.TypeErase:
		what = "erase"
	case ali.TypeHeartbeat:
		what = "heartbeat"
	}
	if a.Frame.Position != "" {
		what += ", position " + a.Frame.Position
	}
	line := fmt.Sprintf("%5d  %-20s %s", a.Number, what, a.Answer)
	switch {
	case a.Resend > 0:
		line += fmt.Sprintf(" (resend %d)", a.Resend)
	case a.Frame.Damage != ali.Intact:
		line += fmt.Sprintf(" (in the capture it %s)", a.Frame.Damage)
	}
	return line
}

// Totals counts what became of a capture.
type Totals struct {
	Frames         int
	Acknowledged   int
	Failed         int // whole frames that were given up on
	Damaged        int // frames that the capture holds damaged, which need no ACK
	NAKs, Silences int
	OtherBytes     int // outside frames
}

func (t *Totals) count(a Attempt, again bool) {
	switch a.Answer {
	case NAK:
		t.NAKs++
	case Silence:
		t.Silences++
	}
	switch {
	case a.Answer == ACK:
		t.Acknowledged++
	case a.Frame.Damage != ali.Intact:
		t.Damaged++
	case a.Answer != NotAwaited && !again:
		t.Failed++
	}
}

func (t Totals) String() string {
	line := fmt.Sprintf("frames: %d, acknowledged: %d, NAKs: %d, silences: %d", t.Frames, t.Acknowledged, t.NAKs, t.Silences)
	if t.Damaged > 0 {
		line += fmt.Sprintf(", damaged in the capture: %d", t.Damaged)
	}
	if t.OtherBytes > 0 {
		line += fmt.Sprintf(", bytes outside frames: %d", t.OtherBytes)
	}
	return line
}
