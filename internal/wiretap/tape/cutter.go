// Package tape cuts what a link carried into pieces, byte for byte and with their times. Where
// [ali.Framer] says what a frame means, a piece is what has to go on a wire to say it again.
package tape

import (
	"bytes"
	"time"

	"spillway/ali"
)

const (
	maxPiece = ali.MaxFrameBytes + 3 // with STX, ETX and BCC
	// A silence ends a piece, but a frame that is still open gets as long as a receiver gives it.
	silence      = 2 * time.Second
	frameSilence = 15 * time.Second
)

// Piece is a frame with its check byte, or else whatever lay between two frames.
type Piece struct {
	Bytes []byte
	At    time.Time // of its last byte; zero in a capture without times
}

// Frame reads the piece as a link with these habits would, and adds to the habits what it shows.
func (p Piece) Frame(habits *ali.Habits) ali.Frame {
	framer := ali.Framer{Habits: *habits}
	frames := framer.Pause(framer.Append(nil, p.Bytes))
	if *habits = framer.Habits; len(frames) == 0 {
		return ali.Frame{Damage: ali.NoStart}
	}
	return frames[0]
}

// Cutter cuts one stream. Its pieces, end to end, are the stream. The zero value is ready.
type Cutter struct {
	held  []byte
	at    time.Time
	ended bool // held has its ETX
	// An STX after ETX is a check byte if another STX or a silence follows, and otherwise a start.
	doubt   bool
	doubtAt time.Time
}

// Append takes the bytes that came at a time, and appends the pieces that they complete.
func (c *Cutter) Append(pieces []Piece, p []byte, at time.Time) []Piece {
	pieces = c.Settle(pieces, at)
	for _, b := range p {
		if c.doubt && b != ali.STX {
			c.doubt = false
			pieces = c.Flush(pieces)
			c.held = append(c.held, ali.STX)
		}
		switch {
		case c.ended && !c.doubt && b == ali.STX:
			c.doubt, c.doubtAt = true, at
			continue
		case b == ali.STX:
			pieces = c.Flush(pieces)
		case len(c.held) >= maxPiece && !c.ended:
			pieces = c.overflow(pieces)
		}
		c.held, c.at = append(c.held, b), at
		if c.ended {
			pieces = c.Flush(pieces)
		} else {
			c.ended = b == ali.ETX
		}
	}
	return pieces
}

// overflow cuts after a line if it can, so that a CDR's words stay whole.
func (c *Cutter) overflow(pieces []Piece) []Piece {
	n := bytes.LastIndexAny(c.held, "\r\n") + 1
	if n == 0 {
		return c.Flush(pieces)
	}
	piece := Piece{c.held[:n:n], c.at}
	c.held = bytes.Clone(c.held[n:])
	return append(pieces, piece)
}

// Settle appends the piece in hand if the stream has been silent for long enough by now.
func (c *Cutter) Settle(pieces []Piece, now time.Time) []Piece {
	wait, last := silence, c.at
	if c.doubt {
		last = c.doubtAt
	}
	if !c.ended && len(c.held) > 0 && c.held[0] == ali.STX {
		wait = frameSilence
	}
	if now.Sub(last) < wait {
		return pieces
	}
	return c.Flush(pieces)
}

// Flush appends the piece in hand, because the stream has ended or has a hole in it.
func (c *Cutter) Flush(pieces []Piece) []Piece {
	if c.doubt {
		c.held = append(c.held, ali.STX)
	}
	if len(c.held) > 0 {
		pieces = append(pieces, Piece{c.held, c.at})
	}
	*c = Cutter{}
	return pieces
}
