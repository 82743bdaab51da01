package sip

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

// watched is a dialog in a capture. One taken at a proxy shows each message on two hops, and only
// the first hop is followed.
type watched struct {
	monitor           *Monitor
	call              *watchedCall
	serial            int
	callID, callerTag string
	hop               wire.Path
	seq               uint32 // of the INVITE that awaits its final response
	unloaded          uint32 // of the last request whose body was read
	branch            string

	label    legLabel // if it is Spillway that called
	party    call.Party
	focus    focus
	replaced *watched
	referral string
	referred bool // the network has accepted that

	caller, callee party
	typists        [2]typist // its party, and the centre
	path           string

	answered, cancelled, challenged, over bool
}

func (w *watched) isDialled() bool { return w.label.of != "" }

// isFollowedBy reports whether an INVITE is a new attempt after this one has ended.
func (w *watched) isFollowedBy(invite *sipgo.Request) bool {
	return w.over && tagOf(invite, "To") == "" && (invite.CSeq().SeqNo != w.seq || branchOf(invite) != w.branch)
}

// sentByCaller reports whether the caller is the author of a request, or of the one that a response answers.
func (w *watched) sentByCaller(message sipgo.Message) bool {
	return tagOf(message, "From") == w.callerTag
}

func (w *watched) onFirstHop(path wire.Path) bool {
	touches := func(host netip.Addr) bool { return path.From.Addr() == host || path.To.Addr() == host }
	return touches(w.hop.From.Addr())
}

func (w *watched) request(request *sipgo.Request, path wire.Path) {
	byCaller := w.sentByCaller(request)
	byParty := byCaller != w.isDialled() // and not by the centre's server
	if seq := request.CSeq().SeqNo; byParty && w.party.Role.SeeksHelp() && seq > w.unloaded && request.Method != sipgo.ACK {
		w.unloaded = seq
		w.call.unload(w, request)
	}
	switch request.Method {
	case sipgo.CANCEL:
		w.cancelled = w.cancelled || byCaller && request.CSeq().SeqNo == w.seq
		if w.cancelled && !w.answered { // the capture may lack the 487
			w.monitor.afterTimeout(w.giveUp)
		}
	case sipgo.BYE:
		w.hungUp(request, byParty)
	case sipgo.INVITE:
		if w.challenged && byCaller && request.CSeq().SeqNo > w.seq {
			w.seq, w.branch, w.challenged = request.CSeq().SeqNo, branchOf(request), false
		}
		w.takeSession(request, path, byCaller)
	case sipgo.ACK:
		w.takeSession(request, path, byCaller)
		w.acknowledged(request)
	case sipgo.UPDATE, sipgo.PRACK:
		w.takeSession(request, path, byCaller)
	case sipgo.REFER, sipgo.NOTIFY:
		w.followReferral(request, byParty)
	}
}

func (w *watched) acknowledged(ack *sipgo.Request) {
	switch {
	case !w.isDialled() || w.answered || branchOf(ack) == w.branch || ack.CSeq().SeqNo != w.seq:
	case farewellOf(ack).reason != "":
		w.end(call.Released, false)
	default:
		w.call.connect(w)
	}
}

func (w *watched) hungUp(bye *sipgo.Request, byParty bool) {
	c, said := w.call, farewellOf(bye)
	switch {
	case !byParty:
	case !w.party.Role.SeeksHelp() && isByFailure(bye):
		said = farewell{call.Unreachable, fmt.Sprintf(cutOffWarning, nameFor(w.party))}
	case !w.party.Role.SeeksHelp():
	case w.referred:
		w.monitor.report(call.Passed{Dialog: c.id, To: w.referral})
		said = farewell{call.Transferred, unconfirmedTransfer}
	default:
		w.end(call.CallerHungUp, w.cancelled || !w.answered && w.caller.ear == nil || c.answered && c.waiting)
		return
	}
	if said.warning != "" {
		w.monitor.report(call.Warning{Dialog: c.id, Text: said.warning})
	}
	w.end(cmp.Or(said.reason, call.Released), said.reason == call.Unanswered && !c.about.isCallBack)
}

