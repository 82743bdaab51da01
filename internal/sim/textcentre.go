package sim

import (
	"bufio"
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"sync"
	"time"
)

// CentreAddress is where a text control centre's own messages come from.
const CentreAddress = "sip:tcc@network.example"

// TextCentre is a text control centre, which turns a phone's SMS into an MSRP session. Like a Caller, it
// shares no code with the server.
type TextCentre struct {
	Listens bool        // for the server to connect (RFC 6135)
	TLS     *tls.Config // for either end of a connection
	Relay   string      // the URI of an MSRP relay that all must pass through
	// Dial replaces net.Dial for MSRP.
	Dial func(network, address string) (net.Conn, error)
}

// TextSession is one texter's session at a TextCentre. One goroutine may use it at a time.
type TextSession struct {
	*Caller
	centre       TextCentre
	listener     net.Listener
	ours, theirs string // paths
	conn         net.Conn
	accepted     chan net.Conn
	responses    chan frame
	messages     chan frame
	closed       chan struct{}
	transferred  bool

	mu    sync.Mutex
	conns []net.Conn
}

var pathAttribute = regexp.MustCompile(`a=path:([^\r\n]+)`)

// Open makes a caller's call a text session, and returns when that is connected.
func (c TextCentre) Open(caller *Caller, headers []string, parts ...Part) (*TextSession, error) {
	const backlog = 32
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	scheme, protocol, setup := "msrp", "TCP/MSRP", "active"
	if c.TLS != nil {
		scheme, protocol, listener = "msrps", "TCP/TLS/MSRP", tls.NewListener(listener, c.TLS)
	}
	if c.Listens {
		setup = "passive"
	}
	s := &TextSession{
		Caller: caller, centre: c, listener: listener, ours: fmt.Sprintf("%s://%s/%s;tcp", scheme, listener.Addr(), newID()),
		accepted: make(chan net.Conn, 1), responses: make(chan frame, backlog), messages: make(chan frame, backlog), closed: make(chan struct{}),
	}
	go s.accept()
	offer := fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=message %d %s *\r\n"+
		"a=accept-types:message/cpim\r\na=accept-wrapped-types:text/plain\r\na=path:%s\r\na=setup:%s\r\n",
		listener.Addr().(*net.TCPAddr).Port, protocol, strings.TrimSpace(c.Relay+" "+s.ours), setup)
	if err := s.invite(Attach(s.Request("INVITE", offer), headers, parts...)); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *TextSession) invite(request string) error {
	if err := s.Send(request); err != nil {
		return err
	}
	answer, err := s.Await(200, "INVITE")
	if err != nil {
		return err
	}
	path := pathAttribute.FindStringSubmatch(answer.Body)
	if path == nil {
		return fmt.Errorf("the answer has no MSRP path: %q", answer.Body)
	}
	s.theirs = strings.TrimSpace(s.centre.Relay + " " + path[1])
	if err := s.Send(s.Request("ACK", "")); err != nil {
		return err
	}
	return s.Resume()
}

// Resume gives the session a connection, by making one or by waiting for the server's.
func (s *TextSession) Resume() (err error) {
	if s.centre.Listens {
		s.conn, err = within(s.accepted, s.closed, "a connection")
		return err
	}
	dial, address := s.centre.Dial, strings.Split(s.theirs, "/")[2]
	if dial == nil {
		dial = net.Dial
	}
	if s.conn, err = dial("tcp", address); err != nil {
		return err
	}
	if s.centre.TLS != nil {
		s.conn = tls.Client(s.conn, s.centre.TLS)
	}
	s.follow(s.conn)
	return s.Transmit(s.request("SEND", "$", "Message-ID: "+newID(), "Byte-Range: 1-0/0")) // RFC 4975 section 5.4
}

// Drop closes the session's connection, and leaves its call up.
func (s *TextSession) Drop() { s.conn.Close() }

// Close frees the session's sockets, without a word to the server.
func (s *TextSession) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.closed)
	s.Caller.Close()
	s.listener.Close()
	for _, conn := range s.conns {
		conn.Close()
	}
}

func (s *TextSession) accept() {
	for conn, err := s.listener.Accept(); err == nil; conn, err = s.listener.Accept() {
		s.follow(conn)
		select {
		case s.accepted <- conn:
		default: // a relay's, for which no one waits
		}
	}
}

