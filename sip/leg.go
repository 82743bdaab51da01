package sip

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/msrp"
	"spillway/sip/internal/switchboard"
)

// leg is one party's dialog with Spillway, and its audio. It belongs to its conference's goroutine.
type leg struct {
	dialog
	arrival   // if the far end called
	departure // if we did
	server    *Server
	key       dialogKey
	tag       string
	number    int // no other leg has it

	conf   *conference   // set before placed is closed
	placed chan struct{} // it has a conference
	gone   atomic.Bool

	party call.Party
	desk  *switchboard.Line
	focus focus

	line    *line // each is nil unless the leg has such a stream
	text    *textLine
	msrp    *msrp.Session
	news    *news
	relayed relayed
	unread  []call.Message // typed by the caller while on hold
	author  body.Author
	theirs  *body.Session
	up      bool

	theirSeq       uint32
	takesUpdate    bool
	takesVEDS      bool
	crashDataAsked bool
	unacked        unacked
	settled        bool // the far end has shown that it knows of the answer
	offering       bool // an offer of ours awaits its answer
	session        sessionTimer
	liveness       liveness
	farewell       farewell
	sending        chan struct{} // closed when our last request has gone out

	timers struct{ resend, wait, probe, session, subscription, word timer }
}

func (l *leg) seeksHelp() bool { return l.party.Role.SeeksHelp() }

// helps reports whether the leg's party is there for the caller to talk to.
func (l *leg) helps() bool { return l.up && !l.seeksHelp() && !l.party.ListenOnly }

// holds reports whether a party of the centre's has put the call on hold at its own phone.
func (l *leg) holds() bool {
	return !l.seeksHelp() && l.theirs != nil && l.theirs.HasAudio() && !l.theirs.Receives
}

// isEarly reports whether a party that we are calling plays something before it answers.
func (l *leg) isEarly() bool { return !l.up && l.invite == nil && l.theirs != nil && !l.hunting }

func (l *leg) name() string { return nameFor(l.party) }

// nameFor is what a warning calls a party.
func nameFor(p call.Party) string {
	switch {
	case p.Position != "":
		return "position " + p.Position
	case p.Role.SeeksHelp():
		return "the " + string(p.Role)
	}
	return p.URI
}

// post leaves an errand that is dropped if the leg has ended by then.
func (l *leg) post(errand func()) {
	l.conf.post(func() {
		if !l.gone.Load() {
			errand()
		}
	})
}

// postRequest has the leg's goroutine serve a request. If the leg has ended by then, it gets a status instead.
func (l *leg) postRequest(t transaction, serve func(transaction), otherwise int) {
	taken := l.conf.post(func() {
		if l.gone.Load() {
			t.reply(otherwise)
		} else {
			serve(t)
		}
	})
	if !taken {
		t.reply(otherwise)
	}
}

// connect notes that the leg has been answered, by us or by the far end.
func (l *leg) connect() {
	l.up = true
	c := l.conf
	if c.mark(l.number, call.Connected); l.seeksHelp() && c.ticket == nil || c.has((*leg).helps) && c.caller() != nil {
		c.answer()
		c.record()
	}
	l.heardFrom()
}

// send sends a request, in its turn after our earlier ones. Unless the leg has ended by then, its
// final response goes to then, as nil if none came.
func (l *leg) send(request *sipgo.Request, wait time.Duration, then func(*sipgo.Response)) {
	l.dispatch(request, wait, func(response *sipgo.Response) {
		if then != nil {
			l.post(func() { then(response) })
		}
	})
}

// dispatch is send with a then that is always called, on another goroutine.
func (l *leg) dispatch(request *sipgo.Request, wait time.Duration, then func(*sipgo.Response)) {
	s, d, earlier, sent := l.server, l.dialog, l.sending, make(chan struct{})
	l.sending = sent
	s.start(func() {
		if earlier != nil {
			<-earlier
		}
		tx, _ := s.begin(s.parting, d.way, request)
		close(sent)
		then(s.await(d, tx, wait))
	})
}

// dismiss ends the leg from our side, at whatever stage it is.
func (l *leg) dismiss() {
	desk := l.handOverDesk()
	if l.up && !l.settled && l.timers.resend.isSet() { // RFC 3261 section 15
		l.sending = l.confirmed
		time.AfterFunc(4*sipgo.T1, l.confirm)
	}
	l.close()
	l.conf.lastWords = append(l.conf.lastWords, func() {
		switch {
		case l.up:
			l.dispatch(l.request(sipgo.BYE, l.farewell.header()), answerWait, func(response *sipgo.Response) {
				l.server.free(desk, false, unless(response != nil, errSilent))
			})
		case l.invite == nil:
			close(l.withdrawn)
		case l.opening.tx != nil:
			l.opening.reply(sipgo.StatusServiceUnavailable)
		}
	})
}

var errSilent = switchboard.ErrSilent

func unless(fine bool, err error) error {
	if fine {
		return nil
	}
	return err
}

// handOverDesk makes it someone else's job to free the line. Until the answer it is the INVITE's.
func (l *leg) handOverDesk() (desk *switchboard.Line) {
	if l.up {
		desk, l.desk = l.desk, nil
	}
	return desk
}

// drop ends a leg whose far end has failed.
func (l *leg) drop(reason call.EndReason, what string) {
	l.farewell = farewell{reason, fmt.Sprintf("%s %s: call back", l.name(), what)}
	if l.party.Role == call.RoleCaller {
		l.farewell.warning = "the far end " + what + ": call back"
	} else if !l.seeksHelp() {
		l.farewell.warning = fmt.Sprintf("%s %s, and was dropped from the call", l.name(), what)
		l.server.free(l.handOverDesk(), false, fmt.Errorf("it %s", what))
	}
	l.conf.warn("%s", l.farewell.warning)
	l.dismiss()
	l.conf.lost(l, call.Hangup{Reason: reason})
}

// leave ends a leg whose far end needs no more than a last word, which may be nil.
func (l *leg) leave(how call.Hangup, lastWord func()) {
	desk := l.handOverDesk()
	l.close()
	l.conf.lastWords = append(l.conf.lastWords, func() {
		if lastWord != nil {
			lastWord()
		}
		l.server.free(desk, false, unless(how.Reason != call.Unreachable, errors.New("it cut off a call by a failure")))
	})
	l.conf.lost(l, how)
}

// close takes the leg out of its call.
func (l *leg) close() {
	c, t := l.conf, &l.timers
	c.legs = slices.DeleteFunc(c.legs, func(o *leg) bool { return o == l })
	c.mark(l.number, call.Left)
	for _, timer := range []*timer{&t.resend, &t.wait, &t.probe, &t.session, &t.subscription, &t.word} {
		timer.stop()
	}
	l.server.vacate(l)
	l.closeMedia()
}
