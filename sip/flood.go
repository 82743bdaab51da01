package sip

import (
	"net/netip"
	"slices"
	"strconv"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/ration"
	"spillway/sip/internal/wire"
)

// floodReason is what the network is told of a request that is refused as part of a flood.
const floodReason = "its host is sending more than this server can take"

// sheds reports whether a message is outside any call and past its host's ration. A request then gets
// a 503 of which nothing is kept, so that the network takes it elsewhere.
func (s *Server) sheds(g wire.Glance, host netip.Addr, reply func([]byte)) bool {
	if s.knows(dialogKey{g.CallID, g.TheirTag}) {
		return false
	}
	isCall := g.Method == string(sipgo.INVITE)
	switch s.rations.Ask(host, g.Method, time.Now()) {
	case ration.Take:
		return false
	case ration.Sample:
		if !isCall || len(s.unconfirmedFrom(host)) < s.floodShare() {
			return false
		}
	case ration.Onset:
		if s.raiseFloodAlarm(); isCall {
			s.shedBurst(host)
		}
	case ration.Refuse:
	case ration.Drop:
		return true
	}
	turnAway(g, reply)
	return true
}

// shedsLate is sheds for a message that has waited, and whose host has been found to flood meanwhile.
func (s *Server) shedsLate(g wire.Glance, host netip.Addr, arrived time.Time, reply func([]byte)) bool {
	if _, onset := s.rations.Times(host, g.Method); !onset.After(arrived) || s.knows(dialogKey{g.CallID, g.TheirTag}) {
		return false
	}
	turnAway(g, reply)
	return true
}

func turnAway(g wire.Glance, reply func([]byte)) {
	if refusal := g.Refusal(refusalPrefix + strconv.Quote(floodReason)); refusal != nil {
		reply(refusal)
	}
}

func (s *Server) knows(key dialogKey) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.isOurs(key.callID) || s.legs[key] != nil
}

// floodShare is how many calls a host that floods may have waiting. They keep the desks at work, in
// case they are real, and leave most of the queue to other hosts.
func (s *Server) floodShare() int {
	const most = 16
	share := min(most, s.settings.MaxCalls/2)
	if s.board != nil {
		share = min(share, s.settings.Queue.Limit/2)
	}
	return max(share, 1)
}

// unconfirmedFrom returns the calls from a host that have not yet sent an ACK, oldest first.
func (s *Server) unconfirmedFrom(host netip.Addr) (legs []*leg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.legs {
		if l.invite != nil && !l.gone.Load() && !isClosed(l.confirmed) && s.rations.Share(host, l.origin) {
			legs = append(legs, l)
		}
	}
	slices.SortFunc(legs, func(a, b *leg) int { return a.number - b.number })
	return legs
}

// shedBurst refuses the calls with which a flood began or, if they have been answered, cuts short the
// wait for their ACKs. Those that were waiting before it keep their places.
func (s *Server) shedBurst(host netip.Addr) {
	began, _ := s.rations.Times(host, string(sipgo.INVITE))
	for i, l := range s.unconfirmedFrom(host) {
		if i >= s.floodShare() && !l.arrived.Before(began) && !l.shed.Swap(true) {
			l.ifRinging(func() { l.refuse(sipgo.StatusServiceUnavailable, floodReason) })
		}
	}
}

func (s *Server) raiseFloodAlarm() { s.out.Trouble("sip/flood", s.rations.Flood(time.Now())) }
