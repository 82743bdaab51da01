package sip

import (
	"cmp"
	"fmt"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/msrp"
	"spillway/sip/internal/wire"
)

// watchedChat is a session's messages in a capture.
type watchedChat struct {
	monitor      *Monitor
	id           call.Dialog
	reader       *chat.Reader
	theirs, ours msrp.Assembler
	turns        int
	awaited      map[string]*call.Message // the centre's, by what an answer knows each by
	lastAt       time.Duration
}

func (m *Monitor) newChat(id call.Dialog, reader *chat.Reader) *watchedChat {
	return &watchedChat{monitor: m, id: id, reader: reader, awaited: map[string]*call.Message{}}
}

func (c *watchedChat) add(message *call.Message) {
	m := c.monitor
	c.turns, c.lastAt = c.turns+1, m.now.Elapsed
	message.At, message.Turn = m.now.Wall.Truncate(time.Millisecond), c.turns
	m.report(call.Sending{Dialog: c.id, Message: *message})
}

func (c *watchedChat) receive(in chat.Incoming) {
	reading := c.reader.Read(in)
	load := c.monitor.rules.unloadParts(c.id, reading.Data)
	load.tell(c.monitor.report)
	if reading.Message.Text != "" && !reading.Resent {
		c.add(&reading.Message)
	}
}

func (c *watchedChat) send(in chat.Incoming, keys ...string) {
	const maxAwaited = 256
	message := c.reader.ReadOurs(in)
	if message.Text == "" {
		return
	}
	if c.add(&message); len(c.awaited) >= maxAwaited {
		clear(c.awaited)
	}
	for _, key := range keys {
		c.awaited[key] = &message
	}
}

func (c *watchedChat) answered(key string, stage call.Delivery) {
	if m := c.awaited[key]; m != nil && m.Delivery != stage && m.Delivery != call.Delivered {
		m.Delivery = stage
		c.monitor.report(call.Sending{Dialog: c.id, Message: *m})
	}
}

// chat returns the messages of a call that has a dialog.
func (w *watched) chat() *watchedChat {
	if w.call.chat == nil {
		w.call.chat = w.monitor.newChat(w.call.id, chat.NewReader(&w.monitor.rules.Text.Rules, w.party.URI, w.party.Number))
	}
	return w.call.chat
}

// SniffChat reports whether the bytes of a TCP stream hold MSRP.
func SniffChat(p []byte) bool { return msrp.Sniff(p) }

// ChatStream is one direction of a TCP connection that carries MSRP.
type ChatStream struct {
	monitor  *Monitor
	splitter msrp.Splitter
}

// ChatStream begins following a connection.
func (m *Monitor) ChatStream() *ChatStream { return &ChatStream{monitor: m} }

// Data takes the next bytes.
func (s *ChatStream) Data(p []byte) {
	far := func(path []string) *watched {
		if len(path) == 0 {
			return nil
		}
		return s.monitor.paths[msrp.SessionID(path[len(path)-1])]
	}
	for _, f := range s.splitter.Append(nil, p) {
		stage := map[bool]call.Delivery{true: call.Sent, false: call.Failed}[f.Status == msrp.StatusOK]
		switch sender, receiver := far(f.FromPath), far(f.ToPath); {
		case sender != nil && f.Method == "SEND":
			if m, _ := sender.chat().theirs.Add(f); m != nil {
				sender.chat().receive(incomingOf(*m))
			}
		case sender != nil && f.Method == "REPORT" && stage == call.Sent:
			sender.chat().answered(f.MessageID, call.Delivered)
		case sender != nil:
			sender.chat().answered(cmp.Or(f.MessageID, f.Transaction), stage)
		case receiver != nil && f.Method == "SEND":
			if m, _ := receiver.chat().ours.Add(f); m != nil {
				receiver.chat().send(incomingOf(*m), f.Transaction, f.MessageID)
			}
		}
	}
}

// Gap says that bytes are missing from the capture.
func (s *ChatStream) Gap() { s.splitter.Reset() }

// Close says that the stream has ended.
func (s *ChatStream) Close() {}

// page takes a MESSAGE, or the response to one. W is its dialog, if it has one.
func (m *Monitor) page(message sipgo.Message, w *watched) {
	key := fmt.Sprint(message.CallID().Value(), " ", message.CSeq().SeqNo, " ", tagOf(message, "From"))
	request, isRequest := message.(*sipgo.Request)
	if c, seen := m.pages[key]; seen || !isRequest {
		if response, ok := message.(*sipgo.Response); ok && seen && !response.IsProvisional() {
			c.answered(key, deliveryOf(response))
		}
		return
	}

	to := chat.Identity(wire.ParseAddress(valueOf(request, "To")).URI)
	if m.pagers[to] == nil && m.pagers[testSender+to] != nil {
		to = testSender + to
	}
	var c *watchedChat
	isOurs := valueOf(request, legHeader) != "" || m.pagers[to] != nil
	switch {
	case w != nil && !w.over:
		c, isOurs = w.chat(), w.sentByCaller(request) == w.isDialled()
	case messageOf(request).IsReceipt():
		return
	case isOurs:
		c = m.pagerFor(to, func(id call.Dialog) *chat.Reader {
			m.report(call.Outgoing{Dialog: id, Number: call.ParseNumber(to), IsText: true})
			return chat.NewReader(&m.rules.Text.Rules, to)
		})
	default:
		c = m.pagerFor(senderOf(request), func(id call.Dialog) *chat.Reader {
			in, _ := m.rules.describe(id, request)
			m.report(in)
			return m.rules.readerFor(request)
		})
	}
	m.pages[key] = c
	m.afterTimeout(func() { delete(m.pages, key) })
	if isOurs {
		c.send(messageOf(request), key)
		m.closeIfTold(to, c, key)
		return
	}
	load := m.rules.unload(c.id, request)
	load.tell(m.report)
	c.receive(messageOf(request))
}

// pagerFor returns a sender's session, which begins afresh after as long a pause as ends a live one.
func (m *Monitor) pagerFor(sender string, begin func(call.Dialog) *chat.Reader) *watchedChat {
	c := m.pagers[sender]
	if c != nil && m.now.Elapsed-c.lastAt < m.rules.Text.IdleAfter {
		return c
	}
	if c != nil {
		m.closePager(sender, call.Hangup{Reason: call.Idle})
	}
	m.serial++
	m.up++
	id := call.Dialog(fmt.Sprint(m.serial))
	m.pagers[sender] = m.newChat(id, begin(id))
	m.report(call.Attendance{Dialog: id})
	return m.pagers[sender]
}

// closeIfTold ends a session at the site's own last word, since nothing else in a capture shows its end.
func (m *Monitor) closeIfTold(sender string, c *watchedChat, key string) {
	said := c.awaited[key]
	if said == nil || m.pagers[sender] != c {
		return
	}
	if how, isLast := m.rules.Text.Closes(said.Text); isLast {
		c.answered(key, call.Sent)
		m.closePager(sender, how)
	}
}

func (m *Monitor) closePager(sender string, how call.Hangup) {
	how.Dialog = m.pagers[sender].id
	delete(m.pagers, sender)
	m.up--
	m.report(how)
}
