package sip

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

const statusIntervalTooSmall = 422 // RFC 4028 section 6

// sessionTimer is an agreement to refresh a dialog, so that proxies know that it lives (RFC 4028).
// Spillway asks for none itself, and takes any: to refuse one as too short would delay a call.
type sessionTimer struct {
	interval time.Duration // 0 for none
	ours     bool          // to refresh
}

func seconds(n int) time.Duration { return time.Duration(n) * time.Second }

func refresherOf(m sipgo.Message) string {
	return strings.ToLower(wire.ParseAddress(valueOf(m, "Session-Expires")).Param("refresher"))
}

func sessionExpires(interval time.Duration, refresher string) sipgo.Header {
	return sipgo.NewHeader("Session-Expires", fmt.Sprintf("%d;refresher=%s", interval/time.Second, refresher))
}

// agreeSessionTimer puts in a response the timer that its request asks for.
func agreeSessionTimer(request *sipgo.Request, response *sipgo.Response) sessionTimer {
	if numberOf(request, "Session-Expires") == 0 {
		return sessionTimer{}
	}
	understood := lists(request, "Supported", "timer") || lists(request, "Require", "timer") // or else a proxy has asked
	t := sessionTimer{seconds(max(numberOf(request, "Session-Expires"), numberOf(request, "Min-SE"))), !understood || refresherOf(request) == "uas"}
	response.AppendHeader(sessionExpires(t.interval, map[bool]string{true: "uas", false: "uac"}[t.ours]))
	if understood {
		response.AppendHeader(sipgo.NewHeader("Require", "timer"))
	}
	return t
}

// sessionTimerIn is the timer that the response to a request of ours sets.
func sessionTimerIn(response *sipgo.Response) sessionTimer {
	return sessionTimer{seconds(numberOf(response, "Session-Expires")), refresherOf(response) != "uas"}
}

func (l *leg) startSessionTimer(t sessionTimer) {
	switch l.session = t; {
	case t.interval == 0:
		l.timers.session.stop()
	case t.ours:
		l.timers.session.set(&l.conf.mailbox, t.interval/2, l.refresh)
	default:
		l.timers.session.set(&l.conf.mailbox, t.interval-min(32*time.Second, t.interval/3), l.expire)
	}
}

func (l *leg) refresh() {
	request := l.request(map[bool]sipgo.RequestMethod{true: sipgo.UPDATE, false: sipgo.INVITE}[l.takesUpdate],
		l.contact(), sipgo.NewHeader("Supported", supported), sessionExpires(l.session.interval, "uac"))
	if l.offering = request.IsInvite(); l.offering {
		setBody(request, sdp(l.author.Again()))
	}
	l.send(request, sipgo.Timer_F, l.refreshed)
}

func (l *leg) refreshed(response *sipgo.Response) {
	wasOffer, next := l.offering, l.session
	if l.offering = false; isGone(response) {
		l.expire()
		return
	}
	l.heardFrom()
	switch status := response.StatusCode; {
	case status == sipgo.StatusRequestPending:
		l.timers.session.set(&l.conf.mailbox, rand.N(4*sipgo.T1), l.refresh) // RFC 3261 section 14.1
		return
	case status == statusIntervalTooSmall && seconds(numberOf(response, "Min-SE")) > next.interval:
		l.session.interval = seconds(numberOf(response, "Min-SE"))
		l.refresh()
		return
	case status == sipgo.StatusMethodNotAllowed || status == sipgo.StatusNotImplemented:
		l.takesUpdate = false
	case response.IsSuccess() && numberOf(response, "Session-Expires") > 0:
		next = sessionTimerIn(response)
	}
	if answer := sessionOf(response); wasOffer && response.IsSuccess() && answer != nil && answer.HasMedia() {
		l.theirs = answer
	}
	l.startSessionTimer(next)
}

// expire ends the leg, but never while its party can still be heard.
func (l *leg) expire() {
	if time.Since(l.lastHeard()) < audioStopped {
		l.conf.warn("the session timer of %s has run out, and the call is kept for as long as its audio comes", l.name())
		l.timers.session.set(&l.conf.mailbox, audioStopped, l.expire)
		return
	}
	l.drop(call.Expired, "stopped sending audio and let its session timer run out")
}
