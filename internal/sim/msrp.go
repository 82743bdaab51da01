package sim

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"net/textproto"
	"strings"
)

// frame is an MSRP request or response (RFC 4975 section 7).
type frame struct {
	transaction string
	what        string // a method, or a status and its phrase
	header      textproto.MIMEHeader
	body        string
	more        bool // it is not its message's last chunk
}

func readFrame(r *bufio.Reader) (f frame, err error) {
	start, err := r.ReadString('\n')
	if err != nil {
		return f, err
	}
	words := strings.SplitN(strings.TrimSpace(start), " ", 3)
	if len(words) < 3 || words[0] != "MSRP" {
		return f, fmt.Errorf("%q begins no MSRP frame", start)
	}
	f.transaction, f.what, f.header = words[1], words[2], textproto.MIMEHeader{}
	var text strings.Builder
	for {
		line, err := r.ReadString('\n')
		if err != nil {
			return f, err
		}
		if flag, isEnd := strings.CutPrefix(line, "-------"+f.transaction); isEnd {
			f.more = strings.HasPrefix(flag, "+")
			break
		}
		text.WriteString(line)
	}
	head, body, _ := strings.Cut(text.String(), "\r\n\r\n")
	for line := range strings.Lines(head) {
		name, value, _ := strings.Cut(line, ":")
		f.header.Set(name, strings.TrimSpace(value))
	}
	f.body = strings.TrimSuffix(body, "\r\n")
	return f, nil
}

// frameText ends with "$", or with "+" if more chunks follow.
func frameText(transaction, what, flag string, lines ...string) string {
	return fmt.Sprintf("MSRP %s %s\r\n%s\r\n-------%[1]s%[4]s\r\n", transaction, what, strings.Join(lines, "\r\n"), flag)
}

func newID() string { return rand.Text()[:16] }

// Words is one message of a text session, with its CPIM envelope (RFC 3862).
type Words struct {
	From    string // a name and an address; the texter's if it is empty
	Sent    string // by RFC 3339, if the envelope is to say
	Type    string // plain text if it is empty
	Content string
	// ChunkSize, unless 0, cuts it after so many bytes, wherever in a character that falls.
	ChunkSize int
}

func (w Words) envelope(texter string) string {
	lines := []string{"From: " + texter, "To: <urn:service:sos>"}
	if w.From != "" {
		lines[0] = "From: " + w.From
	}
	if w.Sent != "" {
		lines = append(lines, "DateTime: "+w.Sent)
	}
	if w.Type == "" {
		w.Type = "text/plain; charset=utf-8"
	}
	return strings.Join(append(lines, "", "Content-Type: "+w.Type, "", w.Content), "\r\n")
}

// unwrapped is what follows an envelope's own headers, and then its content's.
func unwrapped(message string) string {
	sections := strings.SplitN(message, "\r\n\r\n", 3)
	return sections[len(sections)-1]
}

// Centroid is a PIDF-LO document with the middle of a cell's sector, which is all that a text brings at first.
func Centroid(lat, lon float64) Part {
	const sectorRadiusM = 1800
	p := Circle(lat, lon, sectorRadiusM)
	p.Content = strings.Replace(p.Content, ">GPS<", ">Cell<", 1)
	return p
}
