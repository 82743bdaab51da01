package sip

import (
	"hash/maphash"
	"net/netip"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"
	"golang.org/x/time/rate"
)

// Each message outside a call is kept for 32 s and journalled, so a host is rationed: twice the calls
// a second that Spillway is measured at, after a burst that would fill it twice over.
const (
	rationRate, rationBurst = 400, 2000
	// rationShares is how many ways hosts are divided, so that one that floods seldom uses up another's.
	rationShares = 251
)

// rations keeps calls, probes and all else apart, so that a flood of one kind shuts out no other.
type rations struct {
	seed     maphash.Seed
	limiters [rationShares][3]*rate.Limiter
	exceeded atomic.Int64
}

func newRations() *rations {
	r := &rations{seed: maphash.MakeSeed()}
	for share := range r.limiters {
		for kind := range r.limiters[share] {
			r.limiters[share][kind] = rate.NewLimiter(rationRate, rationBurst)
		}
	}
	return r
}

func (r *rations) allow(host netip.Addr, method sipgo.RequestMethod) bool {
	kind := 0
	switch method {
	case sipgo.INVITE, sipgo.MESSAGE:
		kind = 1
	case sipgo.OPTIONS:
		kind = 2
	}
	return r.limiters[maphash.Comparable(r.seed, host)%rationShares][kind].Allow()
}

// sheds reports whether a message is outside any call and past its host's ration. A request then gets
// a 503 of which nothing is kept, so that the network takes it elsewhere.
func (s *Server) sheds(message sipgo.Message, host netip.Addr, reply func([]byte)) bool {
	request, isRequest := message.(*sipgo.Request)
	theirEnd, method := "To", sipgo.RequestMethod("")
	if isRequest {
		theirEnd, method = "From", request.Method
	}
	if id := message.CallID(); id != nil && s.knows(dialogKey{id.Value(), tagOf(message, theirEnd)}) || s.rations.allow(host, method) {
		return false
	}
	s.warnSparingly(&s.rations.exceeded, "a flood of SIP is being refused with 503, and leaves no records", "peer", host.String())
	if isRequest && !request.IsAck() {
		reply([]byte(transaction{request: request}.response(sipgo.StatusServiceUnavailable).String()))
	}
	return true
}

func (s *Server) knows(key dialogKey) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.isOurs(key.callID) || s.legs[key] != nil
}
