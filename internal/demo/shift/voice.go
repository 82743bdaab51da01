package shift

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"spillway/ali"
	"spillway/internal/demo/town"
	"spillway/internal/sim"
)

// queued keeps a call ringing nearly always. The board opens with one more, which is already up.
func (s *shift) queued(ctx context.Context, round int) {
	if round == 0 {
		s.queue(ctx, 0, 0, time.Minute)
	}
	s.queue(ctx, round+1, 10*time.Second+rand.N(15*time.Second), about(25*time.Second))
}

// queue returns as its call is picked up.
func (s *shift) queue(ctx context.Context, turn int, ring, stay time.Duration) {
	p := s.stranger()
	spill, parts := p.phaseI(), []sim.Part(nil)
	switch turn % 4 {
	case 0:
		lat, lon := p.at.Degrees()
		parts = append(parts, sim.Ellipse(lat, lon, 60+60*rand.Float64(), 25, 180*rand.Float64()))
	case 1:
		lat, lon := p.at.Tower().Degrees()
		parts = append(parts, sim.ArcBand(lat, lon, 350, 520, 100+60*rand.Float64(), 60))
	case 2:
		spill = p.wireline()
	case 3:
		p.at = town.Mall
		spill = p.phaseII(35)
	}
	s.list(spill)
	onLine, line, hangUp := s.dial(ctx, p.number, ring, withParts(parts...))
	isUp := isAnswered(onLine, line)
	s.running.Go(func() {
		defer hangUp()
		if isUp {
			talk(onLine, line, stay)
		}
	})
}

func (s *shift) crash(ctx context.Context, round int) {
	const number, veds = "8005550100", "EmergencyCallData.VEDS"
	p, street := s.stranger(), inTurn(round+1, town.Avenues...)
	p.number, p.at.Point = number, street.At(street.Length()*(0.2+0.6*rand.Float64()), 4)
	spill := p.phaseII(6)
	spill.Class, spill.Carrier = "TLMA", "SAMPLE ASSIST"
	s.list(spill)
	report := sim.Crash(fmt.Sprintf("crash%d@car.example", round), inTurn(round, 54, 31, 72))
	ctx, line, hangUp := s.dial(ctx, number, unhurried(round, 14*time.Second), func(c *sim.Caller) *sim.Line {
		return sim.Place(c, []string{"Recv-Info: " + veds}, sim.Circle(spill.Fix.Lat, spill.Fix.Lon, 6), sim.CallCentre(), report)
	})
	defer hangUp()
	if !isAnswered(ctx, line) {
		return
	}
	s.running.Go(func() {
		for {
			select {
			case <-line.Asked():
				line.Inform(veds, report)
			case <-ctx.Done():
				return
			}
		}
	})
	talk(ctx, line, about(3*time.Minute))
}

// openLine is a phone in a pocket. When it drops, the call needs a call back.
func (s *shift) openLine(ctx context.Context, round int) {
	p := s.stranger()
	s.list(p.phaseII(inTurn(round, 18.0, 7, 64)))
	ctx, line, hangUp := s.dial(ctx, p.number, unhurried(round, 14*time.Second), withParts())
	defer hangUp()
	if isAnswered(ctx, line) {
		keepQuiet(ctx, line, about(4*time.Minute))
	}
}

func (s *shift) deafHangUp(ctx context.Context, round int) {
	s.abandon(ctx, round, s.deafCaller().phaseII(26))
}

// repeatHangUp calls from one house, and has done so before the board opens.
func (s *shift) repeatHangUp(ctx context.Context, round int) {
	p := person{number: repeatNumber, name: "WHITLOCK, IRMA", at: s.houses[len(s.houses)/5]}
	for n := 0; round == 0 && n < 2; n++ {
		s.list(p.wireline())
		ctx, line, hangUp := s.dial(ctx, p.number, 0, withParts())
		if isAnswered(ctx, line) {
			s.noteTalking(ctx, p.number)
		}
		hangUp()
	}
	s.abandon(ctx, round, p.wireline())
}

// unregisteredHangUp is from a phone with no service, whose number begins with 911 and cannot be called.
func (s *shift) unregisteredHangUp(ctx context.Context, round int) {
	p := s.stranger()
	p.number = "911" + p.number[3:]
	s.abandon(ctx, round, p.phaseII(48))
}

func (s *shift) abandon(ctx context.Context, round int, spill ali.Spill) {
	s.list(spill)
	number := spill.Callback
	if spill.PANI != "" && number[:3] == "911" {
		number = spill.PANI
	}
	ctx, _, hangUp := s.dial(ctx, number, time.Minute, withParts())
	defer hangUp()
	wait(ctx, 700*time.Millisecond+unhurried(round, 7*time.Second))
}
