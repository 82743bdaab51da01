// Package load puts a stated load on a running Spillway, and says whether it was carried: every call
// answered and recorded, every transcript exact, and no audio lost.
package load

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"spillway/sip"
)

// The bounds of one run. Each kind has its own block of the 555-01xx numbers, so that no two records join.
const (
	maxCalls, maxSpills, maxTexts = 40_000, 30_000, 5_000
	maxRate                       = 2_000
	maxHold, maxRun               = 10 * time.Minute, time.Hour
)

// Plan is the load of one run. Its fields are named as the flags that set them.
type Plan struct {
	SIP   sip.Endpoint   // the server's
	ALI   string         // host:port of a tcp-listen link that acknowledges
	Desks netip.AddrPort // if valid, where to answer as the server's position
	API   Reader         // nil leaves the records unchecked

	Calls, Spills, Texts Batch
	Hold                 time.Duration // of each call and text session
	Sound                string        // "tty" or "speech"
	AllowRefusals        bool
}

// Reader is the server's HTTP API.
type Reader interface {
	Get(ctx context.Context, path string, into any) error
}

// Batch is so many, begun at so many a second.
type Batch struct {
	Count int
	Rate  float64
}

// due is when one of the batch begins.
func (b Batch) due(n int) time.Duration {
	return time.Duration(float64(n) / b.Rate * float64(time.Second))
}

func (b Batch) check(name string, most int) error {
	switch {
	case b.Count < 0 || b.Count > most:
		return fmt.Errorf("--%ss must be from 0 to %d", name, most)
	case b.Count > 0 && !(b.Rate > 0 && b.Rate <= maxRate):
		return fmt.Errorf("--%s-rate must be more than 0 and at most %d", name, maxRate)
	case b.Count > 0 && float64(b.Count)/b.Rate > maxRun.Seconds():
		return fmt.Errorf("the %ss would take over an hour: ask for fewer, or raise --%[1]s-rate", name)
	}
	return nil
}

// Check returns what is wrong with the plan.
func (p Plan) Check() error {
	hasServer := p.SIP.Addr.IsValid() && !p.SIP.Addr.Addr().IsUnspecified() && !p.SIP.Addr.Addr().IsMulticast()
	switch {
	case p.Calls.Count == 0 && p.Spills.Count == 0 && p.Texts.Count == 0:
		return errors.New("say what to send, with --calls, --spills or --texts")
	case p.Calls.Count+p.Texts.Count > 0 && (!hasServer || p.SIP.Network == "tls"):
		return errors.New("name the server with --sip, by udp:// or tcp://, like udp://127.0.0.1:5060")
	case p.Spills.Count > 0 && p.ALI == "":
		return errors.New("name a tcp-listen link with --ali, like 127.0.0.1:10001")
	case p.Sound != "tty" && p.Sound != "speech":
		return errors.New("--sound must be tty or speech")
	case p.Hold < 0 || p.Hold > maxHold:
		return fmt.Errorf("--hold must be from 0s to %v", maxHold)
	case p.Calls.Count > 0 && p.Sound == "tty" && p.Hold < shortestTyping:
		return fmt.Errorf("a TTY needs a --hold of %v or more: for shorter calls use --sound speech", shortestTyping)
	}
	return errors.Join(p.Calls.check("call", maxCalls), p.Spills.check("spill", maxSpills), p.Texts.check("text", maxTexts))
}

// number is the nth of the numbers that are kept for fiction: 555-01xx, in each area code but N11.
func number(n int) string {
	area := n / 100
	last := area % 99
	if last >= 11 {
		last++
	}
	return fmt.Sprintf("%d%02d55501%02d", 2+area/99, last, n%100)
}
