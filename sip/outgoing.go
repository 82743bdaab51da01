package sip

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/switchboard"
)

const (
	// ringLimit is how long a party that was added, or called back, may ring.
	ringLimit = 2 * time.Minute
	// ringAfresh is how long a phone rings before it is called anew. One that restarts forgets a call without a word.
	ringAfresh = 40 * time.Second
)

// departure is the part of a leg that our INVITE needs until it is answered.
type departure struct {
	offersText bool
	hunting    bool   // it is one of the desks that ring for a waiting call
	transfer   string // to whom, if the call is being passed to this party
	referSeq   uint32
	referrer   *leg          // whose REFER asked for it
	replaces   string        // a dialog of the far end's, named in that REFER
	withdrawn  chan struct{} // closed when it is no longer wanted
}

// callee is someone to call.
type callee struct {
	call.Party
	target    Target
	readsText bool
	secure    bool
	desk      *switchboard.Line
	hasQueue  bool // of its own, in which a new call would lose its place
}

// dial adds a leg that rings a callee.
func (c *conference) dial(whom callee, how departure) {
	s := c.server
	l := c.enlist()
	l.party, l.desk, l.departure = whom.Party, whom.desk, how
	l.party.State, l.party.URI, l.withdrawn = call.Calling, whom.target.String(), make(chan struct{})
	l.author.Secure, l.offersText = whom.secure, whom.readsText
	c.about.of = cmp.Or(c.about.of, l.key.callID)
	limit := ringLimit
	if !l.hunting {
		c.seat(l.number, l.party)
	} else if !whom.hasQueue {
		limit = ringAfresh
	}
	l.timers.wait.set(&c.mailbox, limit, func() {
		l.dismiss()
		l.missed(sipgo.StatusRequestTimeout, fmt.Errorf("it rang for %v", limit))
	})
	s.start((&attempt{server: s, leg: l, desk: whom.desk, target: whom.target}).run)
}

// invitation opens the leg's audio and returns its INVITE. Plain leaves out all but the SDP.
func (l *leg) invitation(target Target, w way, plain bool) (*sipgo.Request, error) {
	c := l.conf
	if l.line == nil {
		l.dialog = l.server.dialogTo(target, w, l.key.callID, c.fromFor(l), l.party.Position != "")
		l.from.Params.Add("tag", l.tag)
		if err := l.openMedia(nil); err != nil {
			return nil, ourFault{err}
		}
		if l.offersText || c.has((*leg).readsText) {
			_ = l.openText() // without a port, typing reaches it as tones
		}
	}
	invite := l.request(sipgo.INVITE, l.contact(), sipgo.NewHeader("Allow", allow), sipgo.NewHeader("Supported", supported),
		sipgo.NewHeader(legHeader, legLabel{c.about.of, l.party, l.hunting, l.transfer, c.about.callee.Number}.String()))
	add := func(name, value string) { invite.AppendHeader(sipgo.NewHeader(name, value)) }
	for _, id := range [][2]string{{c.about.CallID, "CallId"}, {c.about.IncidentID, "IncidentId"}} {
		if id[0] != "" {
			add("Call-Info", "<"+id[0]+">;purpose=emergency-"+id[1])
		}
	}
	if l.seeksHelp() { // RFC 7090, and NENA i3
		add("Priority", "psap-callback")
		add("Resource-Priority", "esnet.0")
	}
	if l.replaces != "" {
		add("Replaces", l.replaces)
	}
	parts := []body.Part{sdp(l.author.Offer())}
	if l.transfer != "" && l.party.Role == call.RoleAgency && !plain {
		for _, uri := range c.about.references {
			add("Geolocation", "<"+uri+">")
		}
		parts = append(parts, c.about.location...)
	}
	setBody(invite, parts...)
	return invite, nil
}

// fromFor shows a phone the caller's number, and the caller the centre's. None of it is the caller's own text.
func (c *conference) fromFor(l *leg) sipgo.FromHeader {
	if l.seeksHelp() {
		return sipgo.FromHeader{Address: sipgo.Uri{User: cmp.Or(string(c.server.settings.Number), "spillway")}}
	}
	what, number := "9-1-1", cmp.Or(c.about.Caller.Callback, c.about.Caller.PANI, "anonymous")
	switch {
	case c.about.isCallBack:
		what = "Call back"
	case c.about.Kind == call.Admin:
		what = "Admin"
	case c.about.Kind == call.Telematics:
		what = "9-1-1 vehicle"
	}
	return sipgo.FromHeader{DisplayName: what + " " + number, Address: sipgo.Uri{User: number}}
}

