package sip

import (
	"time"

	sipgo "github.com/emiago/sipgo/sip"
)

// failedProbes is how many in a row must go unanswered. One may meet a proxy that is restarting.
const failedProbes = 2

// prober finds a far end that has gone without a BYE. A silent caller is no such thing, and a call
// whose audio still arrives is alive whatever its signalling does, so it asks only when no RTP comes.
type prober struct {
	due      *time.Ticker
	answers  chan int // the status of each probe, or 0
	underWay bool
	spoke    bool // the far end has sent a request since the last probe was due
	failures int
}

func newProber(interval time.Duration) *prober {
	return &prober{due: time.NewTicker(interval), answers: make(chan int, 1)}
}

func (d *dialog) probe(p *prober) {
	if d.line.flowing.Swap(false) || p.spoke {
		p.failures, p.spoke = 0, false
		return
	}
	if !p.underWay && d.settled {
		options := d.newRequest(sipgo.OPTIONS)
		if !d.aim(options) { // a question that was never put is not unanswered
			d.warn("the far end sends no audio and has closed its TLS connection, so it may have gone")
			return
		}
		p.underWay = true
		d.server.calls.Go(func() { p.answers <- d.send(d.server.stopping, options, sipgo.Timer_F) })
	}
}

// isGone takes a probe's outcome. Any answer but these two shows that the dialog stands (RFC 5057 section 5.1).
func (p *prober) isGone(status int) bool {
	p.underWay = false
	if p.failures++; status != 0 && status != sipgo.StatusRequestTimeout && status != sipgo.StatusCallTransactionDoesNotExists {
		p.failures = 0
	}
	return p.failures >= failedProbes && !p.spoke
}
