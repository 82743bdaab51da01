package sip

import (
	"crypto/rand"
	"fmt"
	"sync"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// dialog is one incoming call. One goroutine, in run, owns it and reports its events.
type dialog struct {
	server   *Server
	id       call.Dialog
	invite   *sipgo.Request // a copy, which no one changes
	tag      string
	overflow bool // it came when the server was full

	first    chan transaction // the INVITE's own
	opened   atomic.Bool      // it has been handed over
	requests chan transaction
	errands  chan func()
	acks     chan *sipgo.Request
	over     chan struct{}

	// A CANCEL and our 200 must not pass each other inside sipgo's transaction.
	answering sync.Mutex
	cancelled chan struct{}

	opening        transaction
	line           *line
	author         body.Author
	lastSeq        uint32 // the caller's
	ourSeq         uint32
	moved          atomic.Pointer[sipgo.Request] // see farEnd
	fetches        fetches
	receipts       []receipt // for the answer to the first INVITE
	crashDataAsked bool
	unacked        unacked
	settled        bool // the caller has shown that it knows of our answer

	// lastWord is the response that ends the call. It is sent once the end has been reported, so
	// that whatever the caller does next finds the call over.
	lastWord func()
}

func newDialog(s *Server, id call.Dialog, invite *sipgo.Request, overflow bool) *dialog {
	d := &dialog{
		server: s, id: id, invite: invite.Clone(), tag: tagOf(invite, "To"), overflow: overflow, lastSeq: invite.CSeq().SeqNo,
		first: make(chan transaction, 1), requests: make(chan transaction), acks: make(chan *sipgo.Request, 4),
		errands: make(chan func()), fetches: fetches{underWay: map[reference]bool{}},
		over: make(chan struct{}), cancelled: make(chan struct{}),
	}
	if d.tag == "" {
		d.tag = rand.Text()[:12]
	}
	return d
}

// began reports whether a request is the dialog's first INVITE, or a retransmission of it.
func (d *dialog) began(request *sipgo.Request) bool {
	return request.IsInvite() && request.CSeq().SeqNo == d.invite.CSeq().SeqNo && branchOf(request) == branchOf(d.invite)
}

func (d *dialog) isOver() bool { return isClosed(d.over) }

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func (d *dialog) cancel() {
	d.answering.Lock()
	defer d.answering.Unlock()
	if !isClosed(d.cancelled) {
		close(d.cancelled)
	}
}

func (d *dialog) confirm(ack *sipgo.Request) {
	select {
	case d.acks <- ack.Clone():
	default: // another comes for each 200 that we resend
	}
}

// deliver hands a request to the dialog, and reports whether it took it.
func (d *dialog) deliver(t transaction) bool {
	to := d.requests
	if d.began(t.request) && !d.opened.Swap(true) {
		to = d.first
	}
	if d.isOver() {
		return false
	}
	select {
	case to <- t:
		return true
	case <-d.over:
		return false
	}
}

func (d *dialog) report(event call.Event) { d.server.out.Report(event) }

func (d *dialog) warn(format string, args ...any) {
	d.report(call.Warning{Dialog: d.id, Text: fmt.Sprintf(format, args...)})
}

func (d *dialog) run() {
	end := call.Hangup{Reason: call.Interrupted}
	if !d.server.guard(func() { end = d.converse() }) {
		d.warn("the call was cut off by a fault in Spillway: call back")
		d.server.guard(d.abort)
	}
	d.unacked.stop()
	if d.line != nil {
		d.line.close()
		d.reportNews()
		d.line = nil
	}
	close(d.over)
	d.server.vacate(d.id)
	end.Dialog = d.id
	d.report(end)
	if d.lastWord != nil {
		d.lastWord()
	}
}
