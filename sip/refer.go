package sip

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/body"
	"spillway/sip/internal/wire"
)

// referWait is how long the network may take to say what came of a REFER.
const referWait = time.Minute

// Warnings, which a capture gives too.
const (
	unconfirmedTransfer = "the caller left before the network had confirmed the transfer: check that it arrived"
	failedTransfer      = "the transfer to %s failed: %s"
	refusedTransfer     = "the other side refused with %d"
)

// Refer asks the caller's network to take the call to a telephone number or a SIP URI (RFC 3515).
// The call stays as it is until the network says that the other side has answered.
func (s *Server) Refer(id call.Dialog, to string) error {
	whom, err := s.outsider(to)
	uri := whom.target.String()
	switch {
	case s.isPosition(to):
		return errors.New("the network cannot reach a position: transfer by conference")
	case errors.Is(err, errNoGateway) && call.Dialable(whom.Number):
		uri = "tel:" + words.If(whom.Number[0] != '+', "+1") + whom.Number
	case err != nil:
		return err
	}
	return s.answeredErrand(id, func(c *conference) error {
		switch {
		case c.pending.isSet():
			return errors.New("a transfer is under way already")
		case len(c.legsThat((*leg).seeksHelp)) > 1:
			return errors.New("the operator and the vehicle would be parted: transfer by conference")
		}
		l := c.caller()
		c.referral, c.referAccepted = transferee(uri), false
		c.pending.set(&c.mailbox, referWait, func() { c.notReferred(fmt.Sprintf("nothing came of it within %v", referWait)) })
		refer := l.request(sipgo.REFER, l.contact(), sipgo.NewHeader("Refer-To", "<"+uri+">"), sipgo.NewHeader("Referred-By", l.contact().Value()))
		l.send(refer, sipgo.Timer_F, func(response *sipgo.Response) {
			switch {
			case response == nil:
				c.notReferred("the network did not answer")
			case !response.IsSuccess():
				c.notReferred(fmt.Sprintf("the network refused with %d", response.StatusCode))
			default:
				c.referAccepted = true
			}
		})
		return nil
	})
}

// transferee is what a record says that a call was passed to.
func transferee(to string) string {
	if number := call.ParseNumber(wire.Address{URI: to}.User()); call.Dialable(number) {
		return number
	}
	return clip(to)
}

var statusLine = regexp.MustCompile(`^\s*SIP/2\.0 +(\d{3})`)

// referOutcome returns the status that a NOTIFY reports of a REFER, or 0.
func referOutcome(notify *sipgo.Request) (status int) {
	if m := statusLine.FindSubmatch(notify.Body()); m != nil {
		status, _ = strconv.Atoi(string(m[1]))
	}
	return status
}

// notified takes news of a REFER of ours, or of who is on the far end's bridge.
func (l *leg) notified(t transaction) {
	c, status := l.conf, referOutcome(t.request)
	l.stowReceipts(l.unload(t.request))
	t.reply(sipgo.StatusOK)
	switch {
	case !l.seeksHelp() || !c.pending.isSet() || status == 0:
	case status >= 300:
		c.notReferred(fmt.Sprintf(refusedTransfer, status))
	case status >= 200:
		c.referred()
	case strings.HasPrefix(strings.ToLower(valueOf(t.request, "Subscription-State")), "terminated"):
		c.notReferred("the network has stopped reporting on it")
	default:
		c.referAccepted = true
	}
}

func (c *conference) referred() {
	c.report(call.Passed{Dialog: c.id, To: c.referral})
	c.end(call.Hangup{Reason: call.Transferred})
}

func (c *conference) notReferred(why string) {
	c.warn(failedTransfer, c.referral, why)
	c.pending.stop()
	c.attend(false, false)
}

// referredTo takes the REFER of a desk's own transfer key, and makes it a transfer by conference.
// No one else may have Spillway make a call.
func (l *leg) referredTo(t transaction) {
	c := l.conf
	if !l.helps() || l.party.Role != call.RoleCallTaker || c.caller() == nil {
		t.reply(sipgo.StatusForbidden)
		return
	}
	address := wire.ParseAddress(valueOf(t.request, "Refer-To"))
	to, headers, _ := strings.Cut(address.URI, "?")
	isDesk := func(p Position) bool { return p.URI.isAt(to) }
	positions := l.server.positions()
	if i := slices.IndexFunc(positions, isDesk); i >= 0 && headers == "" { // with Replaces, the desk is busy with that very call
		to = positions[i].Name
	} else if l.standsForDialled(to, address.User(), headers != "") {
		to = address.User()
	}
	how := departure{transfer: transferee(to), referrer: l, referSeq: t.request.CSeq().SeqNo}
	for header := range strings.SplitSeq(headers, "&") {
		if name, value, _ := strings.Cut(header, "="); strings.EqualFold(name, "Replaces") {
			how.replaces, _ = url.PathUnescape(value)
		}
	}
	err := errors.New("its Replaces is malformed")
	if !strings.ContainsFunc(how.replaces, unicode.IsControl) {
		err = c.add(to, how, nil)
	}
	if err != nil {
		c.warn("the transfer from %s failed: %v", l.name(), err)
		t.reply(sipgo.StatusForbidden)
		return
	}
	t.reply(sipgo.StatusAccepted, l.contact())
	l.notify(how.referSeq, sipgo.StatusTrying, "active;expires="+strconv.Itoa(int(2*ringLimit/time.Second)))
}

// standsForDialled reports whether a desk's URI only wraps what its user keyed in. A phone puts that
// at the host that called it, or, like baresip with no registrar, at its own. A PBX's extensions and
// calls are at its own host too, so there only a position or a number that the gateway takes counts.
func (l *leg) standsForDialled(uri, user string, namesCall bool) bool {
	var target Target
	if target.UnmarshalText([]byte(uri)) != nil || target.Addr() == l.sentBy {
		return true
	}
	s, host := l.conf.server, target.Addr().Addr()
	isKnown := s.isPosition(user) || s.settings.Gateway.IsValid() && call.Dialable(call.ParseNumber(user))
	return target.uri.Port == 0 && (host == l.sentBy.Addr() || host == l.peer.Addr() && isKnown && !namesCall)
}

func (l *leg) tellReferrer(status int) {
	if l.referrer != nil && !l.referrer.gone.Load() {
		l.referrer.notify(l.referSeq, status, "terminated;reason=noresource")
	}
}

func (l *leg) notify(referSeq uint32, status int, subscription string) {
	notify := l.request(sipgo.NOTIFY, l.contact(), sipgo.NewHeader("Event", fmt.Sprint("refer;id=", referSeq)), sipgo.NewHeader("Subscription-State", subscription))
	setBody(notify, body.Part{Type: "message/sipfrag", Content: fmt.Appendf(nil, "SIP/2.0 %d %s\r\n", status, cmp.Or(reasons[status], "Failed"))})
	l.send(notify, answerWait, nil)
}
