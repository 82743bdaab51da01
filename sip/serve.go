package sip

import (
	"regexp"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

// serve answers a request within the leg's dialog.
func (l *leg) serve(t transaction) {
	if l.invite == nil && l.up && tagOf(t.request, "From") != l.to.Params.GetOr("tag", "") {
		t.reply(sipgo.StatusCallTransactionDoesNotExists) // from another phone that a proxy let answer
		return
	}
	l.heardFrom()
	switch t.request.Method {
	case sipgo.BYE:
		l.hangUpAfterLastText(t)
	case sipgo.INVITE, sipgo.UPDATE:
		l.renegotiate(t)
	case sipgo.PRACK:
		l.prack(t)
	case sipgo.INFO:
		l.inform(t)
	case sipgo.NOTIFY:
		l.notified(t)
	case sipgo.MESSAGE:
		l.messaged(t)
	case sipgo.REFER:
		l.referredTo(t)
	default:
		t.reply(sipgo.StatusOK)
	}
}

// byFailure matches the Reason (RFC 3326) with which a PBX hangs up for a phone that it has lost.
var byFailure = regexp.MustCompile(`(?i)SIP\s*;\s*cause\s*=\s*(408|50\d)\b|Q\.850\s*;\s*cause\s*=\s*(27|38|41|44|102)\b`)

func isByFailure(bye *sipgo.Request) bool {
	return byFailure.MatchString(strings.Join(valuesOf(bye, "Reason"), ","))
}

const cutOffWarning = "%s was cut off by a failure on its side"

func (l *leg) hungUp(t transaction) {
	// A CANCEL that crossed our 200 is followed by a BYE, and the caller heard no answer.
	how := call.Hangup{Reason: call.CallerHungUp, Abandoned: l.cancelled.Load()}
	switch {
	case !l.up && l.invite == nil:
		t.reply(sipgo.StatusCallTransactionDoesNotExists) // only a response ends our INVITE
		return
	case l.seeksHelp():
	case isByFailure(t.request):
		l.conf.warn(cutOffWarning, l.name())
		how.Reason = call.Unreachable
	default:
		how.Reason = call.Released
	}
	l.leave(how, func() {
		if t.reply(sipgo.StatusOK); l.isRinging() {
			l.opening.reply(sipgo.StatusRequestTerminated)
		}
	})
}

// learnAbilities notes what the far end says that it takes.
func (l *leg) learnAbilities(m sipgo.Message) {
	l.takesUpdate = lists(m, "Allow", "UPDATE")
	l.takesVEDS = slices.ContainsFunc(addresses(m, "Recv-Info"), func(a wire.Address) bool { return strings.EqualFold(a.URI, vedsPackage) })
}

// unload reports what a request within the call carries, and returns the receipts for its crash data.
// Only the caller's side can speak for the caller: a desk's phone may well send its own location.
func (l *leg) unload(request *sipgo.Request) []receipt {
	if !l.seeksHelp() {
		return nil
	}
	c := l.conf
	load := l.server.rules.unload(c.id, request)
	load.tell(c.report)
	c.about.learn(load.Facts)
	c.stow(l, request, load)
	return load.receipts
}

// stow keeps what the call's signalling may need of a message, and fetches what it points to.
func (c *conference) stow(l *leg, request *sipgo.Request, load cargo) {
	if l.seeksHelp() {
		c.server.file(c, labels(c.about.Facts))
		c.about.keepLocation(request)
		c.follow(l.number, &l.focus, request)
		c.fetch(load.references)
	}
}
