package sip

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"spillway/sip/internal/switchboard"
)

// staffing is the centre's positions, between one reload and the next.
type staffing struct {
	positions []Position
	ever      map[string]Position // with those that have been removed, whose calls may still be up
	end       context.CancelFunc  // the watch on each
}

func (s *Server) positions() []Position {
	if now := s.staffing.Load(); now != nil {
		return now.positions
	}
	return nil
}

// SetPositions replaces those of a server that began with some. A call at one that goes stays up.
// It is for one goroutine at a time.
func (s *Server) SetPositions(positions []Position) {
	ctx, end := context.WithCancel(s.stopping)
	now, lines := &staffing{positions, map[string]Position{}, end}, []switchboard.Capacity(nil)
	if was := s.staffing.Load(); was != nil {
		was.end()
		maps.Copy(now.ever, was.ever)
	}
	for _, p := range positions {
		now.ever[p.Name], lines = p, append(lines, switchboard.Capacity{Name: p.Name, Lines: p.Lines})
	}
	s.staffing.Store(now)
	s.board.Staff(lines)
	for _, p := range positions {
		s.start(func() { s.watch(ctx, p) })
	}
}

// watch asks a desk whether it is there now and then, and often while it is not.
func (s *Server) watch(ctx context.Context, p Position) {
	last := time.Now()
	s.every(ctx, min(s.settings.ProbeEvery, switchboard.FailedRest), func() {
		isLost := slices.ContainsFunc(s.board.Desks(), func(d Desk) bool { return d.Name == p.Name && d.Trouble != nil })
		if !isLost && time.Since(last) < s.settings.ProbeEvery {
			return
		}
		last = time.Now()
		trouble := s.knock(p.URI)
		for tries := 1; trouble != nil && tries < failedProbes; tries++ {
			trouble = s.knock(p.URI)
		}
		if ctx.Err() == nil {
			s.board.Probed(p.Name, trouble)
		}
	})
}

// raiseAlarms keeps one for each desk that cannot be reached, or will not ring.
func (s *Server) raiseAlarms() {
	troubles := map[string]error{}
	for _, desk := range s.board.Desks() {
		if desk.Trouble != nil {
			troubles[desk.Name] = fmt.Errorf("it takes no calls: %w", desk.Trouble)
		} else if desk.Refusal != nil {
			troubles[desk.Name] = fmt.Errorf("it answers probes, but has not rung since %w: mend it, and make a call to it", desk.Refusal)
		}
	}
	for name := range s.staffing.Load().ever {
		s.out.Trouble("position/"+name, troubles[name])
	}
}
