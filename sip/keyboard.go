package sip

import (
	"fmt"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/duplex"
)

// TTYSettings say what is done about a caller who makes no sound.
type TTYSettings struct {
	SilentAfter time.Duration `key:"silent_after" default:"10s" range:"100ms-10m"`
	QueryAfter  time.Duration `key:"query_after" default:"0s" range:"0s-10m"`
	Greeting    string        `key:"greeting" default:"911 WHAT IS YOUR EMERGENCY Q GA"`
	AnswerWait  time.Duration `key:"answer_wait" default:"15s" range:"1s-10m"`
}

// maxUnsent bounds the messages that wait to be typed to one caller.
const maxUnsent = 16

// Query sends the TTY greeting to a caller, and reports whether anyone answers.
func (s *Server) Query(id call.Dialog) error {
	return s.errand(id, func(c *conference) error {
		if l := c.caller(); l != nil {
			return l.line.order((*keyboard).query)
		}
		return errNotUp
	})
}

// keyboard is our side of a TTY conversation. Its flow's lock guards it.
type keyboard struct {
	settings TTYSettings
	typist   *duplex.Typist
	ear      *ear
	tell     func(call.Event)
	dialog   call.Dialog

	sent     map[int]call.Message // by id, until each has gone out
	messages int

	asked    bool
	asking   call.TTYQuery // while its result is pending
	greeting int           // its message's id
	deadline time.Time     // for its answer; zero until the greeting has gone out
}

func (k *keyboard) add(from call.Role, text string) error {
	if len(k.sent) == maxUnsent {
		return fmt.Errorf("%d messages are still waiting to be typed: wait for those", maxUnsent)
	}
	k.messages++
	k.sent[k.messages] = call.Message{At: timeOfDay(), From: from, Via: call.TTY, Text: text, Turn: k.messages}
	k.typist.Add(duplex.Message{ID: k.messages, Text: text})
	k.mark(k.messages, call.Queued)
	return nil
}

func timeOfDay() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }

func (k *keyboard) mark(id int, delivery call.Delivery) {
	m, isOurs := k.sent[id]
	if !isOurs { // it is another party's, and in the transcript as theirs
		return
	}
	if m.Delivery = delivery; delivery != call.Queued {
		delete(k.sent, id)
	}
	k.tell(call.Sending{Dialog: k.dialog, Message: m})
}

func (k *keyboard) query() error {
	if k.asking.Result == call.Pending {
		return nil
	}
	if err := k.add(call.RoleSystem, k.settings.Greeting); err != nil {
		return err
	}
	k.asked, k.greeting, k.deadline, k.asking.At = true, k.messages, time.Time{}, timeOfDay()
	k.ear.meter.Heard = false
	k.resolve(call.Pending)
	return nil
}

func (k *keyboard) resolve(result call.QueryResult) {
	k.asking.Result = result
	k.tell(call.Queried{Dialog: k.dialog, TTYQuery: k.asking})
}

// typed takes the caller's turns that have changed.
func (k *keyboard) typed(messages []call.Message) {
	last := ""
	if len(messages) > 0 {
		last = messages[len(messages)-1].Text
	}
	k.typist.Typed(last)
	if k.asking.Result == call.Pending {
		k.resolve(call.AnsweredByTTY)
	}
}

// next returns the next packet's tones, or nil if the speech is to go out. Silent is how long the caller
// has made no sound since the answer.
func (k *keyboard) next(now time.Time, speech []int16, silent time.Duration, onHold bool) []int16 {
	if after := k.settings.QueryAfter; after > 0 && silent >= after && !k.asked {
		_ = k.query() // with the queue full, a person is typing already
	}
	if k.typist.Collided() {
		k.tell(call.Warning{Dialog: k.dialog, Text: "the caller typed while we did, so some of those words may be lost: ask again"})
	}
	tones, sent := k.typist.Next(speech, onHold)
	if sent != nil {
		if k.mark(sent.ID, call.Sent); k.asked && sent.ID == k.greeting {
			k.deadline = now.Add(k.settings.AnswerWait)
		}
	}
	if !k.deadline.IsZero() && now.After(k.deadline) {
		k.giveUp()
	}
	return tones
}

// giveUp ends the wait for an answer. Only now can a sound be called a voice: tones are a sound first.
func (k *keyboard) giveUp() {
	switch k.deadline = (time.Time{}); {
	case k.asking.Result != call.Pending:
	case k.ear.meter.Heard:
		k.resolve(call.AnsweredByVoice)
	default:
		k.resolve(call.NoAnswer)
	}
}

// abandon accounts for what the end of the call has cut short.
func (k *keyboard) abandon() {
	for _, m := range k.typist.Unsent() {
		k.mark(m.ID, call.Failed)
	}
	k.giveUp()
}
