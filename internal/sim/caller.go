package sim

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/textproto"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// Caller is one SIP call from an emergency network. It writes and reads its messages as plain
// text, so it shares no code with the server that it calls.
type Caller struct {
	Number, CallID string

	conn         net.Conn
	reader       *bufio.Reader
	network      string
	rtp          *net.UDPConn
	target, from string
	to           string // the To header, with the server's tag once that is known
	seq          int
	branch       string                      // of the last INVITE
	media        atomic.Pointer[net.UDPAddr] // where the server takes RTP
}

// Message is a SIP message that the caller has received.
type Message struct {
	Start  string
	Header textproto.MIMEHeader
	Body   string
}

// NewCaller connects to a server over "udp" or "tcp". It has not yet called.
func NewCaller(network, address, number string) (*Caller, error) {
	conn, err := net.Dial(network, address)
	if err != nil {
		return nil, err
	}
	return CallerOn(conn, network, number)
}

// CallerOn is NewCaller on a connection that is open, which may also be "tls".
func CallerOn(conn net.Conn, network, number string) (*Caller, error) {
	host, _, _ := net.SplitHostPort(conn.LocalAddr().String())
	rtp, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &Caller{
		Number: number, CallID: rand.Text(), conn: conn, reader: bufio.NewReaderSize(conn, 1<<16),
		network: network, rtp: rtp, to: "<urn:service:sos>",
		target: "urn:service:sos", from: "<sip:" + number + "@network.example>;tag=caller",
	}, nil
}

// Close frees the caller's sockets, without a word to the server.
func (c *Caller) Close() {
	c.conn.Close()
	c.rtp.Close()
}

// Offer is a session description with the given RTP payload types, such as "0 8".
func (c *Caller) Offer(formats string) string {
	local, family := c.rtp.LocalAddr().(*net.UDPAddr), "IP6"
	if local.IP.To4() != nil {
		family = "IP4"
	}
	return fmt.Sprintf("v=0\r\no=- 1 1 IN %s %s\r\ns=-\r\nc=IN %[1]s %[2]s\r\nt=0 0\r\nm=audio %d RTP/AVP %s\r\n", family, local.IP, local.Port, formats)
}

// Request returns the text of the call's next request. A body is sent as SDP.
func (c *Caller) Request(method, body string) string {
	branch, to := "z9hG4bK"+rand.Text(), c.to
	switch method {
	case "INVITE":
		c.seq, c.branch = c.seq+1, branch
	case "CANCEL":
		branch, to = c.branch, "<urn:service:sos>"
	case "ACK":
	default:
		c.seq++
	}
	lines := []string{
		method + " " + c.target + " SIP/2.0",
		fmt.Sprintf("Via: SIP/2.0/%s %s;branch=%s", strings.ToUpper(c.network), c.conn.LocalAddr(), branch),
		"Max-Forwards: 70",
		"From: " + c.from,
		"To: " + to,
		"Call-ID: " + c.CallID,
		fmt.Sprintf("CSeq: %d %s", c.seq, method),
		fmt.Sprintf("Contact: <sip:%s@%s>", c.Number, c.conn.LocalAddr()),
	}
	if body != "" {
		lines = append(lines, "Content-Type: application/sdp")
	}
	return strings.Join(append(lines, "Content-Length: "+strconv.Itoa(len(body)), "", body), "\r\n")
}

// Send sends text as it is.
func (c *Caller) Send(text string) error {
	_, err := io.WriteString(c.conn, text)
	return err
}

var mediaAddress = regexp.MustCompile(`(?s)c=IN IP[46] (\S+).*m=audio ([1-9]\d*)`)

// Receive returns the next message.
func (c *Caller) Receive() (Message, error) {
	var m Message
	err := c.conn.SetReadDeadline(time.Now().Add(answerWait))
	text := textproto.NewReader(c.reader)
	for err == nil && m.Start == "" {
		m.Start, err = text.ReadLine()
	}
	if err == nil {
		m.Header, err = text.ReadMIMEHeader()
	}
	if err != nil {
		return m, err
	}
	length, _ := strconv.Atoi(m.Header.Get("Content-Length"))
	body := make([]byte, length)
	_, err = io.ReadFull(c.reader, body)
	m.Body = string(body)

	if strings.HasPrefix(m.Start, "SIP/2.0 200") && strings.HasSuffix(m.Header.Get("CSeq"), "INVITE") {
		c.to = m.Header.Get("To")
	}
	if strings.HasPrefix(m.Start, "SIP/2.0 ") {
		c.aimAudio(m.Body)
	}
	return m, err
}

