package sip

import (
	"fmt"
	"net/netip"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

// watched is a dialog in a capture. One taken at a proxy shows each message on two hops, and only
// the first hop is followed.
type watched struct {
	monitor           *Monitor
	id                call.Dialog
	serial            int
	callID, callerTag string
	hop               wire.Path
	seq               uint32 // of the INVITE that awaits its final response
	unloaded          uint32 // of the last request whose body was read
	branch            string

	caller, callee party

	answered, cancelled, challenged, over bool
}

func newWatched(m *Monitor, id call.Dialog, invite *sipgo.Request, path wire.Path) *watched {
	w := &watched{
		monitor: m, id: id, serial: m.serial, callID: invite.CallID().Value(), callerTag: tagOf(invite, "From"),
		hop: path, seq: invite.CSeq().SeqNo, unloaded: invite.CSeq().SeqNo, branch: branchOf(invite),
	}
	w.caller, w.callee = party{dialog: id, role: call.RoleCaller}, party{dialog: id, role: call.RoleCallTaker}
	return w
}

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
	if seq := request.CSeq().SeqNo; byCaller && seq > w.unloaded && request.Method != sipgo.ACK {
		w.unloaded = seq
		if load := w.monitor.rules.unload(w.id, request); !load.isEmpty() {
			w.monitor.report(load.Carried)
		}
	}
	switch request.Method {
	case sipgo.CANCEL:
		w.cancelled = w.cancelled || byCaller && request.CSeq().SeqNo == w.seq
		if w.cancelled && !w.answered { // the capture may lack the 487
			w.monitor.afterTimeout(w.giveUp)
		}
	case sipgo.BYE:
		reason := call.Released
		if byCaller {
			reason = call.CallerHungUp
		}
		w.end(reason, byCaller && (w.cancelled || !w.answered && w.caller.ear == nil))
	case sipgo.INVITE:
		if w.challenged && byCaller && request.CSeq().SeqNo > w.seq {
			w.seq, w.branch, w.challenged = request.CSeq().SeqNo, branchOf(request), false
		}
		w.takeSession(request, path, byCaller)
	case sipgo.ACK, sipgo.UPDATE, sipgo.PRACK:
		w.takeSession(request, path, byCaller)
	}
}

func (w *watched) response(response *sipgo.Response, path wire.Path) {
	cseq, status := response.CSeq(), response.StatusCode
	if status < 300 && (cseq.MethodName == sipgo.INVITE || cseq.MethodName == sipgo.UPDATE) {
		w.takeSession(response, path, !w.sentByCaller(response))
	}
	opening := cseq.MethodName == sipgo.INVITE && cseq.SeqNo == w.seq && (w.branch == "" || branchOf(response) == w.branch)
	switch {
	case !opening || w.answered || status < 200:
	case status < 300:
		w.answered = true
		w.monitor.report(call.Answer{Dialog: w.id})
	case w.cancelled || status == sipgo.StatusRequestTerminated:
		w.end(call.CallerHungUp, true)
	case status == sipgo.StatusUnauthorized || status == sipgo.StatusProxyAuthRequired || status == statusIntervalTooSmall:
		w.challenged = true // the same call tries again at once
		w.monitor.afterTimeout(w.giveUp)
	default:
		w.monitor.report(call.Warning{Dialog: w.id, Text: fmt.Sprintf("refused with %d", status)})
		w.end(call.Refused, false)
	}
}

const statusIntervalTooSmall = 422 // RFC 4028

// giveUp ends a call whose last word was a CANCEL or a challenge.
func (w *watched) giveUp() {
	switch {
	case w.over || w.answered:
	case w.cancelled:
		w.end(call.CallerHungUp, true)
	case w.challenged:
		w.end(call.Refused, false)
	}
}

func (w *watched) takeSession(message sipgo.Message, path wire.Path, byCaller bool) {
	if !w.onFirstHop(path) {
		return
	}
	session := sessionOf(message)
	if session == nil || !session.HasAudio() {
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

func (w *watched) finishAudio() {
	w.monitor.disconnect(&w.caller)
	w.monitor.disconnect(&w.callee)
}

func (w *watched) end(reason call.EndReason, abandoned bool) {
	w.over = true
	w.finishAudio()
	w.monitor.report(call.Hangup{Dialog: w.id, Reason: reason, Abandoned: abandoned})
	w.monitor.end(w)
}
