package sip

import (
	"fmt"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// transactionWait is how long sipgo may take to find a way to answer an INVITE.
const transactionWait = 12 * time.Second

// converse takes the call from its INVITE to its end.
func (d *dialog) converse() call.Hangup {
	invite, load := d.server.rules.describe(d.id, d.invite)
	d.report(invite)
	d.fetch(load.references)
	d.receipts = load.receipts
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
	d.server.connect(d)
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
	d.author = body.Author{Addr: d.advertised(addrOf(conn.LocalAddr())), SessionID: uint64(time.Now().UnixMicro())}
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
			answered := !isClosed(d.cancelled) && d.accept(d.opening, offer, d.receipts)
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
			case sipgo.UPDATE, sipgo.INFO, sipgo.OPTIONS:
				if d.unload(t.request); sessionOf(t.request) != nil {
					t.reply(sipgo.StatusInternalServerError, sipgo.NewHeader("Retry-After", "1")) // RFC 3311 section 5.2
				} else {
					t.reply(sipgo.StatusOK)
				}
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
	p := newProber(d.server.settings.ProbeEvery)
	defer p.due.Stop()
	for {
		select {
		case <-d.line.news:
			d.reportNews()
		case <-d.line.failed:
			panic("the audio stopped")
		case <-p.due.C:
			d.probe(p)
		case status := <-p.answers:
			if p.isGone(status) && !d.line.flowing.Load() && d.server.stopping.Err() == nil {
				d.warn("the far end stopped sending audio and answering signalling: call back")
				d.lastWord = d.hangUp
				return call.Hangup{Reason: call.Unreachable}
			}
		case errand := <-d.errands:
			errand()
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
			if p.spoke = true; t.request.Method != sipgo.BYE {
				d.serve(t)
				continue
			}
			d.lastWord = func() { t.reply(sipgo.StatusOK) }
			// A CANCEL that crossed our 200 is followed by a BYE, and the caller heard no answer.
			return call.Hangup{Reason: call.CallerHungUp, Abandoned: isClosed(d.cancelled)}
		case <-d.server.stopping.Done():
			d.warn("the call was cut off because Spillway was stopped: call back")
			d.hangUp()
			return call.Hangup{Reason: call.Shutdown}
		}
	}
}

// serve answers a request after which the call goes on.
func (d *dialog) serve(t transaction) {
	switch t.request.Method {
	case sipgo.INVITE, sipgo.UPDATE:
		d.retarget(t.request)
		d.renegotiate(t)
	case sipgo.INFO:
		d.inform(t)
	default:
		t.reply(sipgo.StatusOK)
	}
}

// unload reports what a request within the call carries, and returns the receipts for its crash data.
func (d *dialog) unload(request *sipgo.Request) []receipt {
	load := d.server.rules.unload(d.id, request)
	if !load.isEmpty() {
		d.report(load.Carried)
	}
	d.fetch(load.references)
	return load.receipts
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
