package eido

import (
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"
)

// session is the state of one socket's conversation. It does no I/O, and its methods need the output's lock.
type session struct {
	output *output
	log    *slog.Logger
	is11   bool // the version of the schema
	wake   signal

	subscriptions []*subscription
	outbox        [][]byte // responses and terminations, which go before any event
	serial        int      // of the last event written
	firstEventAt  time.Time
	emptySince    time.Time // when it last had a subscription
	answers       bool      // the subscriber has sent an eventResponse
}

func newSession(o *output, log *slog.Logger, is11 bool) *session {
	return &session{output: o, log: log, is11: is11, wake: make(signal, 1), emptySince: time.Now()}
}

func (c *session) handle(r request) {
	switch r.kind {
	case "eventResponse":
		c.answered(r)
	case "terminateResponse", "response": // to answer an answer could go on for ever
	case "subscribe":
		c.say("subscribeResponse", c.subscribe(r))
	case "unsubscribe":
		c.say("unsubscribeResponse", c.unsubscribe(r))
	default:
		c.say("response", r.answer(http.StatusNotImplemented, "Not implemented"))
	}
}

func (c *session) say(kind string, body any) { c.outbox = append(c.outbox, encode(kind, body)) }

func (c *session) find(id string) *subscription {
	if i := slices.IndexFunc(c.subscriptions, func(s *subscription) bool { return s.id == id }); i >= 0 {
		return c.subscriptions[i]
	}
	return nil
}

func (c *session) unsubscribe(r request) response {
	answer := r.answer(http.StatusOK, "OK")
	switch s := c.find(r.SubscriptionID); {
	case r.flaw != nil:
		answer = r.answer(r.flaw.code, r.flaw.text)
	case r.SubscriptionID == "":
		answer = r.answer(http.StatusBadRequest, "subscriptionId is missing")
	case s == nil:
		answer = r.answer(statusNoSubscription, "No such subscription on this socket")
	default:
		c.end(s, "it was unsubscribed")
	}
	answer.SubscriptionID = &r.SubscriptionID
	return answer
}

// answered takes an eventResponse. Only 400 and 413 blame the document; any other failure is the subscriber's
// own, so what it was sent waits in the journal.
func (c *session) answered(r request) {
	c.answers = true
	for _, s := range c.subscriptions {
		i := slices.IndexFunc(s.events[:s.written], func(e *event) bool { return e.id == r.TransactionID })
		switch {
		case i < 0 || r.flaw != nil:
			continue
		case r.StatusCode == http.StatusOK, r.StatusCode == http.StatusBadRequest, r.StatusCode == http.StatusRequestEntityTooLarge:
			s.conclude(i, r.StatusCode)
			c.output.progress.raise()
		default:
			c.terminate(s, "it failed to take an event")
		}
		return
	}
}

// pongsCountFrom is when a subscriber will be taken for one that never answers events, or zero if it will not.
func (c *session) pongsCountFrom() time.Time {
	if settings := c.output.settings; !c.answers && !settings.RequireResponse && c.serial > 0 {
		return c.firstEventAt.Add(settings.AnswerTimeout / 3)
	}
	return time.Time{}
}

func (c *session) wantsPong(now time.Time) bool {
	from := c.pongsCountFrom()
	return !from.IsZero() && !now.Before(from) && slices.ContainsFunc(c.subscriptions, func(s *subscription) bool { return s.written > 0 })
}

// ponged confirms the events written before a ping: to reach it, the subscriber has read them all.
func (c *session) ponged(serial int) {
	for _, s := range c.subscriptions {
		for !c.answers && s.written > 0 && s.events[0].serial <= serial {
			s.conclude(0, http.StatusOK)
		}
	}
	c.output.progress.raise()
}

// next returns the message to be written now, or nil.
func (c *session) next() []byte {
	for _, s := range slices.Clone(c.subscriptions) {
		if fault := s.fault(c.output.settings.AnswerTimeout); fault != "" {
			c.terminate(s, fault)
		}
	}
	if len(c.outbox) > 0 {
		message := c.outbox[0]
		c.outbox = slices.Delete(c.outbox, 0, 1)
		return message
	}
	for i, s := range c.subscriptions {
		if e := s.take(c.serial + 1); e != nil {
			if c.serial++; c.serial == 1 {
				c.firstEventAt = time.Now()
			}
			c.subscriptions = append(slices.Delete(c.subscriptions, i, i+1), s) // they take turns
			return encodeEvent(s.id, e)
		}
	}
	return nil
}

// nextAt is when time alone will give the session something to do.
func (c *session) nextAt(now time.Time) time.Time {
	if len(c.subscriptions) == 0 {
		return c.emptySince.Add(maxEmpty)
	}
	var times []time.Time
	if from := c.pongsCountFrom(); from.After(now) {
		times = append(times, from)
	}
	for _, s := range c.subscriptions {
		if times = append(times, s.expiresAt, s.dueAt()); s.written > 0 {
			times = append(times, s.owingSince.Add(c.output.settings.AnswerTimeout))
		}
	}
	return slices.MinFunc(slices.DeleteFunc(times, time.Time.IsZero), time.Time.Compare)
}

func (c *session) terminate(s *subscription, reason string) {
	c.say("terminate", termination{uuid.NewString(), s.id})
	c.end(s, reason)
}

func (c *session) terminateAll(reason string) {
	for len(c.subscriptions) > 0 {
		c.terminate(c.subscriptions[0], reason)
	}
}

func (c *session) end(s *subscription, reason string) {
	c.log.Info("subscription ended", "subscription", s.id, "reason", reason)
	s.ended, s.events, s.held, s.written = true, nil, nil, 0
	c.subscriptions, c.emptySince = slices.DeleteFunc(c.subscriptions, func(other *subscription) bool { return other == s }), time.Now()
	c.output.progress.raise()
}
