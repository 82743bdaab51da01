package ali

import "fmt"

// The control bytes of a link.
const (
	STX = 0x02 // opens a frame
	ETX = 0x03 // ends its text; the BCC follows

	ACK = 0x06 // the frame arrived whole
	NAK = 0x15 // send the frame again
)

// The frame types with a meaning of their own. Spills that found a record have type '1' or '2'.
const (
	TypeNotFound  = '9' // a spill for a number that the database does not have
	TypeErase     = 'E' // the position's call is over, and its screen is to be cleared
	TypeHeartbeat = 'H' // the link is up
	// TypeCDR is on no wire: a [Receiver] gives it to each block of a call detail record.
	TypeCDR = 'C'
)

// Damage is what went wrong with a frame on its way.
type Damage uint8

// The kinds of damage.
const (
	Intact   Damage = iota
	BadCheck        // the check byte does not match
	NoCheck         // the check byte is missing, on a link that sends them
	NoEnd           // the next frame, a silence or the end of the input came before ETX
	NoStart         // text outside any frame: the tail of one, or noise
	TooLong         // cut at MaxFrameBytes
)

// String describes the damage as a phrase that can follow "the frame".
func (d Damage) String() string {
	phrases := [...]string{
		Intact:   "is intact",
		BadCheck: "has a wrong check byte (BCC)",
		NoCheck:  "lost its check byte (BCC)",
		NoEnd:    "was cut off before its end",
		NoStart:  "lost its beginning",
		TooLong:  "ran past the size limit and was cut there",
	}
	if int(d) >= len(phrases) {
		return fmt.Sprintf("has damage of the unknown kind %d", d)
	}
	return phrases[d]
}

// Frame is one message of a link: STX, type, position, CR, text, ETX, BCC. Some equipment leaves
// out the type, the position or the BCC.
type Frame struct {
	Type      byte   // 0 where the frame has none
	Position  string // the call taker's desk, with its leading zeros
	Text      string // the bytes as they came, which need not be UTF-8
	Check     byte   // the BCC as it came
	Checked   bool   // it came with one
	WantCheck byte   // the BCC that its bytes call for
	Damage    Damage
}

// IsSpill reports whether the frame is an ALI screen.
func (f Frame) IsSpill() bool {
	return f.Type != TypeErase && f.Type != TypeHeartbeat && f.Type != TypeCDR
}

// Append appends the frame as a CPE sends it, with a correct BCC. Nothing is escaped, so the text
// must hold no STX or ETX; that of [Layout.Write] never does.
func (f Frame) Append(p []byte) []byte {
	p = append(p, STX)
	start := len(p)
	if f.Type != 0 {
		p = append(p, f.Type)
	}
	p = append(p, f.Position...)
	if f.IsSpill() && len(p) > start {
		p = append(p, '\r')
	}
	p = append(p, f.Text...)
	check := BCC(p[start:])
	return append(p, ETX, check)
}

// BCC returns the block check character of a frame, given all that stands between its STX and its
// ETX. It is the XOR of those bytes and ETX.
func BCC(body []byte) byte {
	check := byte(ETX)
	for _, b := range body {
		check ^= b
	}
	return check
}

// FrameAnswers puts each ACK or NAK between STX and ETX, as some equipment expects them.
func FrameAnswers(answers []byte) (framed []byte) {
	for _, answer := range answers {
		framed = append(framed, STX, answer, ETX)
	}
	return framed
}
