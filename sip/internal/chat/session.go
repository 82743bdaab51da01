package chat

import (
	"errors"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// Limits of one session. Each revision of its record holds all of its transcript.
const (
	maxMessages = 1500
	maxBytes    = 256 << 10
	// burst is how many messages may come at once, and then one in each interval.
	burst, interval = 300, 200 * time.Millisecond
	maxUnsent       = 16
	// lastWordWait is how long a session that is closing waits for its last message to go.
	lastWordWait = 5 * time.Second
	// bounceLinger is how long one that has bounced stays for the rest of a long text, or an automatic reply.
	bounceLinger = 3 * time.Second
	// echoWithin is how soon a control centre answers a command.
	echoWithin = 5 * time.Second
)

// Host is the call that a session is part of. All that it calls back is called on the session's goroutine.
type Host interface {
	Now() time.Time
	Report(call.Event)
	// Send sends one part, and tells of each step of its delivery.
	Send(text string, tell func(call.Delivery))
	// Refetch asks for the location by its reference, and reports whether there is one.
	Refetch() bool
	Unload([]body.Part)
	End(call.Hangup)
}

// Terms are what kind of session it is.
type Terms struct {
	Dialog call.Dialog
	// Beside is for messages within a voice call, which has a desk and ends by itself.
	Beside bool
	// Automatic needs no one to claim it.
	Automatic bool
	// HasCommands says that a text control centre is between us and the texter, and keeps commands from them.
	HasCommands bool
}

// Session is not safe for concurrent use.
type Session struct {
	Terms
	*Reader
	host   Host
	takers *Takers

	state  call.TextSession
	told   call.TextSession
	agency *Agency // to which it is being transferred
	// alone is set once a transfer has failed, after which only a new one can bring another agency on.
	alone  bool
	warned map[string]bool

	turns, received, size int
	allowance             time.Time // when the sender will have its whole burst again
	unsent                map[int]call.Message

	bounceAt, rebidAt, activeAt, askedAt time.Time
	closing                              *call.Hangup
	closeAt                              time.Time
}

// New begins a session.
func New(terms Terms, reader *Reader, takers *Takers, host Host) *Session {
	s := &Session{Terms: terms, Reader: reader, host: host, takers: takers, unsent: map[int]call.Message{}, warned: map[string]bool{}, activeAt: host.Now()}
	if !s.Beside && !s.Automatic {
		s.bounceAt = s.activeAt.Add(s.rules.ClaimWithin)
	}
	return s
}

// IsWaiting reports whether the session needs someone to claim it.
func (s *Session) IsWaiting() bool { return !s.Automatic && s.state.Owner == "" }

var (
	errTooFast = errors.New("messages are coming too fast")
	errTooMuch = errors.New("the session is too long")
)

// Receive takes a message, or refuses it.
func (s *Session) Receive(in Incoming) error {
	now := s.host.Now()
	if s.allowance.Sub(now) > burst*interval {
		s.warn("the sender is flooding the session, and some messages were refused")
		return errTooFast
	}
	if s.received >= maxMessages || s.size >= maxBytes {
		s.warn("the session has reached its limit, and later messages were refused: call the texter, or end it")
		return errTooMuch
	}
	if s.allowance.Before(now) {
		s.allowance = now
	}
	s.allowance = s.allowance.Add(interval)

	reading := s.Read(in)
	s.host.Unload(reading.Data)
	if m := reading.Message; m.Text != "" && !reading.Resent {
		s.received, s.size, s.turns = s.received+1, s.size+len(m.Text), s.turns+1
		m.At, m.Turn = now.UTC().Truncate(time.Millisecond), s.turns
		s.host.Report(call.Sending{Dialog: s.Dialog, Message: m})
		s.heed(reading, now)
	}
	return nil
}

func (s *Session) heed(reading Reading, now time.Time) {
	m := reading.Message
	if m.Damaged {
		s.warn("a message came cut short, or with characters that could not be read: ask again")
	}
	mayBeEcho := reading.Unnamed && now.Sub(s.askedAt) < echoWithin
	if mayBeEcho {
		s.warn("messages do not say who wrote them, so some that are shown as the texter's may be the control centre's answers to " + s.rules.Commands.Locate)
	}
	if m.From != call.RoleSystem && !mayBeEcho { // or the answers to our rebids would keep the session open
		s.activeAt = now
	}
	switch m.From {
	case call.RoleAgency:
		s.heardFromAgency(reading)
	case call.RoleCaller:
		s.heardFromTexter(reading, now)
	}
	if s.received == 1 && !s.Beside {
		if s.IsWaiting() && !s.takers.Any() {
			s.bounce("no call taker is signed on")
		} else {
			s.rebidAt = now
		}
	}
}

func (s *Session) heardFromTexter(reading Reading, now time.Time) {
	if s.closing != nil && !s.state.Bounced && s.state.Transfer != call.Confirmed {
		s.warn("the texter wrote again as the session was closing, so it is open again")
		s.closing, s.closeAt, s.state.Owner, s.state.Accidental = nil, time.Time{}, "", false
	}
	if s.IsWaiting() && s.bounceAt.IsZero() {
		s.bounceAt = now.Add(s.rules.ClaimWithin)
	}
	if reading.Message.Media != "" && s.closing == nil && !s.isSending(s.rules.Notices.NoMedia) {
		s.notify(s.rules.Notices.NoMedia, nil)
	}
	if reading.Unnamed && (s.agency != nil || s.referrer != "") {
		s.warn("messages do not say who wrote them, so some that are shown as the texter's may be the other agency's")
	}
}

func (s *Session) isSending(text string) bool {
	for _, m := range s.unsent {
		if m.Text == text {
			return true
		}
	}
	return false
}

// warn reports each warning once, so that a flood makes no work for the other calls.
func (s *Session) warn(text string) {
	if !s.warned[text] {
		s.warned[text] = true
		s.host.Report(call.Warning{Dialog: s.Dialog, Text: text})
	}
}

func (s *Session) notify(text string, then func(call.Delivery)) {
	s.send(call.Message{From: call.RoleSystem, Text: text}, s.rules.Commands.split("", text), then)
}

// send puts a message in the transcript and sends its parts. Then, unless nil, is told of each step of its delivery.
func (s *Session) send(m call.Message, parts []string, then func(call.Delivery)) {
	s.turns++
	m.At, m.Via, m.Turn, m.Delivery = s.host.Now().UTC().Truncate(time.Millisecond), call.SMS, s.turns, call.Queued
	s.unsent[m.Turn] = m
	s.host.Report(call.Sending{Dialog: s.Dialog, Message: m})

	stages := slices.Repeat([]call.Delivery{call.Queued}, len(parts))
	for i, part := range parts {
		s.host.Send(part, func(stage call.Delivery) {
			stages[i] = stage
			if call.Least(stages) != m.Delivery {
				m.Delivery = call.Least(stages)
				delete(s.unsent, m.Turn)
				s.host.Report(call.Sending{Dialog: s.Dialog, Message: m})
				if then != nil {
					then(m.Delivery)
				}
			}
		})
	}
}

// Advance does whatever is due and reports any change. It is to be called after every other method,
// and again at the time that it returns, unless that is zero.
func (s *Session) Advance() (next time.Time) {
	if s.Beside {
		return time.Time{}
	}
	now := s.host.Now()
	isDue := func(at time.Time) bool {
		if !at.IsZero() && at.After(now) && (next.IsZero() || at.Before(next)) {
			next = at
		}
		return !at.IsZero() && !at.After(now)
	}
	s.releaseSignedOff()
	switch {
	case s.closing != nil:
	case isDue(s.bounceAt):
		s.bounce("no one claimed the session in time")
	case isDue(s.activeAt.Add(s.rules.IdleAfter)):
		s.close(s.farewell(), call.Hangup{Reason: call.Idle, Abandoned: s.IsWaiting()})
	case isDue(s.rebidAt):
		if s.rebidAt = (time.Time{}); s.rules.RebidEvery > 0 {
			s.rebidAt = now.Add(s.rules.RebidEvery)
			isDue(s.rebidAt)
		}
		if !s.host.Refetch() && s.HasCommands {
			s.askedAt = now
			s.host.Send(s.rules.Commands.Locate, func(call.Delivery) {})
		}
	}

	if !s.state.Equal(s.told) {
		s.told = s.state
		s.host.Report(call.Texting{Dialog: s.Dialog, TextSession: s.state})
	}
	if isDue(s.closeAt) {
		s.host.End(*s.closing)
		return time.Time{}
	}
	return next
}
