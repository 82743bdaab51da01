package sip

import (
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/body"
)

// accept answers an INVITE or an UPDATE with 200, and reports whether that could be sent. Where the INVITE has
// no offer the 200 makes one, and the ACK brings the answer.
func (d *dialog) accept(t transaction, offer *body.Session, receipts []receipt) bool {
	response := t.response(sipgo.StatusOK, d.contact(), sipgo.NewHeader("Allow", allow))
	if d.server.rules.Telematics.AcceptCrashData {
		response.AppendHeader(sipgo.NewHeader("Recv-Info", vedsPackage))
	}
	var parts []body.Part
	if offer != nil {
		parts = []body.Part{{Type: "application/sdp", Content: d.author.Answer(offer)}}
	} else if t.request.IsInvite() {
		parts = []body.Part{{Type: "application/sdp", Content: d.author.Offer()}}
	}
	if parts = append(parts, control(response, acks(receipts)...)...); len(parts) > 0 {
		setBody(response, parts)
	}
	if t.tx.Respond(response) != nil {
		return false
	}
	d.line.connect(offer)
	if t.request.IsInvite() {
		d.unacked.start(t, response, offer == nil)
	}
	return true
}

// renegotiate answers a re-INVITE or an UPDATE: a new location, a hold, a move of the audio, or only a check that we are alive.
func (d *dialog) renegotiate(t transaction) {
	offer, seq := sessionOf(t.request), t.request.CSeq().SeqNo
	switch {
	case seq == d.invite.CSeq().SeqNo:
		t.reply(sipgo.StatusLoopDetected) // the first INVITE again, by another path: RFC 3261 section 8.2.2.2
	case seq <= d.lastSeq:
		t.reply(sipgo.StatusInternalServerError) // out of order: section 12.2.2
	case offer != nil && !offer.HasAudio():
		d.unload(t.request)
		t.reply(sipgo.StatusNotAcceptableHere) // the call goes on as it was
	default:
		d.lastSeq, d.settled = seq, true
		d.accept(t, offer, d.unload(t.request))
	}
}

func (d *dialog) acknowledged(ack *sipgo.Request) {
	if u := &d.unacked; u.timer == nil || ack.CSeq().SeqNo != u.request.CSeq().SeqNo {
		return
	}
	d.unacked.stop()
	d.settled = true
	if !d.unacked.offered {
		return
	}
	if answer := sessionOf(ack); answer != nil && answer.HasAudio() {
		d.line.connect(answer)
	} else {
		d.warn("the caller's ACK accepts no G.711 audio")
	}
}

// unacked is a 200 that is sent again until its ACK comes, on every transport (RFC 3261 section 13.3.1.4).
type unacked struct {
	transaction
	response *sipgo.Response
	offered  bool // it carries our offer

	timer            *time.Timer
	interval, waited time.Duration
}

func (u *unacked) start(t transaction, response *sipgo.Response, offered bool) {
	u.stop()
	*u = unacked{transaction: t, response: response, offered: offered, timer: time.NewTimer(sipgo.T1), interval: sipgo.T1}
}

func (u *unacked) due() <-chan time.Time {
	if u.timer == nil {
		return nil
	}
	return u.timer.C
}

// resend reports false once it is time to give up.
func (u *unacked) resend() bool {
	if u.waited += u.interval; u.waited >= 64*sipgo.T1 {
		u.stop()
		return false
	}
	_ = u.tx.Respond(u.response) // the next try may do better
	u.interval = min(2*u.interval, sipgo.T2, 64*sipgo.T1-u.waited)
	u.timer.Reset(u.interval)
	return true
}

func (u *unacked) stop() {
	if u.timer != nil {
		u.timer.Stop()
		u.timer = nil
	}
}