func (w *watched) helps() bool { return w.answered && !w.party.Role.SeeksHelp() && !w.party.ListenOnly }

func (w *watched) followReferral(request *sipgo.Request, byParty bool) {
	switch status := referOutcome(request); {
	case request.Method == sipgo.REFER && !byParty:
		w.referral = transferee(wire.ParseAddress(valueOf(request, "Refer-To")).URI)
	case !byParty || w.referral == "":
	case status >= 300:
		w.monitor.report(call.Warning{Dialog: w.call.id, Text: fmt.Sprintf(failedTransfer, w.referral, fmt.Sprintf(refusedTransfer, status))})
		w.referral, w.referred = "", false
	case status >= 200:
		w.monitor.report(call.Passed{Dialog: w.call.id, To: w.referral})
		w.end(call.Transferred, false)
	}
}

func (w *watched) response(response *sipgo.Response, path wire.Path) {
	cseq, status := response.CSeq(), response.StatusCode
	if status < 300 && (cseq.MethodName == sipgo.INVITE || cseq.MethodName == sipgo.UPDATE) {
		w.takeSession(response, path, !w.sentByCaller(response))
	}
	w.referred = w.referred || cseq.MethodName == sipgo.REFER && status/100 == 2 && w.referral != ""
	if cseq.MethodName == sipgo.INVITE && cseq.SeqNo == w.seq && (w.branch == "" || branchOf(response) == w.branch) {
		w.outcome(response)
	}
}

// outcome takes a response to the dialog's first INVITE.
func (w *watched) outcome(response *sipgo.Response) {
	switch status := response.StatusCode; {
	case w.answered || status < 200:
	case status < 300:
		if !w.isDialled() { // of a leg that Spillway has called, its ACK says whether it is still wanted
			w.call.connect(w)
		}
	case w.cancelled || status == sipgo.StatusRequestTerminated:
		w.end(call.CallerHungUp, !w.isDialled())
	case isChallenge(status) || w.isDialled() && status == sipgo.StatusUnsupportedMediaType:
		w.challenged = true // the same call tries again at once
		w.monitor.afterTimeout(w.giveUp)
	default:
		w.refused(response)
	}
}

func isChallenge(status int) bool {
	return status == sipgo.StatusUnauthorized || status == sipgo.StatusProxyAuthRequired || status == statusIntervalTooSmall
}

func (w *watched) refused(response *sipgo.Response) {
	status := response.StatusCode
	text, reason := fmt.Sprintf("refused with %d", status), call.Refused
	if why, err := strconv.Unquote(strings.TrimPrefix(valueOf(response, "Warning"), refusalPrefix)); err == nil {
		text += ": " + clip(why)
	}
	if w.isDialled() {
		text, reason = missedWarning(w.party, status, "it "+text), whyMissed(w.party, status)
	}
	if !w.label.hunting {
		w.monitor.report(call.Warning{Dialog: w.call.id, Text: text})
	}
	w.end(reason, false)
}

// giveUp ends a call whose last word was a CANCEL or a challenge.
func (w *watched) giveUp() {
	switch {
	case w.over || w.answered:
	case w.cancelled:
		w.end(call.CallerHungUp, !w.isDialled())
	case w.challenged:
		w.end(call.Refused, false)
	}
}

func (w *watched) takeSession(message sipgo.Message, path wire.Path, byCaller bool) {
	if !w.onFirstHop(path) {
		return
	}
	session := sessionOf(message)
	if session == nil {
		return
	}
	if w.followText(session, byCaller); !session.HasAudio() {
		return
	}
	if byCaller {
		w.caller.session = session
	} else {
		w.callee.session = session
	}
	w.monitor.connect(&w.caller, &w.callee)
	w.monitor.connect(&w.callee, &w.caller)
}

func (w *watched) finishMedia() {
	w.finishText()
	w.monitor.disconnect(&w.caller)
	w.monitor.disconnect(&w.callee)
}

func (w *watched) end(reason call.EndReason, abandoned bool) {
	w.close()
	w.call.lost(w, call.Hangup{Reason: reason, Abandoned: abandoned})
}

func (w *watched) close() {
	w.over = true
	w.finishMedia()
	w.monitor.forget(w)
}
