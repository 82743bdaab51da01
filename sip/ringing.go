package sip

import (
	"cmp"
	"math/rand/v2"
	"strconv"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
)

const (
	// ringAgain keeps proxies from giving up on a call that waits (RFC 3261 section 13.3.1.1).
	ringAgain = time.Minute
	// ringOften is for a 180 that costs no PRACK. When those stop, a proxy knows that this server has
	// died, and takes the call to another.
	ringOften = 3 * time.Second
)

// isRinging reports whether the leg is a caller's that can be answered, and has not been.
func (l *leg) isRinging() bool { return l.opening.tx != nil && !l.up }

// ring sends the first 180. Until then the network may still reroute the call with no one the wiser.
func (l *leg) ring() {
	if l.isRinging() && !l.rung {
		l.rung = true
		l.keepRinging()
	}
}

// keepRinging sends a 180, reliably if the caller insists (RFC 3262).
func (l *leg) keepRinging() {
	ringing := l.opening.response(sipgo.StatusRinging, l.contact(), sipgo.NewHeader("Allow", allow))
	if !lists(l.invite, "Require", "100rel") {
		l.timers.wait.set(&l.conf.mailbox, ringOften, l.keepRinging)
		l.opening.send(ringing, nil)
		return
	}
	if l.timers.wait.set(&l.conf.mailbox, ringAgain, l.keepRinging); l.timers.resend.isSet() {
		return
	}
	l.rseq = cmp.Or(l.rseq, rand.IntN(1<<30)) + 1
	ringing.AppendHeader(sipgo.NewHeader("Require", "100rel"))
	ringing.AppendHeader(sipgo.NewHeader("RSeq", strconv.Itoa(l.rseq)))
	if l.offer == nil && !l.offered {
		l.offered = true
		setBody(ringing, sdp(l.author.Offer()))
	}
	l.opening.send(ringing, nil)
	l.repeat(l.opening, ringing, 64*sipgo.T1, func() {})
}

// prack takes the acknowledgement of our 180, with the answer if that had our offer.
func (l *leg) prack(t transaction) {
	if l.rseq == 0 || numberOf(t.request, "RAck") != l.rseq {
		t.reply(sipgo.StatusCallTransactionDoesNotExists)
		return
	}
	session := sessionOf(t.request)
	response := t.response(sipgo.StatusOK)
	if session != nil && l.canTake(session) {
		if l.theirs != nil { // a new offer
			setBody(response, sdp(l.author.Answer(session)))
			l.offered = true
		}
		l.theirs = session
	}
	t.send(response, nil)
	if !l.up {
		if l.timers.resend.stop(); l.answerDue {
			l.answer()
		}
	}
}
