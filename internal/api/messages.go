package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode/utf8"
)

const (
	// MaxMessage is the most characters in one message. A TTY takes a minute and a half to type them.
	MaxMessage = 500
	maxBody    = 16 << 10
)

func (c calls) message(r *http.Request) (any, error) {
	var body struct {
		Text string `json:"text"`
	}
	decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxBody))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&body)
	if _, extra := decoder.Token(); err == nil && !errors.Is(extra, io.EOF) {
		err = errors.New("there is more after the object")
	}
	text := strings.TrimSpace(body.Text)
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge || utf8.RuneCountInString(text) > MaxMessage:
		return nil, refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("a message may have %d characters: send it in parts", MaxMessage)}
	case err != nil:
		return nil, refusal{http.StatusBadRequest, fmt.Sprintf(`%v: send JSON like {"text": "WHERE ARE YOU Q GA"}`, err)}
	case text == "":
		return nil, refusal{http.StatusBadRequest, "the message has no text"}
	}
	return c.act(r, func(id string) error { return c.actions.Send(id, text) })
}
