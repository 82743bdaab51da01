package sip

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

const (
	// mirrored is how many packets of a test call are sent back before it is ended (RFC 6881 section 15).
	mirrored = 3
	// longestTest ends a test call that its caller does not.
	longestTest = 30 * time.Second
)

// admitTest reports whether there is room for one more test call.
func (s *Server) admitTest(c *conference) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.tests) < s.settings.MaxTestCalls {
		s.tests[c] = true
	}
	return s.tests[c]
}

// answerTest tells the caller which centre it has reached, by which service, and where it was found to be.
func (l *leg) answerTest() {
	c := l.conf
	text := fmt.Sprintf("%s\r\n%s\r\n%s\r\n", l.server.name(), clip(l.invite.Recipient.String()), c.about.whereabouts())
	l.author.Mirrors = true
	l.answer(body.Part{Type: "text/plain;charset=utf-8", Content: []byte(text)})
	c.deadline.set(&c.mailbox, longestTest, c.endTest)
}

func (c *conference) endTest() { c.end(call.Hangup{Reason: call.Released}) }

func (s *Server) name() string { return cmp.Or(s.settings.Name, s.domain) }

func (a *about) whereabouts() string {
	l, at := a.Location, a.Location.Address
	var words []string
	if l.Lat != 0 || l.Lon != 0 {
		words = append(words, fmt.Sprintf("%g %g", l.Lat, l.Lon))
	}
	if l.UncertaintyM > 0 {
		words = append(words, fmt.Sprintf("within %g m", l.UncertaintyM))
	}
	words = append(words, at.HouseNumber, at.Street, at.Detail, at.Community, at.State)
	if text := strings.Join(strings.Fields(strings.Join(words, " ")), " "); text != "" {
		return text
	}
	return cmp.Or(strings.Join(a.references, " "), "no location")
}
