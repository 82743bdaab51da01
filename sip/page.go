package sip

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/chat"
)

// This file has texts by SIP MESSAGE (RFC 3428), which has no sessions of its own.

// maxPages bounds the messages of all senders in 32 s. Further ones get 503.
const maxPages = 100_000

// page is one MESSAGE, for as long as it may be sent again.
type page struct {
	taken   chan struct{}
	refusal error
}

func (p *page) answer(refusal error) {
	p.refusal = refusal
	close(p.taken)
}

// isPage reports whether a request is a MESSAGE outside any call. One that comes just after its call is a text all the same.
func isPage(request *sipgo.Request, l *leg) bool {
	return request.Method == sipgo.MESSAGE && (l == nil || l.gone.Load())
}

func pageKey(request *sipgo.Request) string {
	return fmt.Sprint(keyOf(request), request.CSeq().SeqNo, sha256.Sum256(request.Body()))
}

// senderOf is what gathers messages into a session. Two who give no name are not one sender, and no
// real text joins a test.
func senderOf(request *sipgo.Request) string {
	caller := identify(identities(request))
	sender := cmp.Or(numberWithin(request), chat.Identity(caller.Callback), chat.Identity(addresses(request, "From")[0].URI), request.CallID().Value())
	if testService.MatchString(request.Recipient.String()) {
		return testSender + sender
	}
	return sender
}

const testSender = "test "

// numberWithin returns the texter's number from the envelope of a MESSAGE, if a gateway has sent that under its own name.
func numberWithin(request *sipgo.Request) string {
	if request.Method != sipgo.MESSAGE || identify(identities(request)).Callback != "" {
		return ""
	}
	if author := chat.Identity(messageOf(request).Author()); chat.IsNumber(author) {
		return author
	}
	return ""
}

func messageOf(request *sipgo.Request) chat.Incoming {
	sent, _ := http.ParseTime(valueOf(request, "Date")) // zero if there is none
	return chat.Incoming{Type: contentTypeOf(request), Content: request.Body(), Sent: sent}
}

// takePage starts a MESSAGE on its way, in the order of arrival, unless it has come before.
func (s *Server) takePage(request *sipgo.Request) {
	key, p := pageKey(request), &page{taken: make(chan struct{})}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pages[key] != nil || len(s.pages) == maxPages || s.isOurs(request.CallID().Value()) {
		return
	}
	s.pages[key] = p
	time.AfterFunc(sipgo.Timer_J, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.pages, key)
	})
	s.forward(request.Clone(), p)
}

var errFlood = errors.New("messages are coming too fast")

// forward gives a MESSAGE to its sender's session, or to a new one. It needs the lock.
func (s *Server) forward(request *sipgo.Request, p *page) {
	sender := senderOf(request)
	c := s.pagers[sender]
	switch {
	case c != nil && c.isFull():
		p.answer(errFlood)
	case c != nil && c.post(func() { c.takeNextPage(request, p) }):
	case messageOf(request).IsReceipt(): // for the last words of a session that has ended
		p.answer(nil)
	default:
		if c = s.open(func(c *conference) { c.takeFirstPage(request, p) }); c == nil {
			p.answer(errNotUp)
			return
		}
		s.pagers[sender], c.sender = c, sender
	}
}

func (c *conference) takeFirstPage(request *sipgo.Request, p *page) {
	s := c.server
	in, load := s.rules.describe(c.id, request)
	c.begin(in, 0)
	var why string
	if s.draining.Load() {
		why = drainReason
	} else if !s.admitText(c, nil) {
		why = s.tooManyTexts()
	}
	if why != "" {
		c.warn("refused with 503: %s", why)
		c.end(call.Hangup{Reason: call.Refused})
		p.answer(errors.New(why))
		return
	}
	c.mark(0, call.Connected)
	c.pager = s.pagerBack(request, in.Caller.Callback)
	c.converse(chat.Terms{HasCommands: s.rules.Text.CommandsByMessage}, s.rules.readerFor(request))
	c.fetch(load.references)
	c.takeMessage(messageOf(request), p.answer)
}

func (c *conference) takeNextPage(request *sipgo.Request, p *page) {
	s := c.server
	if c.over { // it has just ended, and this begins the next
		s.mu.Lock()
		defer s.mu.Unlock()
		s.forward(request, p)
		return
	}
	load := s.rules.unload(c.id, request)
	load.tell(c.report)
	c.fetch(load.references)
	c.takeMessage(messageOf(request), p.answer)
}

// answerPage waits for what became of a MESSAGE.
func (s *Server) answerPage(t transaction) {
	s.takePage(t.request) // in case its call has ended since it arrived
	s.mu.Lock()
	p := s.pages[pageKey(t.request)]
	s.mu.Unlock()
	refusal := errNotUp
	if p != nil {
		select {
		case <-p.taken:
			refusal = p.refusal
		case <-time.After(sipgo.Timer_F):
		}
	}
	t.answerMessage(refusal)
}

func (t transaction) answerMessage(refusal error) {
	if refusal == nil {
		t.reply(sipgo.StatusOK)
	} else {
		t.reply(sipgo.StatusServiceUnavailable, sipgo.NewHeader("Warning", refusalPrefix+strconv.Quote(refusal.Error())))
	}
}

// messaged takes a MESSAGE within a call.
func (l *leg) messaged(t transaction) {
	c := l.conf
	if !l.seeksHelp() {
		t.reply(sipgo.StatusForbidden)
		return
	}
	if c.chat == nil {
		c.converse(chat.Terms{Beside: true}, chat.NewReader(&l.server.rules.Text.Rules, l.party.URI, l.party.Number))
	}
	l.unload(t.request)
	c.takeMessage(messageOf(t.request), t.answerMessage)
}
