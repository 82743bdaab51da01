// Package ration decides how much each host may ask outside any call. It does no I/O and reads no clock.
//
// A request that is taken is journalled and kept for 32 s, so a flood must be turned away before that.
// But the host that floods may be the network's one border controller, passing on a disaster's real
// calls, so it is never shut out: a trickle still gets in.
package ration

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	// Rate is twice the calls a second that Spillway is measured at.
	Rate = 400
	// Burst would fill it twice over.
	Burst = 2000
	// Spell is how long a ration takes to fill again. A flood is over when it has not run out for so long.
	Spell = Burst / Rate * time.Second
	// Trickle is how many a second are taken during a flood.
	Trickle = 20
	// Refusals is how many a second of the rest are answered.
	Refusals = 5000

	// MaxHosts have rations of their own. All others, as a flood from forged addresses brings, share one.
	MaxHosts = 256
	// forgetAfter is far longer than a network leaves between its probes.
	forgetAfter = 10 * time.Minute
)

// Verdict is what becomes of a message.
type Verdict int

// The verdicts. All but the first are in a flood.
const (
	Take   Verdict = iota
	Onset          // refuse it: it is the first past the ration
	Sample         // take it, if there is room to spare
	Refuse
	Drop
)

// kinds have a ration each, so that a flood of one shuts out no other.
var kinds = [...]string{"SIP", "INVITE", "MESSAGE", "OPTIONS"}

// Book keeps the rations. The zero value is ready, and it is safe for concurrent use.
type Book struct {
	mu    sync.Mutex
	hosts map[netip.Addr]*account // the zero address has those past MaxHosts
	swept time.Time
}

type account struct {
	heard   time.Time
	rations [len(kinds)]ration
}

type ration struct {
	meter, trickle, refusals *rate.Limiter
	full                     time.Time // when the meter last was
	onset, until             time.Time // of its last flood
	excess                   int       // in that flood
}

// Ask counts a message, of which a response has no method.
func (b *Book) Ask(host netip.Addr, method string, now time.Time) Verdict {
	b.mu.Lock()
	defer b.mu.Unlock()
	a := b.open(host, now)
	a.heard = now
	r := a.rationFor(method)
	flooding := now.Before(r.until)
	if r.meter.TokensAt(now) >= Burst {
		r.full = now
	}
	if !r.meter.AllowN(now, 1) {
		if r.until = now.Add(Spell); !flooding {
			r.onset, r.excess = now, 1
			return Onset
		}
	}
	if !flooding {
		return Take
	}
	switch r.excess++; {
	case r.trickle.AllowN(now, 1):
		return Sample
	case r.refusals.AllowN(now, 1):
		return Refuse
	}
	return Drop
}

func (a *account) rationFor(method string) *ration {
	return &a.rations[max(slices.Index(kinds[:], method), 0)]
}

// Times returns when a host last had its whole ration of a kind, which is when any flood began, and
// the onset of its last flood. Each is zero if there has been none.
func (b *Book) Times(host netip.Addr, method string) (full, onset time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if a := cmp.Or(b.hosts[host], b.hosts[netip.Addr{}]); a != nil {
		r := a.rationFor(method)
		return r.full, r.onset
	}
	return full, onset
}

func (b *Book) open(host netip.Addr, now time.Time) *account {
	if b.hosts[host] == nil && len(b.hosts) >= MaxHosts {
		if now.Sub(b.swept) >= Spell {
			b.swept = now
			maps.DeleteFunc(b.hosts, func(_ netip.Addr, a *account) bool { return now.Sub(a.heard) >= forgetAfter })
		}
		if len(b.hosts) >= MaxHosts {
			host = netip.Addr{}
		}
	}
	if b.hosts == nil {
		b.hosts = map[netip.Addr]*account{}
	}
	if b.hosts[host] == nil {
		a := &account{}
		for i := range a.rations {
			a.rations[i] = ration{meter: rate.NewLimiter(Rate, Burst), trickle: rate.NewLimiter(Trickle, 1), refusals: rate.NewLimiter(Refusals, Burst)}
		}
		b.hosts[host] = a
	}
	return b.hosts[host]
}

// Share reports whether two hosts draw on the same rations.
func (b *Book) Share(host, other netip.Addr) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.hosts[host] == b.hosts[other]
}

// Flood describes the greatest flood that is going on, and is nil if there is none.
func (b *Book) Flood(now time.Time) (flood error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	greatest := 0
	for host, a := range b.hosts {
		for i, r := range a.rations {
			if now.Before(r.until) && r.excess > greatest {
				who := host.String()
				if !host.IsValid() {
					who = fmt.Sprintf("more than %d hosts", MaxHosts)
				}
				greatest, flood = r.excess, fmt.Errorf("a flood of %s from %s: of %d so far, nearly all were refused and have no record; "+
					"stop it at the border controller, or by sip.allow", kinds[i], who, r.excess)
			}
		}
	}
	return flood
}