// keepLocation keeps a message's location as it came, for a transfer to pass on. Crash data never
// goes along, since the other agency may not have agreed to it.
func (a *about) keepLocation(request *sipgo.Request) {
	var references []string
	var byValue []body.Part
	parts := body.Parts(contentTypeOf(request), request.Body())
	for _, location := range addresses(request, "Geolocation") {
		id, isPart := cutContentID(location.URI)
		i := slices.IndexFunc(parts, func(p body.Part) bool { return p.ID == id && id != "" && !isCrashData(p) })
		if len(references) == maxReferences || isPart && i < 0 {
			continue
		}
		if references = append(references, location.URI); isPart {
			byValue = append(byValue, parts[i])
		}
	}
	if references != nil {
		a.references, a.location = references, byValue
	}
}

// alerted takes a provisional response.
func (l *leg) alerted(response *sipgo.Response) {
	if session := sessionOf(response); session != nil && l.suits(session) == nil && !l.up {
		l.theirs = session
	}
	if l.hunting {
		l.conf.ringCallers()
	}
}

// suits says what is wrong with an answer to our offer.
func (l *leg) suits(answer *body.Session) error {
	switch {
	case answer == nil || !l.canTake(answer):
		return errors.New("it accepts no G.711 audio")
	case l.author.Secure && answer.HasAudio() && answer.Key.Suite == "":
		return errors.New("it accepts no SRTP")
	}
	return nil
}

// answeredBy takes the 200, unless it cannot be used. Our next request waits for acked.
func (l *leg) answeredBy(d dialog, response *sipgo.Response, acked chan struct{}) error {
	answer := cmp.Or(sessionOf(response), l.theirs)
	if err := l.suits(answer); err != nil {
		return err
	}
	c, wasHunting := l.conf, l.hunting
	l.dialog, l.theirs, l.sending, l.settled, l.hunting = d, answer, acked, true, false
	if l.timers.wait.stop(); answer.Text == nil { // it is not offered again, and its port rests
		l.closeText()
	}
	l.learnAbilities(response)
	l.startSessionTimer(sessionTimerIn(response))
	if wasHunting {
		c.seat(l.number, l.party)
	}
	l.connect()
	l.tellReferrer(sipgo.StatusOK)
	if l.transfer != "" {
		c.report(call.Passed{Dialog: c.id, To: l.transfer})
	}
	if l.helps() {
		c.answerCallers()
		c.stopHunting()
	}
	if c.about.isCallBack && !c.answered && !c.has((*leg).seeksHelp) {
		c.dial(c.about.callee, departure{})
	}
	return nil
}

// missed follows the close of a leg that was never answered.
func (l *leg) missed(status int, why error) {
	if !l.hunting {
		l.conf.warn("%s", missedWarning(l.party, status, why.Error()))
	}
	l.tellReferrer(status)
	l.conf.lost(l, call.Hangup{Reason: whyMissed(l.party, status)})
}

// missedWarning is what a call taker reads of a party that we called in vain. 480 is no refusal: a
// network sends it for a phone that has rung out, or is switched off.
func missedWarning(p call.Party, status int, why string) string {
	if status == sipgo.StatusTemporarilyUnavailable {
		why = "the phone rang out or is not available (480)"
	}
	return nameFor(p) + " did not answer: " + why
}

// whyMissed is how a call back ends when one of its two parties does not answer.
func whyMissed(p call.Party, status int) call.EndReason {
	switch {
	case !p.Role.SeeksHelp():
	case isBusy(status):
		return call.Busy
	case status/100 == 5: // their phone never rang, so a procedure must not take it that no one answered
		return call.Unreachable
	}
	return call.Unanswered
}

func isBusy(status int) bool {
	return status == sipgo.StatusBusyHere || status == sipgo.StatusGlobalBusyEverywhere || status == sipgo.StatusGlobalDecline
}
