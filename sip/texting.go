package sip

import (
	"fmt"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/chat"
)

// TextSettings are for text-to-911.
type TextSettings struct {
	chat.Rules `key:",squash"`

	MaxSessions int    `key:"max_sessions" default:"2000" range:"0-20000"`
	MSRPPort    int    `key:"msrp_port" default:"0" range:"0-65534"`
	Gateway     Target `key:"gateway"`
	// CommandsByMessage says that sessions by SIP MESSAGE come through a control centre too.
	CommandsByMessage bool `key:"commands_by_message" default:"false"`
	// TTYOpening is how the carrier begins a text session that it delivers as TTY tones.
	TTYOpening string `key:"tty_opening"`
}

// isText reports whether the call is a session of messages and nothing else.
func (c *conference) isText() bool { return c.chat != nil && !c.chat.Beside }

// readerFor knows the texter by all that a session's first request says of them.
func (r *Rules) readerFor(first *sipgo.Request) *chat.Reader {
	var texter []string
	for _, identity := range identities(first) {
		texter = append(texter, identity.URI)
	}
	reader := chat.NewReader(&r.Text.Rules, append(texter, numberWithin(first))...)
	if by := addresses(first, "Referred-By"); len(by) > 0 {
		reader.ReferredBy(by[0].URI)
	}
	return reader
}

// converse gives the call its session of messages.
func (c *conference) converse(terms chat.Terms, reader *chat.Reader) {
	terms.Dialog, terms.Automatic = c.id, c.automatic
	c.chat = chat.New(terms, reader, &c.server.takers, chatHost{c})
}

// advanceChat follows every errand.
func (c *conference) advanceChat() {
	if !c.isText() {
		return
	}
	if next := c.chat.Advance(); !next.IsZero() && !next.Equal(c.chatDue) {
		c.chatDue = next
		c.chatTimer.set(&c.mailbox, time.Until(next), func() { c.chatDue = time.Time{} })
	}
	if c.waiting = c.chat.IsWaiting(); !c.waiting {
		c.answer()
	}
}

// takeMessage gives a message to the session, and answers only once it is stored.
func (c *conference) takeMessage(in chat.Incoming, answer func(refusal error)) {
	if c.over {
		answer(errNotUp)
		return
	}
	if c.isText() { // one at a time, or every other call would wait behind a revision for each message of a burst
		c.owed.Wait()
	}
	c.via = call.SMS
	if err := c.chat.Receive(in); err != nil {
		answer(err)
		return
	}
	c.owed.Add(1)
	c.server.start(func() {
		defer c.owed.Done()
		c.server.out.Sync()
		answer(nil)
	})
}

// admitText moves a session from among the calls, so that a flood of texts cannot keep a voice call
// out, and reports whether there is room for it.
func (s *Server) admitText(c *conference, l *leg) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l != nil && l.counted {
		s.up, l.counted = s.up-1, false
	}
	if len(s.texts) < s.rules.Text.MaxSessions {
		s.texts[c] = true
	}
	return s.texts[c]
}

func (s *Server) tooManyTexts() string {
	return fmt.Sprintf("%d text sessions are open already (text.max_sessions)", s.rules.Text.MaxSessions)
}

// chatHost is a conference as its session sees it.
type chatHost struct{ *conference }

func (h chatHost) Now() time.Time          { return time.Now() }
func (h chatHost) Report(event call.Event) { h.report(event) }
func (h chatHost) Refetch() bool           { return h.fetches.rebid(h.fetch) == nil }
func (h chatHost) End(how call.Hangup)     { h.end(how) }

func (h chatHost) Unload(parts []body.Part) {
	load := h.server.rules.unloadParts(h.id, parts)
	load.tell(h.report)
}

func (h chatHost) Send(text string, tell func(call.Delivery)) {
	later := func(stage call.Delivery) {
		h.post(func() {
			if !h.over {
				tell(stage)
			}
		})
	}
	switch l := h.find(func(l *leg) bool { return l.msrp != nil }); {
	case l != nil:
		l.sendChat(text, later)
	case h.pager != nil:
		h.pager.send(text, later)
	case h.caller() != nil:
		l = h.caller()
		l.dispatch(withText(l.request(sipgo.MESSAGE), text), sipgo.Timer_F, func(response *sipgo.Response) { later(deliveryOf(response)) })
	default:
		later(call.Failed)
	}
}
