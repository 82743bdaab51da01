package shift

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"spillway/ali"
	"spillway/internal/demo/town"
)

// These calls are taken by the CPE, and the daemon knows them only by their spills.

func (s *shift) house(ctx context.Context, round int) {
	spill := s.stranger().wireline()
	switch round % 3 {
	case 1:
		spill.Address.Detail = "APT 4B"
	case 2:
		spill.Class, spill.Name, spill.Address = "BUSN", "SAMPLE SHOES", address(town.Mall)
		spill.Address.Detail = "SUITE 114"
	}
	s.take(ctx, "01", spill, 2*time.Minute)
}

func (s *shift) voip(ctx context.Context, _ int) {
	s.take(ctx, "02", s.stranger().voip(), 90*time.Second)
}

// towerOnly never gets better by itself. In every other round a rebid finds the phone.
func (s *shift) towerOnly(ctx context.Context, round int) {
	p := s.stranger()
	s.show("03", p.phaseI())
	if round%2 == 0 {
		s.list(p.phaseII(22))
	}
	wait(ctx, about(2*time.Minute))
	s.erase("03")
}

// traveller drives along a street, and is found more closely by each rebid. Every third one leaves the county.
func (s *shift) traveller(ctx context.Context, round int) {
	const rebids, strideM, every = 20, 55, 5 * time.Second
	p, street, startM := s.stranger(), inTurn(round, town.Avenues...), 200+400*rand.Float64()
	if round%3 == 1 {
		street, startM = town.Highway, 1650
	}
	p.at.Point = street.At(startM, 0)
	s.show("04", p.phaseI())
	defer s.erase("04")
	for n := range rebids {
		pause := about(every)
		if round == 0 && n < 5 {
			pause = 200 * time.Millisecond
		}
		if !wait(ctx, pause) {
			return
		}
		uncertaintyM := math.Round(8 + 4*rand.Float64() + 240*math.Pow(0.5, float64(n)))
		p.at.Point = street.At(startM+float64(n*strideM), uncertaintyM*(rand.Float64()-0.5)/2)
		s.show("04", p.phaseII(uncertaintyM))
	}
	wait(ctx, about(4*every))
}

func (s *shift) heartbeat(context.Context, int) { s.onCPE(s.cpe.Heartbeat) }

func (s *shift) take(ctx context.Context, position string, spill ali.Spill, talk time.Duration) {
	s.show(position, spill)
	wait(ctx, about(talk))
	s.erase(position)
}

func (s *shift) show(position string, spill ali.Spill) {
	spill.Stamp = time.Now()
	s.list(spill)
	s.onCPE(func() error { return s.cpe.Show(position, spill) })
}

func (s *shift) erase(position string) { s.onCPE(func() error { return s.cpe.Erase(position) }) }

func (s *shift) onCPE(send func() error) {
	s.cpeMu.Lock()
	defer s.cpeMu.Unlock()
	s.check("the CPE's link", send())
}
