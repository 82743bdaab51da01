package load

import (
	"bufio"
	"fmt"
	"io"
	"net/netip"
	"strconv"
	"strings"
)

// message is a SIP message as Spillway writes them.
type message string

// readMessage takes the next from a stream.
func readMessage(r *bufio.Reader) (message, error) {
	var head string
	for !strings.HasSuffix(head, "\r\n\r\n") {
		line, err := r.ReadSlice('\n')
		if err != nil {
			return "", err
		}
		head = strings.TrimLeft(head+string(line), "\r\n")
	}
	length, _ := strconv.ParseUint(message(head).header("Content-Length"), 10, 16)
	body := make([]byte, length)
	_, err := io.ReadFull(r, body)
	return message(head + string(body)), err
}

// after returns what follows a mark, to the end of its line.
func (m message) after(mark string) string {
	_, rest, _ := strings.Cut(string(m), mark)
	line, _, _ := strings.Cut(rest, "\r\n")
	return line
}

func (m message) header(name string) string { return m.after("\r\n" + name + ": ") }

func (m message) is(method string) bool { return strings.HasPrefix(string(m), method+" ") }

// status is 0 for a request.
func (m message) status() int {
	if !m.is("SIP/2.0") {
		return 0
	}
	return leadingNumber(m.after("SIP/2.0 "))
}

func (m message) audioPort() uint16 { return uint16(leadingNumber(m.after("\nm=audio "))) }

func leadingNumber(text string) int {
	word, _, _ := strings.Cut(text, " ")
	n, _ := strconv.Atoi(word)
	return n
}

// accept returns the 200 to a request. Any further headers end in CRLF.
func (m message) accept(headers, sdp string) string {
	var response strings.Builder
	response.WriteString("SIP/2.0 200 OK\r\n")
	for line := range strings.Lines(string(m)) {
		switch name, _, _ := strings.Cut(line, ":"); {
		case name == "To" && !strings.Contains(line, ";tag="):
			response.WriteString(strings.TrimSpace(line) + ";tag=load\r\n")
		case name == "Via" || name == "From" || name == "To" || name == "Call-ID" || name == "CSeq":
			response.WriteString(line)
		}
	}
	return response.String() + headers + withBody(sdp)
}

// withBody is the end of a message.
func withBody(sdp string) string {
	if sdp == "" {
		return "Content-Length: 0\r\n\r\n"
	}
	return fmt.Sprintf("Content-Type: application/sdp\r\nContent-Length: %d\r\n\r\n%s", len(sdp), sdp)
}

// describe keeps RTCP to the same port, since the next is not ours.
func describe(audio netip.AddrPort) string {
	family := "IP6"
	if audio.Addr().Is4() {
		family = "IP4"
	}
	return fmt.Sprintf("v=0\r\no=- 1 1 IN %s %s\r\ns=-\r\nc=IN %[1]s %[2]s\r\nt=0 0\r\nm=audio %d RTP/AVP 0\r\na=rtcp:%[3]d\r\n", family, audio.Addr(), audio.Port())
}
