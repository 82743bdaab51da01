package send

import (
	"context"
	"fmt"
	"time"

	"spillway/ali"
	"spillway/internal/capture"
	"spillway/internal/wiretap/tape"
)

// player is one playing of a capture.
type player struct {
	Sender
	line *Line

	habits ali.Habits
	totals Totals
	last   time.Time // the capture's time of the last piece
	due    time.Time // when that was to be sent
}

func (pl *player) play(ctx context.Context, f *capture.File) error {
	// Until a piece shows that this is a capture of a link, nothing is sent: the far end is a real CAD.
	const maxUnproven = 16
	var held []tape.Piece
	proven := f.HasCDR
	err := tape.Play(f, func(p tape.Piece) error {
		if proven = proven || ali.Sniff(p.Bytes); !proven {
			held = append(held[max(len(held)-maxUnproven+1, 0):], p)
			return nil
		}
		for _, p := range append(held, p) {
			if err := pl.send(ctx, p); err != nil {
				return err
			}
		}
		held = nil
		return nil
	})
	switch {
	case err != nil:
		return err
	case proven:
		return pl.line.Flush(ctx)
	}
	return f.Blame(f.NoSpills(ali.Counts{}))
}

// send sends one piece when it is due, and again for as long as equipment would.
func (pl *player) send(ctx context.Context, p tape.Piece) error {
	frame := p.Frame(&pl.habits)
	if err := pl.pace(ctx, p, frame.Damage != ali.NoStart || len(p.Bytes) > len("\r\n")); err != nil {
		return err
	}
	if frame.Damage == ali.NoStart { // CDR, or noise: nothing answers it
		pl.totals.OtherBytes += len(p.Bytes)
		return pl.line.write(ctx, p.Bytes)
	}
	pl.totals.Frames++
	attempt := Attempt{Number: pl.totals.Frames, Frame: frame}
	for again := true; again; attempt.Resend++ {
		var err error
		if attempt.Answer, err = pl.line.Exchange(ctx, p.Bytes, pl.Wait); err != nil {
			return fmt.Errorf("at frame %d, %w", attempt.Number, err)
		}
		// A frame that the capture holds damaged would be as damaged the next time.
		again = (attempt.Answer == NAK || attempt.Answer == Silence) && frame.Damage == ali.Intact && attempt.Resend < pl.Resends
		pl.totals.count(attempt, again)
		pl.Report(attempt)
	}
	return nil
}

// pace keeps to a timetable, so that the time taken by answers does not add up.
func (pl *player) pace(ctx context.Context, p tape.Piece, takesTurn bool) error {
	var gap time.Duration
	switch {
	case !p.At.IsZero():
		gap = max(p.At.Sub(pl.last), 0)
	case takesTurn:
		gap = steadyPace
	}
	if pl.due.IsZero() || pl.Speed == 0 {
		pl.due, pl.last = time.Now(), p.At
		return ctx.Err()
	}
	if pl.due = pl.due.Add(time.Duration(float64(gap) / pl.Speed)); gap > 0 {
		pl.last = p.At
	}
	return sleepUntil(ctx, pl.due)
}
