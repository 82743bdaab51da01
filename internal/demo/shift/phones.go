package shift

import (
	"context"
	"math"
	"strings"
	"time"

	"spillway/internal/sim"
	"spillway/tty"
)

// dial makes a call that a desk picks up after ring. The context that it returns ends with the call,
// and hangUp must be called in any case.
func (s *shift) dial(ctx context.Context, number string, ring time.Duration, place func(*sim.Caller) *sim.Line) (_ context.Context, _ *sim.Line, hangUp func()) {
	caller, err := sim.NewCaller("udp", s.sip, "+1"+number)
	if s.check("a SIP call", err); err != nil {
		return ctx, nil, func() {}
	}
	s.pickUps.Store(number, time.Now().Add(ring))
	line := place(caller)
	ctx, cancel := during(ctx, line)
	return ctx, line, func() {
		line.HangUp()
		s.pickUps.Delete(number)
		cancel()
	}
}

func withParts(parts ...sim.Part) func(*sim.Caller) *sim.Line {
	return func(c *sim.Caller) *sim.Line { return sim.Place(c, nil, parts...) }
}

// during returns a context that ends when a call does.
func during(ctx context.Context, line *sim.Line) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		select {
		case <-line.Over():
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}

func isAnswered(ctx context.Context, line *sim.Line) bool {
	if ctx.Err() != nil {
		return false
	}
	select {
	case <-line.Answered():
		return true
	case <-ctx.Done():
		return false
	}
}

// talk makes a sound, so that the line is not taken for a silent one, and stays for a time.
func talk(ctx context.Context, line *sim.Line, d time.Duration) {
	vowel := make([]int16, tty.SampleRate)
	for i := range vowel {
		t := float64(i) / tty.SampleRate
		vowel[i] = int16(3000 * math.Abs(math.Sin(3*math.Pi*t)) * (math.Sin(2*math.Pi*220*t) + math.Sin(2*math.Pi*660*t)))
	}
	line.Play(ctx, vowel)
	keepQuiet(ctx, line, d)
}

// keepQuiet sends just enough audio for the daemon not to miss it.
func keepQuiet(ctx context.Context, line *sim.Line, d time.Duration) {
	for end := time.Now().Add(d); time.Now().Before(end) && ctx.Err() == nil; wait(ctx, time.Second) {
		line.Play(ctx, quiet(3*sim.PacketTime))
	}
}

func quiet(d time.Duration) []int16 { return make([]int16, d*tty.SampleRate/time.Second) }

func tenDigits(user string) string { return strings.TrimPrefix(user, "+1") }

// desk picks up when the caller's scene says or, for a call back or a transfer, after a ring. It never hangs up first.
func (s *shift) desk(line *sim.Line, from string) {
	ctx, cancel := during(context.Background(), line)
	defer cancel()
	ring := 1500 * time.Millisecond
	if at, isKnown := s.pickUps.Load(tenDigits(from)); isKnown {
		if left := time.Until(at.(time.Time)); left > -ring {
			ring = left
		}
	}
	if wait(ctx, ring) {
		line.PickUp()
		keepQuiet(ctx, line, time.Hour)
	}
}

// called is whoever the centre rings through the gateway. Of those who have no part in a scene, most answer.
func called(line *sim.Line, _ string) {
	ctx, cancel := during(context.Background(), line)
	defer cancel()
	switch number := tenDigits(line.Number); {
	case number == deafNumber || strings.HasSuffix(number, "3") && number != repeatNumber:
		wait(ctx, 15*time.Second) // it rings out
	case strings.HasSuffix(number, "7"):
		wait(ctx, time.Second)
		line.Refuse(486)
	case wait(ctx, about(4*time.Second)):
		line.PickUp()
		if number == agencyNumber {
			talk(ctx, line, time.Hour)
		} else {
			talk(ctx, line, about(45*time.Second))
		}
	}
}
