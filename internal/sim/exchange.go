package sim

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"regexp"
	"strings"
	"sync"
)

// Exchange takes any number of calls and texts at one UDP port on loopback, as a PBX or a gateway does.
type Exchange struct {
	conn  *net.UDPConn
	mu    sync.Mutex
	lines map[string]*Line // by Call-ID
}

// NewExchange returns an exchange with a free port.
func NewExchange() (*Exchange, error) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IP{127, 0, 0, 1}})
	return &Exchange{conn: conn, lines: map[string]*Line{}}, err
}

// URI is where a user of the exchange is called.
func (e *Exchange) URI(user string) string { return "sip:" + user + "@" + e.conn.LocalAddr().String() }

// Close ends Serve.
func (e *Exchange) Close() { e.conn.Close() }

// Serve runs ring for each call, in a goroutine of its own, and hangs up when that returns. It gives each
// SIP MESSAGE to text, which must not wait. It returns after Close, once every call has ended.
func (e *Exchange) Serve(ring func(l *Line, from string), text func(to, words string)) {
	var calls sync.WaitGroup
	defer calls.Wait()
	socket := &answering{UDPConn: e.conn}
	ear := &Caller{Number: "exchange", conn: socket, reader: bufio.NewReaderSize(socket, 1<<16)}
	for {
		m, err := ear.Receive()
		if errors.Is(err, net.ErrClosed) {
			e.endAll()
			return
		}
		method, _, _ := strings.Cut(m.Start, " ")
		switch l := e.find(m.Header.Get("Call-ID")); {
		case err != nil:
		case l != nil:
			l.take(m)
		case method == "INVITE" && !strings.Contains(m.Header.Get("To"), ";tag="):
			if l = e.admit(m, socket.peer); l != nil {
				calls.Go(func() {
					defer e.drop(l)
					ring(l, userOf(m.Header.Get("From")))
				})
			}
		case method != "ACK" && method != "SIP/2.0":
			if ear.Reply(m, 200, "") == nil && method == "MESSAGE" {
				text(userOf(m.Start), m.Body)
			}
		}
	}
}

var userPart = regexp.MustCompile(`(?:sip|tel):([^@;>]*)`)

func userOf(address string) string {
	if found := userPart.FindStringSubmatch(address); found != nil {
		return found[1]
	}
	return ""
}

func (e *Exchange) admit(invite Message, peer net.Addr) *Line {
	c, err := CallerOn(borrowed{&answering{e.conn, peer}}, "udp", userOf(invite.Start))
	if err != nil {
		return nil
	}
	c.CallID, c.from, c.to = invite.Header.Get("Call-ID"), tagged(invite.Header.Get("To")), invite.Header.Get("From")
	c.target, _, _ = strings.Cut(strings.TrimPrefix(invite.Header.Get("Contact"), "<"), ">")
	c.aimAudio(invite.Body)
	l := newLine(c)
	l.invite = &invite
	l.check(c.Reply(invite, 180, ""))
	e.mu.Lock()
	defer e.mu.Unlock()
	e.lines[c.CallID] = l
	return l
}

func (e *Exchange) find(callID string) *Line {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.lines[callID]
}

func (e *Exchange) drop(l *Line) {
	l.HangUp()
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.lines, l.c.CallID)
}

func (e *Exchange) endAll() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, l := range e.lines {
		l.end()
	}
}

// borrowed is a socket that one call uses, and that outlives it.
type borrowed struct{ net.Conn }

func (borrowed) Close() error { return nil }

var (
	offeredMedia = regexp.MustCompile(`m=(\w+) \d+ ([^\r\n]+)`)
	textFormats  = regexp.MustCompile(`a=(rtpmap:\d+ (red|t140)/1000|fmtp:\d+ \d+(/\d+)+)\r\n`)
)

// PickUp answers a call that rings at an Exchange, with µ-law and any real-time text.
func (l *Line) PickUp() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if isClosed(l.over) {
		return
	}
	l.sdp, _, _ = strings.Cut(l.c.Offer("0"), "m=")
	port := l.c.rtp.LocalAddr().(*net.UDPAddr).Port
	for _, media := range offeredMedia.FindAllStringSubmatch(l.invite.Body, -1) {
		switch media[1] {
		case "audio":
			l.sdp += fmt.Sprintf("m=audio %d RTP/AVP 0\r\n", port)
		case "text": // no one reads either, so they can share a port
			l.sdp += fmt.Sprintf("m=text %d %s\r\n%s", port, media[2], strings.Join(textFormats.FindAllString(l.invite.Body, -1), ""))
		default:
			l.sdp += fmt.Sprintf("m=%s 0 %s\r\n", media[1], media[2])
		}
	}
	l.check(l.c.Reply(*l.invite, 200, l.sdp))
	l.answer()
}

// Refuse turns down a call that rings at an Exchange.
func (l *Line) Refuse(status int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refuse(status)
}

func (l *Line) refuse(status int) {
	if l.invite != nil && !isClosed(l.answered) && !isClosed(l.over) {
		l.check(l.c.Reply(*l.invite, status, ""))
		l.end()
	}
}
