package sip

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// transactionWait is how long sipgo may take to find a way to answer an INVITE.
const transactionWait = 12 * time.Second

// arrival is the part of a leg that a far end's INVITE needs until it is answered.
type arrival struct {
	invite   *sipgo.Request // a copy, which no one changes
	counted  bool           // among the calls; guarded by the server's lock
	overflow bool           // it came when the server was full
	isFirst  bool           // of its call
	replaced *leg
	origin   netip.Addr
	arrived  time.Time
	shed     atomic.Bool // it came in a flood

	opened   atomic.Bool // its transaction has been handed over
	opening  transaction
	offer    *body.Session
	receipts []receipt // for its answer
	rung     bool

	confirmed chan struct{} // closed by confirm, at the first ACK
	confirm   func()

	rseq      int  // of our reliable 180, until its PRACK comes
	offered   bool // that 180 carried our offer
	answerDue bool

	// A CANCEL and our 200 must not pass each other inside sipgo's transaction.
	answering sync.Mutex
	cancelled atomic.Bool
}

// newIncoming needs the server's lock.
func (s *Server) newIncoming(invite *sipgo.Request) *leg {
	l := s.newLeg(keyOf(invite), cmp.Or(tagOf(invite, "To"), newTag()))
	s.up, l.counted = s.up+1, true
	l.invite, l.overflow, l.theirSeq = invite.Clone(), s.up > s.settings.MaxCalls, invite.CSeq().SeqNo
	source, _ := netip.ParseAddrPort(invite.Source()) // sipgo has it from the socket
	l.origin, l.arrived = source.Addr().Unmap(), time.Now()
	l.confirmed = make(chan struct{})
	l.confirm = sync.OnceFunc(func() { close(l.confirmed) })
	return l
}

// began reports whether a request is the leg's first INVITE, or a retransmission of it.
func (l *leg) began(request *sipgo.Request) bool {
	return l.isAbout(request) && request.IsInvite() && branchOf(request) == branchOf(l.invite)
}

// isAbout reports whether a request has the number of the leg's first INVITE.
func (l *leg) isAbout(request *sipgo.Request) bool {
	return l.invite != nil && request.CSeq().SeqNo == l.invite.CSeq().SeqNo
}

// admit makes an INVITE a leg of the call. Its transaction comes later.
func (c *conference) admit(l *leg, party call.Party, load cargo) {
	l.conf, l.party, l.receipts, l.offer = c, party, load.receipts, sessionOf(l.invite)
	l.focus.us = addresses(l.invite, "To")[0].URI
	l.learnAbilities(l.invite)
	c.legs = append(c.legs, l)
	close(l.placed)
	c.stow(l, l.invite, load)
	l.timers.wait.set(&c.mailbox, transactionWait, func() {
		c.warn("the caller's connection closed before it could be answered")
		l.leave(abandoned, nil)
	})
}

var abandoned = call.Hangup{Reason: call.CallerHungUp, Abandoned: true}

// open takes the first INVITE's transaction.
func (l *leg) open(t transaction) {
	c := l.conf
	l.opening = t
	l.timers.wait.stop()
	if status, why := l.prepare(); status != 0 {
		l.refuse(status, why)
		return
	}
	switch {
	case l.cancelled.Load():
		l.giveUp()
	case c.about.isTest:
		l.answerTest()
	case c.isText() || c.has((*leg).helps) || c.answered && (c.automatic || l.replaced != nil || !l.seeksHelp()):
		l.answer()
	case c.automatic:
		l.ring()
		l.timers.session.set(&c.mailbox, c.server.settings.AnswerAfter, c.answerCallers)
	case c.ticket == nil:
		c.hunt()
	case c.has(func(o *leg) bool { return o.rung }):
		l.ring()
	}
}