func (c *Caller) aimAudio(description string) {
	if found := mediaAddress.FindStringSubmatch(description); found != nil {
		port, _ := strconv.Atoi(found[2])
		c.media.Store(&net.UDPAddr{IP: net.ParseIP(found[1]), Port: port})
	}
}

// Expect returns the next request with this method, and passes over any other message.
func (c *Caller) Expect(method string) (Message, error) {
	for {
		m, err := c.Receive()
		if err != nil {
			return m, fmt.Errorf("waiting for %s: %w", method, err)
		}
		if strings.HasPrefix(m.Start, method+" ") {
			return m, nil
		}
	}
}

// Accept is Expect, and answers the request with 200.
func (c *Caller) Accept(method string) (Message, error) {
	m, err := c.Expect(method)
	if err != nil {
		return m, err
	}
	return m, c.Reply(m, 200, "")
}

// Reply answers a request. A body is sent as SDP.
func (c *Caller) Reply(request Message, status int, body string, headers ...string) error {
	lines := []string{fmt.Sprintf("SIP/2.0 %d Simulated", status), "To: " + tagged(request.Header.Get("To"))}
	for _, name := range []string{"Via", "From", "Call-ID", "CSeq"} {
		lines = append(lines, name+": "+request.Header.Get(name))
	}
	if body != "" {
		lines = append(lines, "Content-Type: application/sdp")
	}
	lines = append(append(lines, headers...), fmt.Sprintf("Contact: <sip:%s@%s>", c.Number, c.conn.LocalAddr()))
	return c.Send(strings.Join(append(lines, "Content-Length: "+strconv.Itoa(len(body)), "", body), "\r\n"))
}

func tagged(address string) string {
	if strings.Contains(address, ";tag=") {
		return address
	}
	return address + ";tag=phone"
}

// Await returns the response with this status to the last request of this method. Any other final
// response to that request is an error.
func (c *Caller) Await(status int, method string) (Message, error) {
	for {
		m, err := c.Receive()
		switch {
		case err != nil:
			return m, fmt.Errorf("waiting for %d to %s: %w", status, method, err)
		case !strings.HasPrefix(m.Start, "SIP/2.0 ") || m.Header.Get("CSeq") != fmt.Sprintf("%d %s", c.seq, method):
		case strings.HasPrefix(m.Start, "SIP/2.0 "+strconv.Itoa(status)):
			return m, nil
		case !strings.HasPrefix(m.Start, "SIP/2.0 1"):
			return m, fmt.Errorf("%s got %q, not %d", method, m.Start, status)
		}
	}
}

// Ask sends a request and awaits a status.
func (c *Caller) Ask(method, body string, status int) (Message, error) {
	if err := c.Send(c.Request(method, body)); err != nil {
		return Message{}, err
	}
	return c.Await(status, method)
}

// Call sends an INVITE with both laws of G.711 and any parts.
func (c *Caller) Call(parts ...Part) error {
	return c.Send(Attach(c.Request("INVITE", c.Offer("0 8")), nil, parts...))
}

// Dial is Call and then Connect.
func (c *Caller) Dial(parts ...Part) error {
	if err := c.Call(parts...); err != nil {
		return err
	}
	return c.Connect()
}

// Connect waits for the answer, and returns when the call is up.
func (c *Caller) Connect() error {
	if _, err := c.Await(200, "INVITE"); err != nil {
		return err
	}
	return c.Send(c.Request("ACK", ""))
}

// Text sends a SIP MESSAGE, and returns when it has been taken.
func (c *Caller) Text(text string, headers ...string) error {
	if err := c.Send(strings.Replace(Attach(c.Request("MESSAGE", text), headers), "application/sdp", "text/plain", 1)); err != nil {
		return err
	}
	_, err := c.Await(200, "MESSAGE")
	return err
}

// GiveUp cancels a call that is ringing.
func (c *Caller) GiveUp() error {
	if _, err := c.Ask("CANCEL", "", 200); err != nil {
		return err
	}
	refusal, err := c.Await(487, "INVITE")
	if err != nil {
		return err
	}
	c.to = refusal.Header.Get("To")
	return c.Send(regexp.MustCompile(`branch=\w+`).ReplaceAllString(c.Request("ACK", ""), "branch="+c.branch))
}

// HangUp ends a call that is up.
func (c *Caller) HangUp() error {
	_, err := c.Ask("BYE", "", 200)
	return err
}
