package sip

import (
	"crypto/rand"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// transactionWait is how long sipgo may take to find a way to answer an INVITE.
const transactionWait = 12 * time.Second

// dialog is one incoming call. One goroutine, in run, owns it and reports its events.
type dialog struct {
	server   *Server
	id       call.Dialog
	invite   *sipgo.Request // a copy, which no one changes
	tag      string
	overflow bool // it came when the server was full

	first    chan transaction // the INVITE's own
	opened   atomic.Bool      // it has been handed over
	requests chan transaction
	acks     chan *sipgo.Request
	over     chan struct{}

	// A CANCEL and our 200 must not pass each other inside sipgo's transaction.
	answering sync.Mutex
	cancelled chan struct{}

	opening transaction
	line    *line
	author  body.Author
	lastSeq uint32
	unacked unacked
	settled bool // the caller has shown that it knows of our answer

	// lastWord is the response that ends the call. It is sent once the end has been reported, so
	// that whatever the caller does next finds the call over.
	lastWord func()
}

func newDialog(s *Server, id call.Dialog, invite *sipgo.Request, overflow bool) *dialog {
	d := &dialog{
		server: s, id: id, invite: invite.Clone(), tag: tagOf(invite, "To"), overflow: overflow, lastSeq: invite.CSeq().SeqNo,
		first: make(chan transaction, 1), requests: make(chan transaction), acks: make(chan *sipgo.Request, 4),
		over: make(chan struct{}), cancelled: make(chan struct{}),
	}
	if d.tag == "" {
		d.tag = rand.Text()[:12]
	}
	return d
}

// began reports whether a request is the dialog's first INVITE, or a retransmission of it.
func (d *dialog) began(request *sipgo.Request) bool {
	return request.IsInvite() && request.CSeq().SeqNo == d.invite.CSeq().SeqNo && branchOf(request) == branchOf(d.invite)
}

func (d *dialog) isOver() bool { return isClosed(d.over) }

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func (d *dialog) cancel() {
	d.answering.Lock()
	defer d.answering.Unlock()
	if !isClosed(d.cancelled) {
		close(d.cancelled)
	}
}

func (d *dialog) confirm(ack *sipgo.Request) {
	select {
	case d.acks <- ack.Clone():
	default: // another comes for each 200 that we resend
	}
}

// deliver hands a request to the dialog, and reports whether it took it.
func (d *dialog) deliver(t transaction) bool {
	to := d.requests
	if d.began(t.request) && !d.opened.Swap(true) {
		to = d.first
	}
	if d.isOver() {
		return false
	}
	select {
	case to <- t:
		return true
	case <-d.over:
		return false
	}
}

func (d *dialog) report(event call.Event) { d.server.out.Report(event) }

func (d *dialog) warn(format string, args ...any) {
	d.report(call.Warning{Dialog: d.id, Text: fmt.Sprintf(format, args...)})
}

func (d *dialog) run() {
	end := call.Hangup{Reason: call.Interrupted}
	if !d.server.guard(func() { end = d.converse() }) {
		d.warn("the call was cut off by a fault in Spillway: call back")
		d.server.guard(d.abort)
	}
	d.unacked.stop()
	if d.line != nil {
		d.line.close()
		d.reportNews()
		d.line = nil
	}
	close(d.over)
	d.server.vacate(d.id)
	end.Dialog = d.id
	d.report(end)
	if d.lastWord != nil {
		d.lastWord()
	}
}

// converse takes the call from its INVITE to its end.
func (d *dialog) converse() call.Hangup {
	d.report(describe(d.id, d.invite))
	select {
	case d.opening = <-d.first:
	case <-time.After(transactionWait):
		d.warn("the caller's connection closed before it could be answered")
		return call.Hangup{Reason: call.CallerHungUp, Abandoned: true}
	case <-d.server.stopping.Done():
		return call.Hangup{Reason: call.Shutdown}
	}

	offer := sessionOf(d.invite)
	if status, why := d.prepare(offer); status != 0 {
		d.warn("refused with %d: %s", status, why)
		d.lastWord = func() { d.opening.reply(status) }
		return call.Hangup{Reason: call.Refused}
	}
	if end, ended := d.ring(offer); ended {
		return end
	}
	d.server.connect(d.id, d.line)
	d.report(call.Answer{Dialog: d.id})
	return d.talk()
}

// prepare opens the audio, or returns the status with which to refuse the call.
func (d *dialog) prepare(offer *body.Session) (status int, why string) {
	if d.overflow {
		return sipgo.StatusServiceUnavailable, fmt.Sprintf("%d calls are up already (sip.max_calls)", d.server.settings.MaxCalls)
	}
	if offer != nil && !offer.HasAudio() {
		return sipgo.StatusNotAcceptableHere, "the caller offers no G.711 audio over plain RTP"
	}
	conn, err := d.server.ports.open(d.local().Addr())
	if err != nil {
		return sipgo.StatusServiceUnavailable, err.Error()
	}
	d.author = body.Author{Addr: addrOf(conn.LocalAddr()), SessionID: uint64(time.Now().UnixMicro())}
	d.line = d.openLine(conn)
	return 0, ""
}

// ring lasts until the call is answered, or has ended unanswered.
func (d *dialog) ring(offer *body.Session) (end call.Hangup, ended bool) {
	d.opening.reply(sipgo.StatusRinging, d.contact())
	abandoned := call.Hangup{Reason: call.CallerHungUp, Abandoned: true}
	answer := time.After(d.server.settings.AnswerAfter)
	for {
		select {
		case <-answer:
			d.answering.Lock()
			answered := !isClosed(d.cancelled) && d.accept(d.opening, offer)
			d.answering.Unlock()
			if answered {
				return call.Hangup{}, false
			}
			d.awaitCancel()
			return abandoned, true
		case <-d.cancelled:
			d.awaitCancel()
			return abandoned, true
		case t := <-d.requests:
			switch t.request.Method {
			case sipgo.INVITE:
				t.reply(sipgo.StatusInternalServerError, sipgo.NewHeader("Retry-After", "1")) // RFC 3261 section 14.2
			case sipgo.OPTIONS:
				t.reply(sipgo.StatusOK)
			default:
				t.reply(sipgo.StatusOK)
				d.opening.reply(sipgo.StatusRequestTerminated)
				return abandoned, true
			}
		case <-d.server.stopping.Done():
			d.opening.reply(sipgo.StatusServiceUnavailable)
			return call.Hangup{Reason: call.Shutdown}, true
		}
	}
}

// awaitCancel sees that the CANCEL gets its 200 and then the INVITE its 487. sipgo does both,
// unless the CANCEL overtook the INVITE.
func (d *dialog) awaitCancel() {
	done := make(chan struct{}, 1)
	if !d.opening.tx.OnCancel(func(*sipgo.Request) { done <- struct{}{} }) {
		return
	}
	select {
	case <-done:
		return
	case t := <-d.requests:
		t.reply(sipgo.StatusOK)
	case <-time.After(sipgo.T1):
	}
	d.opening.reply(sipgo.StatusRequestTerminated)
}

// talk lasts from the answer to the end. Silence never ends it.
func (d *dialog) talk() call.Hangup {
	for {
		select {
		case <-d.line.news:
			d.reportNews()
		case <-d.line.failed:
			panic("the audio stopped")
		case ack := <-d.acks:
			d.acknowledged(ack)
		case <-d.unacked.due():
			if d.unacked.resend() {
				continue
			}
			if !d.settled && !d.line.heard.Load() {
				d.hangUp()
				return call.Hangup{Reason: call.NoAck, Abandoned: isClosed(d.cancelled)}
			}
			d.warn("the caller never confirmed our answer (no ACK), and the call is kept")
		case t := <-d.requests:
			switch t.request.Method {
			case sipgo.INVITE:
				d.renegotiate(t)
			case sipgo.BYE:
				d.lastWord = func() { t.reply(sipgo.StatusOK) }
				// A CANCEL that crossed our 200 is followed by a BYE, and the caller heard no answer.
				return call.Hangup{Reason: call.CallerHungUp, Abandoned: isClosed(d.cancelled)}
			default:
				t.reply(sipgo.StatusOK)
			}
		case <-d.server.stopping.Done():
			d.warn("the call was cut off because Spillway was stopped: call back")
			d.hangUp()
			return call.Hangup{Reason: call.Shutdown}
		}
	}
}

// abort tells the caller that the call has failed, at whatever stage it is.
func (d *dialog) abort() {
	switch {
	case d.unacked.response != nil:
		d.hangUp()
	case d.opening.tx != nil:
		d.opening.reply(sipgo.StatusInternalServerError)
	}
}

func (d *dialog) reportNews() {
	for _, event := range d.line.collect() {
		d.report(event)
	}
}
