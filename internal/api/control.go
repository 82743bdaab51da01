package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"spillway/internal/words"
)

const (
	maxBody = 16 << 10
)

// Actions are what a client can have done to a call. An error says why it cannot be done now.
type Actions interface {
	Texts
	Advice
	Site
	Operations
	Rebid(id string) error
	QueryTTY(id string) error
	RequestCrashData(id string) error
	SetCaseNumber(id, number string) error

	// CallBack returns the id of the new call's record. It must be confirmed if it is marked as unsafe.
	CallBack(id, position string, toVehicle, confirmed bool) (string, error)
	AddParty(id, to string, listenOnly bool) error
	Transfer(id, by, to string, byREFER bool) error
	Hold(id string, on bool) error
	// Release ends the call or, unless party is nil, that party's part in it. Mark is for a text session.
	Release(id, by, mark string, party *int) error
}

// read takes a request's body, which may be empty. The example is shown if it is wrong.
func read[T any](r *http.Request, example string) (body T, err error) {
	decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxBody))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); errors.Is(err, io.EOF) {
		return body, nil
	}
	if _, extra := decoder.Token(); err == nil && !errors.Is(extra, io.EOF) {
		err = errors.New("there is more after the object")
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return body, refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("a body may have %d kB", maxBody>>10)}
	}
	if err != nil {
		return body, malformed(err.Error(), example)
	}
	return body, nil
}

func malformed(fault, example string) error {
	return refusal{http.StatusBadRequest, fault + ": send JSON like " + example}
}

func (c calls) caseNumber(r *http.Request) (any, error) {
	const example = `{"case_number": "48213"}`
	body, err := read[struct {
		Number string `json:"case_number"`
	}](r, example)
	switch number := strings.TrimSpace(body.Number); {
	case err != nil:
		return nil, err
	case !isName(number):
		return nil, malformed(fmt.Sprintf("a case number is one line of 1 to %d characters", maxName), example)
	default:
		return c.note(r, func(id string) error { return c.actions.SetCaseNumber(id, number) })
	}
}

func (c calls) callBack(r *http.Request) (any, error) {
	const example = `{"position": "01", "to": "caller"}`
	body, err := read[struct {
		Position, To string
		Confirm      bool
	}](r, example)
	if err != nil {
		return nil, err
	}
	if to := cmp.Or(body.To, "caller"); to != "caller" && to != "vehicle" {
		return nil, malformed("to is caller or vehicle", example)
	}
	visitOf(r).detail(labelled("to", body.To), labelled("position", body.Position), words.If(body.Confirm, "confirmed although unsafe"))
	return c.begin(r, func(id string) (string, error) {
		return c.actions.CallBack(id, body.Position, body.To == "vehicle", body.Confirm)
	})
}

// begin is act for an action that makes a new record.
func (c calls) begin(r *http.Request, action func(id string) (string, error)) (any, error) {
	var newID string
	_, err := c.act(r, func(id string) (err error) {
		newID, err = action(id)
		return err
	})
	return map[string]string{"status": "accepted", "id": newID}, err
}

func (c calls) addParty(r *http.Request) (any, error) {
	const example = `{"to": "02", "listen_only": true}`
	body, err := read[struct {
		To         string
		ListenOnly bool `json:"listen_only"`
	}](r, example)
	switch to := strings.TrimSpace(body.To); {
	case err != nil:
		return nil, err
	case to == "":
		return nil, malformed("it does not say whom to add", example)
	default:
		visitOf(r).detail("to "+to, words.If(body.ListenOnly, "listen only"))
		return c.act(r, func(id string) error { return c.actions.AddParty(id, to, body.ListenOnly) })
	}
}

func (c calls) transfer(r *http.Request) (any, error) {
	const example = `{"to": "303-555-0111", "method": "conference"}`
	body, err := read[struct {
		By         string
		To, Method string
	}](r, example)
	switch to, method := strings.TrimSpace(body.To), strings.ToLower(cmp.Or(body.Method, "conference")); {
	case err != nil:
		return nil, err
	case to == "":
		return nil, malformed("it does not say to whom", example)
	case method != "conference" && method != "refer":
		return nil, malformed("method is conference or refer", example)
	default:
		visitOf(r).detail("to "+to, method)
		return c.act(r, func(id string) error { return c.actions.Transfer(id, actor(r, body.By), to, method == "refer") })
	}
}

func (c calls) release(r *http.Request) (any, error) {
	const example = `{"by": "Ana", "mark": "accidental"}`
	body, err := read[struct {
		By    string
		Mark  string
		Party *int
	}](r, example)
	switch {
	case err != nil:
		return nil, err
	case !isMark(body.Mark):
		return nil, malformed("mark is accidental or test", example)
	case body.Party != nil:
		visitOf(r).detail(fmt.Sprint("party ", *body.Party))
	}
	visitOf(r).detail(body.Mark)
	return c.act(r, func(id string) error { return c.actions.Release(id, actor(r, body.By), body.Mark, body.Party) })
}
