package sip

import (
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
)

// unacked is the INVITE whose 200 awaits its ACK.
type unacked struct {
	seq     uint32
	offered bool // the 200 carries our offer
}

// accept answers an INVITE or an UPDATE with 200. Where the INVITE has
// no offer the 200 makes one, and the ACK brings the answer.
func (l *leg) accept(t transaction, offer *body.Session, receipts []receipt, more ...body.Part) {
	response := t.response(sipgo.StatusOK, l.contact(), sipgo.NewHeader("Allow", allow), sipgo.NewHeader("Supported", supported))
	if l.server.rules.Telematics.AcceptCrashData {
		response.AppendHeader(sipgo.NewHeader("Recv-Info", vedsPackage))
	}
	if offer != nil {
		_ = l.openMedia(offer) // a stream that has no port is declined
	}
	var parts []body.Part
	switch agreed := t == l.opening && l.offered; {
	case agreed:
		parts, offer = []body.Part{sdp(l.author.Again())}, nil
	case offer != nil:
		parts = []body.Part{sdp(l.author.Answer(offer))}
	case t.request.IsInvite():
		parts = []body.Part{sdp(l.author.Offer())}
	}
	timer := agreeSessionTimer(t.request, response)
	setBody(response, slices.Concat(parts, control(response, acks(receipts)...), more)...)
	t.send(response, func() {
		l.post(func() {
			if !l.settled && l.lastHeard().IsZero() {
				l.drop(call.Unreachable, "closed its connection before it could be answered")
			}
		})
	})

	if offer != nil {
		l.theirs = offer
	} else if l.theirs == nil { // until the ACK says otherwise, audio goes to wherever it comes from
		l.theirs = &body.Session{Codecs: audio.Static, Sends: true, Receives: true}
	}
	if l.connectChat(); l.up || t == l.opening {
		l.startSessionTimer(timer)
	}
	if t.request.IsInvite() { // on every transport (RFC 3261 section 13.3.1.4)
		l.unacked = unacked{t.request.CSeq().SeqNo, offer == nil}
		l.repeat(t, response, sipgo.T2, l.neverAcknowledged)
	}
}

// repeat sends a response again at growing intervals, until its timer is stopped or it is time to give up.
func (l *leg) repeat(t transaction, response *sipgo.Response, longest time.Duration, giveUp func()) {
	var after func(interval, waited time.Duration)
	after = func(interval, waited time.Duration) {
		l.timers.resend.set(&l.conf.mailbox, interval, func() {
			if waited += interval; waited >= l.patience() {
				giveUp()
				return
			}
			t.send(response, nil)
			after(min(2*interval, longest, 64*sipgo.T1-waited), waited)
		})
	}
	after(sipgo.T1, 0)
}

// patience is how long a response is repeated. A call from a flood that shows no sign of life must soon give back its place.
func (l *leg) patience() time.Duration {
	if l.shed.Load() && !l.settled && l.lastHeard().IsZero() {
		return 3 * sipgo.T1
	}
	return 64 * sipgo.T1
}

func (l *leg) neverAcknowledged() {
	if l.settled || !l.lastHeard().IsZero() {
		l.settled = true
		l.conf.warn("the caller never confirmed our answer (no ACK), and the call is kept")
		return
	}
	l.farewell.reason = call.NoAck
	l.dismiss()
	l.conf.lost(l, call.Hangup{Reason: call.NoAck, Abandoned: l.cancelled.Load()})
}

func (l *leg) acknowledged(ack *sipgo.Request) {
	if !l.up || !l.timers.resend.isSet() || ack.CSeq().SeqNo != l.unacked.seq {
		return
	}
	l.timers.resend.stop()
	l.heardFrom()
	if answer := sessionOf(ack); l.unacked.offered && answer != nil && answer.HasMedia() {
		l.theirs = answer
	} else if l.unacked.offered && l.line != nil && !l.theirs.Addr.IsValid() {
		l.conf.warn("the caller's ACK accepts no G.711 audio")
	}
	if l.settled = true; l.isAbout(ack) {
		if len(l.routes) == 0 && len(l.invite.GetHeaders("Via")) > 1 { // the proxy that brought the INVITE has stepped aside
			l.retarget(ack)
		}
		l.subscribe()
	}
}

// renegotiate answers a re-INVITE or an UPDATE: a new location, a hold, a move of the audio, or only a check that we are alive.
func (l *leg) renegotiate(t transaction) {
	offer, seq := sessionOf(t.request), t.request.CSeq().SeqNo
	switch hasOffer := offer != nil || t.request.IsInvite(); {
	case l.isAbout(t.request):
		t.reply(sipgo.StatusLoopDetected) // the first INVITE again, by another path: RFC 3261 section 8.2.2.2
	case seq <= l.theirSeq && l.theirSeq > 0:
		t.reply(sipgo.StatusInternalServerError) // out of order: section 12.2.2
	case hasOffer && l.offering:
		l.stowReceipts(l.unload(t.request))
		t.reply(sipgo.StatusRequestPending)
	case hasOffer && !l.up && (t.request.IsInvite() || !l.offered):
		l.stowReceipts(l.unload(t.request))
		t.reply(sipgo.StatusInternalServerError, sipgo.NewHeader("Retry-After", "1")) // section 14.2, and RFC 3311 section 5.2
	case offer != nil && !l.canTake(offer):
		l.stowReceipts(l.unload(t.request))
		t.reply(sipgo.StatusNotAcceptableHere) // the call goes on as it was
	default:
		l.theirSeq, l.settled = seq, l.up
		l.retarget(t.request)
		l.accept(t, offer, l.unload(t.request))
	}
}

// retarget follows a far end that has moved, as when a border controller fails over (RFC 3261 section 12.2.2).
func (l *leg) retarget(request *sipgo.Request) {
	if request.Transport() != l.transport {
		return
	}
	if back := l.server.wayBack(request); back.peer != l.peer {
		l.peer, l.door = back.peer, back.door
	}
	if contact := request.Contact(); contact != nil {
		l.target = contact.Address
	}
}
