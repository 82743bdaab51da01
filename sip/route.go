package sip

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

const allow = "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO"

// dialogKey finds a dialog from any request of its caller's.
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

// arrive sees each message in the order in which it came. After it, sipgo gives each its own
// goroutine, and a CANCEL can overtake its INVITE, so whatever depends on order is settled here.
func (s *Server) arrive(message sipgo.Message) {
	request, ok := message.(*sipgo.Request)
	if !ok {
		return
	}
	s.guard(func() {
		d := s.dialogFor(request)
		switch {
		case d == nil:
			return
		case request.IsAck():
			d.confirm(request)
		case request.IsCancel() && request.CSeq().SeqNo == d.invite.CSeq().SeqNo:
			d.cancel()
		}
		// sipgo invents a tag for each response, its own 487 too, unless the request has one.
		if to := request.To(); !to.Params.Has("tag") {
			to.Params.Add("tag", d.tag)
		}
	})
}

// dialogFor returns the request's dialog, which it starts if the request is a new call.
func (s *Server) dialogFor(request *sipgo.Request) *dialog {
	key := keyOf(request)
	s.mu.Lock()
	defer s.mu.Unlock()
	d := s.dialogs[key]
	// An INVITE with a To tag that we never gave is taken as a call too: real equipment sends such.
	isNew := d == nil || d.isOver() && !d.began(request) && tagOf(request, "To") != d.tag
	if !request.IsInvite() || !isNew || s.stopping.Err() != nil {
		return d
	}

	s.serial++
	s.up++
	d = newDialog(s, call.Dialog(fmt.Sprint(s.serial)), request, s.up > s.settings.MaxCalls)
	s.dialogs[key] = d
	s.calls.Go(func() {
		d.run()
		// Until its transactions time out, a late message must not be taken for a new call.
		time.AfterFunc(sipgo.Timer_B, func() { s.forget(key, d) })
	})
	return d
}

// connect makes a call one that can be acted on.
func (s *Server) connect(d *dialog) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answered[d.id] = d
}

var errNotUp = errors.New("the call is not an answered SIP call, or it has ended")

// errand has an answered call's own goroutine do something.
func (s *Server) errand(id call.Dialog, do func(*dialog) error) (err error) {
	s.mu.Lock()
	d := s.answered[id]
	s.mu.Unlock()
	if d == nil {
		return errNotUp
	}
	result := make(chan error, 1)
	select {
	case d.errands <- func() { result <- do(d) }:
	case <-d.over:
		return errNotUp
	}
	select {
	case err = <-result:
		return err
	case <-d.over:
		return errNotUp
	}
}

// vacate frees a call's place.
func (s *Server) vacate(id call.Dialog) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.answered, id)
	s.up--
}

func (s *Server) forget(key dialogKey, d *dialog) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dialogs[key] == d {
		delete(s.dialogs, key)
	}
}

// handle takes each request that begins a transaction.
func (s *Server) handle(request *sipgo.Request, tx *sipgo.ServerTx) {
	if request.IsAck() {
		tx.Terminate()
		return
	}
	t := transaction{request, tx}
	if !s.guard(func() { s.dispatch(t) }) {
		tx.Terminate()
	}
}

func (s *Server) dispatch(t transaction) {
	s.mu.Lock()
	d, available := s.dialogs[keyOf(t.request)], s.up < s.settings.MaxCalls && s.stopping.Err() == nil
	s.mu.Unlock()

	switch method := t.request.Method; {
	case d == nil && method == sipgo.OPTIONS && available:
		t.reply(sipgo.StatusOK, sipgo.NewHeader("Allow", allow), sipgo.NewHeader("Accept", "application/sdp, multipart/mixed"))
	case d == nil && (method == sipgo.OPTIONS || method == sipgo.INVITE):
		t.reply(sipgo.StatusServiceUnavailable) // so that the network sends its calls elsewhere
	case !slices.Contains(strings.Split(allow, ", "), string(method)):
		t.reply(sipgo.StatusMethodNotAllowed, sipgo.NewHeader("Allow", allow))
	case d == nil || !d.deliver(t):
		t.reply(sipgo.StatusCallTransactionDoesNotExists)
	}
}

// transaction is a request and the means to answer it.
type transaction struct {
	request *sipgo.Request
	tx      *sipgo.ServerTx
}

var reasons = map[int]string{
	sipgo.StatusRinging:                      "Ringing",
	sipgo.StatusOK:                           "OK",
	sipgo.StatusMethodNotAllowed:             "Method Not Allowed",
	sipgo.StatusCallTransactionDoesNotExists: "Call/Transaction Does Not Exist",
	sipgo.StatusLoopDetected:                 "Loop Detected",
	sipgo.StatusRequestTerminated:            "Request Terminated",
	sipgo.StatusNotAcceptableHere:            "Not Acceptable Here",
	sipgo.StatusInternalServerError:          "Server Internal Error",
	sipgo.StatusServiceUnavailable:           "Service Unavailable",
}

func (t transaction) response(status int, headers ...sipgo.Header) *sipgo.Response {
	response := sipgo.NewResponseFromRequest(t.request, status, reasons[status], nil)
	for _, h := range headers {
		response.AppendHeader(h)
	}
	return response
}

// reply sends a response. If it cannot be sent, the far end's own timers deal with that.
func (t transaction) reply(status int, headers ...sipgo.Header) {
	_ = t.tx.Respond(t.response(status, headers...))
}
