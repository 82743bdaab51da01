// Package rtt is real-time text: ITU-T T.140, carried in RTP as RFC 4103 says.
//
// A Sender turns text into packets, a Receiver turns packets back into the stream that was typed, and
// an Editor turns that stream into what a person should read. None does I/O, reads a clock or is safe
// for concurrent use. Times are durations since any fixed moment.
package rtt

import "unicode"

// The payload types of RFC 4103 section 7.2, and of our offers.
const (
	UsualT140 = 98
	UsualRed  = 100
)

const (
	// ClockRate is that of the timestamps, in hertz.
	ClockRate = 1000
	// DefaultCPS is the characters a second that a receiver takes unless it says otherwise: RFC 4103 section 6.
	DefaultCPS = 30
)

const (
	byteOrderMark = '\ufeff' // opens a T.140 session, and is never shown
	lossMark      = '\ufffd' // stands for missing text: T.140 addendum 1
)

// joined reports whether two code points in a row may be parts of what a reader sees as one character.
func joined(before, after rune) bool {
	const joiner = '\u200d'
	return before == joiner || after == joiner || before == '\r' && after == '\n' ||
		unicode.In(after, unicode.Mark, unicode.Other_Grapheme_Extend) ||
		'\U0001f3fb' <= after && after <= '\U0001f3ff' || // skin tones
		unicode.Is(unicode.Regional_Indicator, before) && unicode.Is(unicode.Regional_Indicator, after) // flags
}
