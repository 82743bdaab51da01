package send

import (
	"context"
	"errors"
	"os"
	"time"

	"spillway/ali"
	"spillway/drivers"
)

const (
	// maxAnswers bounds the answers that nobody is waiting for. Further ones are dropped.
	maxAnswers = 64
	// stall is how long a CAD may leave a socket full.
	stall = 10 * time.Second
)

var errStalled = errors.New("the CAD is not taking bytes: check that it is running")

// Line is the equipment's end of one connection. One goroutine listens while another sends.
type Line struct {
	port    drivers.Port
	conn    drivers.Conn
	answers chan Answer // closed when the link is lost
	lost    error       // why, once answers is closed

	owed int       // frames that have had no answer, and may yet
	busy time.Time // until when a UART is sending
}

// NewLine returns the line of one of a port's connections.
func NewLine(port drivers.Port, conn drivers.Conn) *Line {
	return &Line{port: port, conn: conn, answers: make(chan Answer, maxAnswers)}
}

var answerBytes = map[byte]Answer{ali.ACK: ACK, ali.NAK: NAK}

// Listen picks out ACK and NAK, which also finds them between STX and ETX, until the link is lost.
func (l *Line) Listen(ctx context.Context) error {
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
	return l.lost
}

// Exchange sends a frame once, and waits so long for an answer from when its last byte has left.
func (l *Line) Exchange(ctx context.Context, frame []byte, wait time.Duration) (Answer, error) {
	l.dropLate()
	if err := l.write(ctx, frame); err != nil || wait == 0 {
		return NotAwaited, err
	}
	l.owed++
	return l.await(ctx, time.Until(l.busy)+wait)
}

// Deliver sends a frame until it has an ACK or the resends are used up, and returns the last answer.
//
// An answer does not say which frame it is for, so they are counted. After a silence, those that are
// still owed are waited for, lest the next frame be credited with one. And an answer that could be
// an earlier frame's only shows that the CAD is back: this frame then goes again.
func (l *Line) Deliver(ctx context.Context, frame []byte, wait time.Duration, resends int) (answer Answer, err error) {
	l.dropLate()
	inDoubt := l.owed > 0
	for began := time.Now(); resends >= 0; resends-- {
		if answer, err = l.Exchange(ctx, frame, wait); err != nil || answer == NotAwaited {
			return answer, err
		}
		if answer == Silence {
			continue
		}
		l.outwait(ctx, time.Since(began)+wait) // a CAD that was so slow once may be again
		if inDoubt {
			inDoubt, resends = false, resends+1
		} else if answer == ACK {
			break
		}
	}
	return answer, nil
}

// outwait takes the answers that are owed, and writes off those that do not come in time.
func (l *Line) outwait(ctx context.Context, each time.Duration) {
	for l.owed > 0 {
		if answer, err := l.await(ctx, each); err != nil || answer == Silence {
			l.owed = 0
		}
	}
}

func (l *Line) await(ctx context.Context, wait time.Duration) (Answer, error) {
	select {
	case answer, open := <-l.answers:
		if !open {
			return "", l.lost
		}
		l.owed, l.busy = l.owed-1, time.Time{} // what has been answered has arrived
		return answer, nil
	case <-time.After(wait):
		return Silence, nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (l *Line) dropLate() {
	for len(l.answers) > 0 {
		<-l.answers
		l.owed = max(l.owed-1, 0)
	}
}

// Flush waits until all has left the UART. Closing a port can discard what it has yet to send.
func (l *Line) Flush(ctx context.Context) error { return sleepUntil(ctx, l.busy) }

func sleepUntil(ctx context.Context, t time.Time) error {
	if !t.After(time.Now()) {
		return ctx.Err()
	}
	select {
	case <-time.After(time.Until(t)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// wireTime is how long a UART is still sending after a write has returned.
func (l *Line) wireTime(n int) time.Duration {
	if !l.port.Address.IsSerial() {
		return 0
	}
	bits := 1 + l.port.DataBits + l.port.StopBits
	if l.port.Parity != "none" {
		bits++
	}
	return time.Duration(n*bits) * time.Second / time.Duration(l.port.Baud)
}

// write first waits for the line to be free, so that a port's buffer never fills.
func (l *Line) write(ctx context.Context, p []byte) error {
	if err := l.Flush(ctx); err != nil {
		return err
	}
	l.busy = time.Now().Add(l.wireTime(len(p)))
	for began := time.Now(); ; {
		n, err := l.conn.Write(p)
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return err
		}
		// A serial port cannot say how much of a write that timed out is still on its way.
		if p = p[n:]; l.port.Address.IsSerial() || time.Since(began) > stall {
			return errStalled
		}
	}
}
