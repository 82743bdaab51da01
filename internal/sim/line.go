package sim

import (
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"
)

// Line is a call that looks after itself: it answers whatever the server asks, at any time. Any goroutine may use it.
type Line struct {
	// Number is the caller's own or, at an Exchange, the one that was called.
	Number string

	answered, over chan struct{}
	answer, end    func() // close those, once
	asked          chan struct{}
	began          time.Time

	mu     sync.Mutex
	c      *Caller
	invite *Message // at an Exchange
	sdp    string
	stream stream
}

func newLine(c *Caller) *Line {
	l := &Line{Number: c.Number, c: c, answered: make(chan struct{}), over: make(chan struct{}), asked: make(chan struct{}, 1), began: time.Now()}
	l.answer, l.end = sync.OnceFunc(func() { close(l.answered) }), sync.OnceFunc(func() { close(l.over) })
	return l
}

// Place makes a voice call, which rings until Answered. The line takes over the caller.
func Place(c *Caller, headers []string, parts ...Part) *Line {
	return place(c, c.Offer("0"), headers, parts)
}

// PlaceText is Place for a call with nothing but real-time text.
func PlaceText(c *Caller, parts ...Part) *Line {
	return place(c, TextOffer(c.rtp.LocalAddr().(*net.UDPAddr)), nil, parts)
}

func place(c *Caller, offer string, headers []string, parts []Part) *Line {
	l := newLine(c)
	l.sdp = offer
	l.check(c.Send(Attach(c.Request("INVITE", offer), headers, parts...)))
	go l.listen()
	return l
}

// Attend hands the session's SIP to a line. The session keeps its MSRP.
func (s *TextSession) Attend() *Line {
	l := newLine(s.Caller)
	l.answer()
	go l.listen()
	return l
}

// Answered is closed once the call is up.
func (l *Line) Answered() <-chan struct{} { return l.answered }

// Over is closed once the call has ended, by either side's doing.
func (l *Line) Over() <-chan struct{} { return l.over }

// Asked tells of each INFO from the server, which is how a vehicle is asked for its data again.
func (l *Line) Asked() <-chan struct{} { return l.asked }

// Inform sends an INFO of a package (RFC 6086).
func (l *Line) Inform(infoPackage string, parts ...Part) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.check(l.c.Send(Attach(l.c.Request("INFO", ""), []string{"Info-Package: " + infoPackage}, parts...)))
}

// HangUp ends the call in whatever way suits its state, and frees its sockets.
func (l *Line) HangUp() {
	l.mu.Lock()
	switch {
	case isClosed(l.over):
	case isClosed(l.answered):
		l.check(l.c.Send(l.c.Request("BYE", "")))
	case l.invite != nil:
		l.refuse(480)
	default:
		l.check(l.c.Send(l.c.Request("CANCEL", "")))
	}
	l.mu.Unlock()
	const patience = 500 * time.Millisecond
	select {
	case <-l.over:
	case <-time.After(patience):
		l.end()
	}
	l.c.Close()
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// check ends a call whose socket has failed.
func (l *Line) check(err error) {
	if err != nil {
		l.end()
	}
}

func (l *Line) listen() {
	// A Caller of its own, since Receive writes to the one that it is called on.
	ear := &Caller{conn: l.c.conn, reader: l.c.reader}
	for {
		m, err := ear.Receive()
		switch {
		case err == nil:
			l.take(m)
		case !errors.Is(err, os.ErrDeadlineExceeded):
			l.end()
			return
		}
	}
}

func (l *Line) take(m Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	method, rest, _ := strings.Cut(m.Start, " ")
	switch method {
	case "SIP/2.0":
		l.takeResponse(rest, m)
	case "ACK":
	case "BYE":
		l.check(l.c.Reply(m, 200, ""))
		l.end()
	case "CANCEL":
		l.check(l.c.Reply(m, 200, ""))
		l.refuse(487)
	case "INVITE", "UPDATE":
		l.renegotiate(method, m)
	case "REFER":
		l.check(l.c.Reply(m, 202, ""))
		notify := Attach(l.c.Request("NOTIFY", "SIP/2.0 200 OK\r\n"), []string{"Event: refer", "Subscription-State: terminated"})
		l.check(l.c.Send(strings.Replace(notify, "application/sdp", "message/sipfrag", 1)))
	case "INFO":
		select {
		case l.asked <- struct{}{}:
		default:
		}
		fallthrough
	default:
		l.check(l.c.Reply(m, 200, ""))
	}
}

func (l *Line) renegotiate(method string, m Message) {
	switch {
	case !isClosed(l.answered): // the first INVITE, sent again
	case method == "UPDATE" && m.Body == "":
		l.check(l.c.Reply(m, 200, ""))
	case l.sdp == "":
		l.check(l.c.Reply(m, 488, ""))
	default:
		l.check(l.c.Reply(m, 200, l.sdp))
	}
}

var (
	branchParameter = regexp.MustCompile(`branch=\w+`)
	textAddress     = regexp.MustCompile(`m=text ([1-9]\d*)`)
)

func (l *Line) takeResponse(status string, m Message) {
	number, method, _ := strings.Cut(m.Header.Get("CSeq"), " ")
	switch {
	case method == "BYE":
		l.end()
	case method != "INVITE" || strings.HasPrefix(status, "1"):
	case strings.HasPrefix(status, "2"):
		l.c.to = m.Header.Get("To")
		l.c.aimAudio(textAddress.ReplaceAllString(m.Body, "m=audio $1"))
		ack := strings.Replace(l.c.Request("ACK", ""), fmt.Sprint("CSeq: ", l.c.seq), "CSeq: "+number, 1)
		l.check(l.c.Send(ack))
		l.answer()
	default:
		l.c.to = m.Header.Get("To")
		l.check(l.c.Send(branchParameter.ReplaceAllString(l.c.Request("ACK", ""), "branch="+l.c.branch)))
		l.end()
	}
}
