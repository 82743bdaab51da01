package sip

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

const (
	allow     = "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO, PRACK, NOTIFY, REFER, MESSAGE"
	supported = "100rel, timer, replaces, join"
)

// dialogKey finds a dialog from any request of its far end's. One of ours needs no tag.
type dialogKey struct {
	callID, fromTag string
}

func keyOf(request *sipgo.Request) dialogKey {
	return dialogKey{request.CallID().Value(), tagOf(request, "From")}
}

// guard runs work, and reports whether it finished. A panic must cost no more than the call it is in.
func (s *Server) guard(work func()) (finished bool) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic in SIP handling", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		}
	}()
	work()
	return true
}

// start does work on a goroutine that Close waits for. Only such a goroutine may call it, or Listen.
func (s *Server) start(work func()) { s.calls.Go(func() { s.guard(work) }) }

// arrive sees each message in the order in which it came. After it, sipgo gives each its own
// goroutine, and a CANCEL can overtake its INVITE, so whatever depends on order is settled here.
func (s *Server) arrive(message sipgo.Message) {
	request, ok := message.(*sipgo.Request)
	if !ok {
		return
	}
	s.guard(func() {
		l := s.legFor(request)
		switch {
		case isPage(request, l):
			s.takePage(request)
			return
		case l == nil:
			return
		case request.IsAck() && isClosed(l.placed) && l.conf != nil && !l.conf.isFull():
			if l.isAbout(request) {
				l.confirm()
			}
			ack := request.Clone()
			l.post(func() { l.acknowledged(ack) })
		case request.IsCancel() && l.isAbout(request):
			l.cancel()
		}
		// sipgo invents a tag for each response, its own 487 too, unless the request has one.
		if to := request.To(); !to.Params.Has("tag") && l.invite != nil {
			to.Params.Add("tag", l.tag)
		}
	})
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// legFor returns the request's leg, which it starts if the request is a new call.
func (s *Server) legFor(request *sipgo.Request) *leg {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.legAt(keyOf(request))
	// An INVITE with a To tag that we never gave is taken as a call too: real equipment sends such.
	isNew := l == nil || l.gone.Load() && !l.began(request) && tagOf(request, "To") != l.tag
	if !request.IsInvite() || !isNew || s.stopping.Err() != nil || s.isOurs(request.CallID().Value()) {
		return l
	}
	l = s.newIncoming(request)
	s.open(func(c *conference) {
		defer func() {
			if !isClosed(l.placed) { // by a panic
				close(l.placed)
				s.vacate(l)
			}
		}()
		c.place(l)
	})
	return l
}

// handle takes each request that begins a transaction.
func (s *Server) handle(request *sipgo.Request, tx *sipgo.ServerTx) {
	if request.IsAck() {
		tx.Terminate()
		return
	}
	t := transaction{s, request, tx}
	if !s.guard(func() { s.dispatch(t) }) {
		tx.Terminate()
	}
}

func (s *Server) dispatch(t transaction) {
	s.mu.Lock()
	l, available := s.legAt(keyOf(t.request)), s.up < s.settings.MaxCalls && s.stopping.Err() == nil
	s.mu.Unlock()

	switch method := t.request.Method; {
	case method == sipgo.INVITE && tagOf(t.request, "To") == "" && s.isOurs(t.request.CallID().Value()):
		t.reply(sipgo.StatusLoopDetected)
	case isPage(t.request, l):
		s.answerPage(t)
	case l == nil && method == sipgo.OPTIONS && available && !s.draining.Load() && s.hasDesk():
		t.reply(sipgo.StatusOK, sipgo.NewHeader("Allow", allow), sipgo.NewHeader("Supported", supported), sipgo.NewHeader("Accept", "application/sdp, multipart/mixed"))
	case l == nil && (method == sipgo.OPTIONS || method == sipgo.INVITE):
		t.reply(sipgo.StatusServiceUnavailable) // so that the network sends its calls elsewhere
	case !slices.Contains(strings.Split(allow, ", "), string(method)):
		t.reply(sipgo.StatusMethodNotAllowed, sipgo.NewHeader("Allow", allow))
	case l != nil && method == sipgo.CANCEL && l.isAbout(t.request): // it has overtaken its INVITE
		t.reply(sipgo.StatusOK)
	case l == nil || method == sipgo.CANCEL:
		t.reply(sipgo.StatusCallTransactionDoesNotExists)
	default:
		l.deliver(t)
	}
}

// deliver hands a request to the leg's goroutine.
func (l *leg) deliver(t transaction) {
	serve, refusal := l.serve, sipgo.StatusCallTransactionDoesNotExists
	isFirst := l.began(t.request) && !l.opened.Swap(true)
	if isFirst {
		serve, refusal = l.open, sipgo.StatusServiceUnavailable
	}
	switch {
	case !l.awaitPlace():
	case l.conf.isFull() && !isFirst && t.request.Method != sipgo.BYE:
		refusal = sipgo.StatusInternalServerError
	default:
		l.postRequest(t, serve, refusal)
		return
	}
	t.reply(refusal)
}

// awaitPlace reports whether the leg has found its call.
func (l *leg) awaitPlace() bool {
	<-l.placed
	return l.conf != nil
}
