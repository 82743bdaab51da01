package send

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/capture"
	"spillway/internal/wiretap/tape"
)

const (
	// maxAnswers bounds the answers that nobody is waiting for. Further ones are dropped.
	maxAnswers = 64
	// stall is how long a CAD may leave a socket full.
	stall = 10 * time.Second
)

// line is one playing of a capture.
type line struct {
	Sender
	conn    drivers.Conn
	answers chan Answer // closed when the link is lost
	lost    error       // why, once answers is closed

	habits ali.Habits
	totals Totals
	last   time.Time // the capture's time of the last piece
	due    time.Time // when that was to be sent
	busy   time.Time // until when a UART is sending it
}

var answerBytes = map[byte]Answer{ali.ACK: ACK, ali.NAK: NAK}

// listen picks out ACK and NAK, which also finds them between STX and ETX.
func (l *line) listen(ctx context.Context) {
	defer close(l.answers)
	for buf := make([]byte, 256); l.lost == nil; {
		n, err := l.conn.Read(buf)
		for _, b := range buf[:n] {
			if answer := answerBytes[b]; answer != "" && len(l.answers) < maxAnswers {
				l.answers <- answer
			}
		}
		l.lost = errors.Join(err, ctx.Err())
	}
}

func (l *line) play(ctx context.Context, f *capture.File) error {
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
			if err := l.send(ctx, p); err != nil {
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
		return sleepUntil(ctx, l.busy) // closing a port can discard what it has yet to send
	case f.Kind == capture.Packets:
		return f.Blame(errors.New("it holds no spills over TCP: check the capture's filter"))
	}
	return f.Blame(f.NoSpills(ali.Counts{}))
}

// send sends one piece when it is due, and again for as long as equipment would.
func (l *line) send(ctx context.Context, p tape.Piece) error {
	frame := p.Frame(&l.habits)
	if err := l.pace(ctx, p, frame.Damage != ali.NoStart || len(p.Bytes) > len("\r\n")); err != nil {
		return err
	}
	if frame.Damage == ali.NoStart { // CDR, or noise: nothing answers it
		l.totals.OtherBytes += len(p.Bytes)
		return l.write(ctx, p.Bytes)
	}
	l.totals.Frames++
	attempt := Attempt{Number: l.totals.Frames, Frame: frame}
	for again := true; again; attempt.Resend++ {
		var err error
		if attempt.Answer, err = l.exchange(ctx, p.Bytes); err != nil {
			return fmt.Errorf("at frame %d, %w", attempt.Number, err)
		}
		// A frame that the capture holds damaged would be as damaged the next time.
		again = (attempt.Answer == NAK || attempt.Answer == Silence) && frame.Damage == ali.Intact && attempt.Resend < l.Resends
		l.totals.count(attempt, again)
		l.Report(attempt)
	}
	return nil
}

// pace keeps to a timetable, so that the time taken by answers does not add up.
func (l *line) pace(ctx context.Context, p tape.Piece, takesTurn bool) error {
	var gap time.Duration
	switch {
	case !p.At.IsZero():
		gap = max(p.At.Sub(l.last), 0)
	case takesTurn:
		gap = SteadyPace
	}
	if l.due.IsZero() || l.Speed == 0 {
		l.due, l.last = time.Now(), p.At
		return ctx.Err()
	}
	if l.due = l.due.Add(time.Duration(float64(gap) / l.Speed)); gap > 0 {
		l.last = p.At
	}
	return sleepUntil(ctx, l.due)
}

func sleepUntil(ctx context.Context, t time.Time) error {
	select {
	case <-time.After(time.Until(t)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *line) exchange(ctx context.Context, frame []byte) (Answer, error) {
	for len(l.answers) > 0 { // late ones, which must not be credited to this frame
		<-l.answers
	}
	if err := l.write(ctx, frame); err != nil || l.Wait == 0 {
		return NotAwaited, err
	}
	select {
	case answer, open := <-l.answers:
		if !open {
			return "", l.lost
		}
		l.busy = time.Time{} // what has been answered has arrived
		return answer, nil
	case <-time.After(time.Until(l.busy) + l.Wait):
		return Silence, nil
	}
}

// wireTime is how long a UART is still sending after a write has returned.
func (l *line) wireTime(n int) time.Duration {
	if !l.Port.Address.IsSerial() {
		return 0
	}
	bits := 1 + l.Port.DataBits + l.Port.StopBits
	if l.Port.Parity != "none" {
		bits++
	}
	return time.Duration(n*bits) * time.Second / time.Duration(l.Port.Baud)
}

// write first waits for the line to be free, so that a port's buffer never fills.
func (l *line) write(ctx context.Context, p []byte) error {
	if err := sleepUntil(ctx, l.busy); err != nil {
		return err
	}
	l.busy = time.Now().Add(l.wireTime(len(p)))
	for began := time.Now(); ; {
		n, err := l.conn.Write(p)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return err
		}
		// A serial port cannot say how much of a write that timed out is still on its way.
		if p = p[n:]; l.Port.Address.IsSerial() || time.Since(began) > stall {
			return errors.New("the CAD is not taking bytes: check that it is running, or lower --speed")
		}
	}
}