// prepare opens the audio, or returns the status with which to refuse the call.
func (l *leg) prepare() (status int, why string) {
	s, settings, isText := l.server, l.server.settings, l.conf.isText()
	switch {
	case l.isFirst && s.draining.Load():
		return sipgo.StatusServiceUnavailable, drainReason
	case l.shed.Load():
		return sipgo.StatusServiceUnavailable, floodReason
	case isText && !s.admitText(l.conf, l):
		return sipgo.StatusServiceUnavailable, s.tooManyTexts()
	case l.overflow && !isText:
		return sipgo.StatusServiceUnavailable, fmt.Sprintf("%d calls are up already (sip.max_calls)", settings.MaxCalls)
	case l.offer != nil && !l.canTake(l.offer):
		return sipgo.StatusNotAcceptableHere, "the caller offers no G.711 audio over RTP, or over SRTP with a key"
	case l.conf.about.isTest && !l.server.admitTest(l.conf):
		return sipgo.StatusBusyHere, fmt.Sprintf("%d test calls are up already (sip.max_test_calls)", settings.MaxTestCalls)
	}
	if err := l.openMedia(l.offer); err != nil {
		return sipgo.StatusServiceUnavailable, err.Error()
	}
	if isText && l.msrp == nil {
		return sipgo.StatusNotAcceptableHere, "the caller offers MSRP over TLS, and there is no certificate (sip.tls)"
	}
	l.theirs = l.offer
	return 0, ""
}

// refuse tells the network why, and so does a capture of the call.
func (l *leg) refuse(status int, why string) {
	l.conf.warn("refused with %d: %s", status, why)
	l.leave(call.Hangup{Reason: call.Refused}, func() {
		l.opening.reply(status, sipgo.NewHeader("Warning", refusalPrefix+strconv.Quote(why)))
	})
}

const refusalPrefix = "399 spillway "

// answerCallers sends 200 on each leg that rings.
func (c *conference) answerCallers() {
	for _, l := range c.legsThat((*leg).isRinging) {
		if !l.gone.Load() {
			l.ring()
			l.answer()
		}
	}
}

// answer sends the 200, with any further parts. A PRACK that is owed is given a moment to come first.
func (l *leg) answer(parts ...body.Part) {
	if l.timers.resend.isSet() && !l.answerDue {
		l.answerDue = true
		l.timers.wait.set(&l.conf.mailbox, 4*sipgo.T1, func() { l.answer(parts...) })
		return
	}
	if l.timers.wait.stop(); l.isFirst {
		l.server.awaitStored()
	}
	l.answering.Lock()
	cancelled := l.cancelled.Load()
	if !cancelled {
		l.accept(l.opening, l.offer, l.receipts, parts...)
	}
	l.answering.Unlock()
	if cancelled {
		l.giveUp()
		return
	}
	l.connect()
	if old := l.replaced; old != nil && !old.gone.Load() {
		l.desk = old.handOverDesk()
		old.dismiss()
	}
}

// awaitStored comes before a call's 200. Once answered it can go to no other server, so a crash must not
// lose it. But a call taker is already speaking, and a slow disk must not cost the caller that.
func (s *Server) awaitStored() {
	const patience = 500 * time.Millisecond
	stored := make(chan struct{})
	s.start(func() { s.out.Sync(); close(stored) })
	select {
	case <-stored:
	case <-time.After(patience):
	}
}

// cancel is called in the order of arrival, on the goroutine that reads the socket.
func (l *leg) cancel() {
	l.answering.Lock()
	defer l.answering.Unlock()
	if !l.cancelled.Swap(true) {
		l.ifRinging(l.giveUp)
	}
}

// ifRinging leaves an errand for a leg that may not yet have its call, and waits for nothing.
func (l *leg) ifRinging(errand func()) {
	go func() {
		if l.awaitPlace() {
			l.post(func() {
				if l.isRinging() {
					errand()
				}
			})
		}
	}()
}

// giveUp follows a CANCEL. sipgo sends its 200 and then the 487, unless it overtook its INVITE.
func (l *leg) giveUp() {
	l.leave(abandoned, func() {
		time.AfterFunc(sipgo.T1/2, func() { l.opening.reply(sipgo.StatusRequestTerminated) })
	})
}
