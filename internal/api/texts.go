package api

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"spillway/internal/access"
	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

const (
	// MaxMessage is the most characters in one message. A TTY takes a minute and a half to type them.
	MaxMessage = 500
	maxName    = 64
)

// Texts is what a client can do about typed conversations. By is the name of whoever does it.
type Texts interface {
	SignOn(name string, supervisor bool) error
	SignOff(name string) error
	// TextDesk returns who is signed on, the presets and the agencies.
	TextDesk() any
	Preset(name string) (text string, found bool)

	Say(id, by, text string, private bool) error
	Claim(id, by string, takeOver bool) error
	Watch(id, by string, on bool) error
	Locate(id string) error
	ConfirmTransfer(id, by string, received bool) error
	// StartText returns the id of the new session's record.
	StartText(id, by, text string) (string, error)
}

func isName(s string) bool {
	return s != "" && utf8.RuneCountInString(s) <= maxName && !strings.ContainsFunc(s, unicode.IsControl)
}

func conflict(refused error) (any, error) {
	if refused != nil {
		return nil, refusal{http.StatusConflict, refused.Error()}
	}
	return accepted, nil
}

func (c calls) signOn(r *http.Request) (any, error) {
	const example = `{"name": "Ana", "supervisor": false}`
	body, err := read[struct {
		Name       string
		Supervisor bool
	}](r, example)
	v := visitOf(r)
	if v.isPerson() {
		body.Supervisor = v.user.Role == access.Supervisor
	}
	switch name := actor(r, strings.TrimSpace(body.Name)); {
	case err != nil:
		return nil, err
	case !isName(name):
		return nil, malformed(fmt.Sprintf("a name is one line of 1 to %d characters", maxName), example)
	case body.Supervisor:
		v.detail("as a supervisor")
		if err := v.needs(access.Supervisor, "sign a supervisor on"); err != nil {
			return nil, err
		}
		fallthrough
	default:
		return conflict(c.actions.SignOn(name, body.Supervisor))
	}
}

func (c calls) signOff(r *http.Request) (any, error) {
	body, err := read[struct{ Name string }](r, `{"name": "Ana"}`)
	if err != nil {
		return nil, err
	}
	v, name := visitOf(r), strings.TrimSpace(body.Name)
	if v.isPerson() && v.user.Role == access.Supervisor && name != "" {
		v.detail("of " + name)
	} else {
		name = actor(r, name)
	}
	return conflict(c.actions.SignOff(name))
}

func (c calls) textOf(by, typed, preset string) (string, error) {
	text, found := strings.TrimSpace(typed), true
	if preset != "" {
		text, found = c.actions.Preset(preset)
	}
	switch {
	case preset != "" && typed != "":
		return "", refusal{http.StatusBadRequest, "give text or preset, not both"}
	case !found:
		return "", refusal{http.StatusBadRequest, fmt.Sprintf("there is no preset %.40q: GET /v1/text lists them", preset)}
	case utf8.RuneCountInString(text) > MaxMessage:
		return "", refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("a message may have %d characters: send it in parts", MaxMessage)}
	case text == "":
		return "", refusal{http.StatusBadRequest, "the message has no text"}
	case by != "" && !isName(by):
		return "", refusal{http.StatusBadRequest, "by is not a name"}
	}
	return text, nil
}

func (c calls) message(r *http.Request) (any, error) {
	body, err := read[struct {
		By, Text, Preset string
		Private          bool
	}](r, `{"text": "Where are you?"}`)
	if err != nil {
		return nil, err
	}
	body.By = actor(r, body.By)
	text, err := c.textOf(body.By, body.Text, body.Preset)
	if err != nil {
		return nil, err
	}
	visitOf(r).detail(words.If(body.Private, "private"))
	return c.act(r, func(id string) error { return c.actions.Say(id, body.By, text, body.Private) })
}

func (c calls) startText(r *http.Request) (any, error) {
	body, err := read[struct{ By, Text, Preset string }](r, `{"by": "Ana", "text": "This is 9-1-1. Do you need help?"}`)
	if err != nil {
		return nil, err
	}
	body.By = actor(r, body.By)
	text, err := c.textOf(body.By, body.Text, body.Preset)
	if err != nil {
		return nil, err
	}
	return c.begin(r, func(id string) (string, error) { return c.actions.StartText(id, body.By, text) })
}

func (c calls) claim(r *http.Request) (any, error) {
	body, err := read[struct {
		By       string
		TakeOver bool `json:"take_over"`
	}](r, `{"by": "Ana"}`)
	if err != nil {
		return nil, err
	}
	v, by := visitOf(r), actor(r, body.By)
	if body.TakeOver {
		v.detail("take over")
		if err := v.needs(access.Supervisor, "take over a session"); err != nil {
			return nil, err
		}
	}
	return c.act(r, func(id string) error { return c.actions.Claim(id, by, body.TakeOver) })
}

func (c calls) watch(r *http.Request) (any, error) {
	body, err := read[struct {
		By   string
		Stop bool
	}](r, `{"by": "Ana"}`)
	if err != nil {
		return nil, err
	}
	visitOf(r).detail(words.If(body.Stop, "stop"))
	return c.act(r, func(id string) error { return c.actions.Watch(id, actor(r, body.By), !body.Stop) })
}

func (c calls) confirmTransfer(r *http.Request) (any, error) {
	const example = `{"by": "Ana", "received": true}`
	body, err := read[struct {
		By       string
		Received *bool
	}](r, example)
	switch {
	case err != nil:
		return nil, err
	case body.Received == nil:
		return nil, malformed("it does not say whether the other agency has the session", example)
	}
	visitOf(r).detail(words.If(!*body.Received, "not received"))
	return c.act(r, func(id string) error { return c.actions.ConfirmTransfer(id, actor(r, body.By), *body.Received) })
}

func isMark(mark string) bool { return slices.Contains([]string{"", "accidental", "test"}, mark) }

func (c calls) transcript(w http.ResponseWriter, r *http.Request) {
	var record call.Record
	latest, err := c.find(r, r.PathValue("id"))
	if err == nil {
		err = json.Unmarshal(latest.JSON, &record)
	}
	if err != nil {
		fail(w, r, err)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, show.Transcript(&record, time.Local)) // the client has gone
}