// follow answers each SEND on a connection at once, as a centre does before it has any SMS on its way.
func (s *TextSession) follow(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns = append(s.conns, conn)
	go func() {
		r, sofar := bufio.NewReader(conn), ""
		for f, err := readFrame(r); err == nil; f, err = readFrame(r) {
			to := s.responses
			if f.what == "SEND" {
				hop, _, _ := strings.Cut(f.header.Get("From-Path"), " ")
				_, _ = io.WriteString(conn, frameText(f.transaction, "200 OK", "$", "To-Path: "+hop, "From-Path: "+s.ours)) // the next read fails too
				if sofar += f.body; f.more || sofar == "" {
					continue
				}
				to, f.body, sofar = s.messages, sofar, ""
			}
			select {
			case to <- f:
			case <-s.closed:
			}
		}
	}()
}

func within[T any](c <-chan T, closed <-chan struct{}, what string) (got T, err error) {
	select {
	case got = <-c:
		return got, nil
	case <-closed:
		return got, net.ErrClosed
	case <-time.After(answerWait):
		return got, errors.New("waited in vain for " + what)
	}
}

func (s *TextSession) request(method, flag string, lines ...string) string {
	return frameText(newID(), method, flag, append([]string{"To-Path: " + s.theirs, "From-Path: " + s.ours}, lines...)...)
}

// Chunks returns the requests that carry a message.
func (s *TextSession) Chunks(w Words) (chunks []string) {
	id, whole := newID(), w.envelope("<sip:"+s.Number+"@network.example>")
	for from, size := 0, cmp.Or(w.ChunkSize, len(whole)); from < len(whole); from += size {
		to, flag := from+size, "+"
		if to >= len(whole) {
			to, flag = len(whole), "$"
		}
		chunks = append(chunks, s.request("SEND", flag, "Message-ID: "+id, fmt.Sprintf("Byte-Range: %d-%d/%d", from+1, to, len(whole)),
			"Content-Type: message/cpim", "", whole[from:to]))
	}
	return chunks
}

// ErrRefused is any response but 200.
var ErrRefused = errors.New("the message was refused")

// Transmit sends requests, and returns when each has been answered.
func (s *TextSession) Transmit(requests ...string) (refusal error) {
	if _, err := io.WriteString(s.conn, strings.Join(requests, "")); err != nil {
		return err
	}
	for range requests {
		response, err := within(s.responses, s.closed, "an MSRP response")
		if err != nil {
			return err
		}
		if !strings.HasPrefix(response.what, "200") {
			refusal = fmt.Errorf("%w with %s", ErrRefused, response.what)
		}
	}
	return refusal
}

// Write sends a message, and returns when it has been taken.
func (s *TextSession) Write(w Words) error { return s.Transmit(s.Chunks(w)...) }

// Say is Write for the texter's own words.
func (s *TextSession) Say(text string) error { return s.Write(Words{Content: text}) }

// Locate gives a location, as the answer to a rebid.
func (s *TextSession) Locate(location Part) error {
	return s.Write(Words{From: "<" + CentreAddress + ">", Type: location.Type, Content: location.Content})
}

// Join brings another agency on to the session, which makes private chat possible, and has it write.
func (s *TextSession) Join(agency, text string) error {
	s.transferred = true
	return s.Write(Words{From: agency, Content: text})
}

// Pass takes the server's next message, and reports its fate to the server with a status such as "200 OK".
// It returns who it was for, which is "texter", "centre" or "agency", and the text as it came.
func (s *TextSession) Pass(status string) (to, text string, err error) {
	f, err := within(s.messages, nil, "a message")
	if err != nil {
		return "", "", err
	}
	if f.header.Get("Success-Report") == "yes" { // which fails after a session's last word, and does not matter then
		_, _ = io.WriteString(s.conn, s.request("REPORT", "$", "Message-ID: "+f.header.Get("Message-ID"),
			fmt.Sprintf("Byte-Range: 1-%d/%[1]d", len(f.body)), "Status: 000 "+status))
	}
	text = unwrapped(f.body)
	switch command := strings.ToUpper(text[:min(len(text), 2)]); {
	case command == "#L" || command == "#T":
		return "centre", text, nil
	case command == "#P" && s.transferred:
		return "agency", text, nil
	}
	return "texter", text, nil
}

// Unread is how many of the server's messages are waiting for Pass.
func (s *TextSession) Unread() int { return len(s.messages) }
