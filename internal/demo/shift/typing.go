package shift

import (
	"context"
	"strings"
	"sync"
	"time"

	"spillway/internal/sim"
	"spillway/tty"
)

// screen holds what the centre has typed to a caller, and the caller has not yet answered.
type screen struct {
	mu      sync.Mutex
	text    string
	shown   string // the last turn of a TTY, which its decoder gives again when it ends
	changed time.Time
}

func (s *screen) add(piece string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if piece = strings.ReplaceAll(piece, "\ufeff", ""); piece != "" { // T.140 opens with a byte order mark
		s.text, s.changed = s.text+piece, time.Now()
	}
}

// read returns the text once the typing has stopped.
func (s *screen) read() (text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.changed) > 1500*time.Millisecond {
		text, s.text = s.text, ""
	}
	return strings.TrimSpace(text)
}

// converse has a caller type their story and answer the centre, until no one has written for some minutes.
func converse(ctx context.Context, script *script, screen *screen, say func(string), idle func()) {
	const patience, addEvery = 4 * time.Minute, 70 * time.Second
	say(script.opening)
	for heard, said := time.Now(), time.Now(); ctx.Err() == nil && time.Since(heard) < patience; idle() {
		if message := screen.read(); message != "" {
			say(script.answer(message))
			heard, said = time.Now(), time.Now()
		} else if time.Since(said) > addEvery {
			say(script.next())
			said = time.Now()
		}
	}
}

func (s *shift) ttyCaller(ctx context.Context, round int) {
	p := s.stranger()
	s.list(p.wireline())
	ctx, line, hangUp := s.dial(ctx, p.number, unhurried(round, 14*time.Second), withParts())
	defer hangUp()
	if !isAnswered(ctx, line) {
		return
	}
	var screen screen
	s.running.Go(func() {
		decoder := tty.NewDecoder()
		line.Listen(func(samples []int16) {
			decoder.Write(samples)
			for _, turn := range decoder.Changes() {
				screen.show(turn.Text)
			}
		})
	})
	say := func(text string) {
		var audio []int16
		for word := range strings.FieldsSeq(text + " GA") {
			audio = append(append(audio, tty.Encode(word+" ")...), quiet(about(400*time.Millisecond))...)
		}
		line.Play(ctx, audio)
	}
	converse(ctx, &script{story: ttyStory, at: p.at.String()}, &screen, say, func() { line.Play(ctx, quiet(500*time.Millisecond)) })
}

// show replaces the text, as a TTY's decoder revises it.
func (s *screen) show(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if text = strings.TrimSpace(text); text != s.shown {
		s.text, s.shown, s.changed = text, text, time.Now()
	}
}

func (s *shift) rttCaller(ctx context.Context, round int) {
	const keyTime = 300 * time.Millisecond
	p := s.stranger()
	s.list(p.phaseI())
	lat, lon := p.at.Degrees()
	ctx, line, hangUp := s.dial(ctx, p.number, unhurried(round, 14*time.Second), func(c *sim.Caller) *sim.Line {
		return sim.PlaceText(c, sim.Circle(lat, lon, 11))
	})
	defer hangUp()
	if !isAnswered(ctx, line) {
		return
	}
	var screen screen
	s.running.Go(func() { line.Read(screen.add) })
	say := func(text string) {
		for ; text != "" && ctx.Err() == nil; wait(ctx, keyTime) {
			keys := min(2, len(text))
			line.Type(text[:keys])
			text = text[keys:]
		}
		for _, piece := range []string{"\u2028", "", ""} { // T.140's new line, and its two repeats
			line.Type(piece)
			wait(ctx, keyTime)
		}
	}
	converse(ctx, &script{story: rttStory, at: p.at.String()}, &screen, say, func() { wait(ctx, keyTime) })
}
