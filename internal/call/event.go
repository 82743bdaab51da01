package call

import "time"

// Moment is when something happened, by two clocks.
type Moment struct {
	// Wall is the time that records show. It is zero in a capture that holds no times.
	Wall time.Time
	// Elapsed drives every timer, so a step of the wall clock ends and joins nothing.
	Elapsed time.Duration
}

// Event is something that the tracker is told.
type Event interface {
	apply(*Tracker)
}

// Spill is an ALI screen shown at a position: a new call, a rebid, a transfer or a resend.
type Spill struct {
	Link string // the link that carried it; positions of different links are different desks
	Facts
	Stamp    time.Time // as printed in the spill; only the time between two stamps means anything
	Damaged  bool
	Warnings []string
}

// Erase clears a position's screen.
type Erase struct {
	Link, Position string
}

// Dialog names a SIP call, with all its legs, uniquely among those that are up.
type Dialog string

// Invite is a new incoming SIP dialog.
type Invite struct {
	Carried
	Test    bool
	IsText  bool // it is a session of messages
	Parties []Party
}

// Outgoing is a call that the centre makes, to reach a caller again.
type Outgoing struct {
	Dialog             Dialog
	After              string // the id of the call that it follows
	Number             string
	CallID, IncidentID string
	IsText             bool
}

// Attendance says who is on a dialog's call, whenever that changes.
type Attendance struct {
	Dialog  Dialog
	Parties []Party // all that have been on it, each always at the same index
	Waiting bool    // for someone to answer, or to answer again
	Held    bool
}

// Passed says that a call has been transferred.
type Passed struct {
	Dialog Dialog
	To     string
}

// Pressed is a key on the caller's keypad.
type Pressed struct {
	Dialog Dialog
	Digit  byte
}

// Taping says that a call's audio is going to a file.
type Taping struct {
	Dialog Dialog
	File   string
}

// CaseNumber is a telematics provider's reference, as a call taker heard it.
type CaseNumber struct {
	ID, Text string
}

// Hangup is the end of a dialog.
type Hangup struct {
	Dialog    Dialog
	Reason    EndReason
	Abandoned bool // the caller gave up before knowing of an answer
}

// Typing is a dialog's typed messages that are new or have changed. One without text is withdrawn.
// Even with no messages, it says that there is a TTY on the line.
type Typing struct {
	Dialog   Dialog
	Messages []Message
	IsText   bool // the tones are a carrier's, for a texter
}

// Sending is a whole message that is new, or whose delivery has moved on.
type Sending struct {
	Dialog Dialog
	Message
}

// Silence says that a caller has made no sound since the answer, or now has.
type Silence struct {
	Dialog Dialog
	Silent bool
}

// Queried is the progress of a TTY query.
type Queried struct {
	Dialog Dialog
	TTYQuery
}

// Warning is trouble on a dialog that a person should know of.
type Warning struct {
	Dialog Dialog
	Text   string
}

// Recording is a whole call of which only the audio is known.
type Recording struct {
	TTY        bool
	Transcript []Message
}

// Tick only lets time pass.
type Tick struct{}

// EndOfInput closes a replay: no record will change again.
type EndOfInput struct{}
