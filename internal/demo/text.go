package demo

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"spillway/internal/call"
	"spillway/internal/sim"
)

func textSession(s *stage) {
	var session *sim.TextSession
	pass := func() { s.do(func() error { _, _, err := session.Pass("200 OK"); return err }) }
	s.ask(http.MethodPost, "/v1/sign-on", `{"name": "Ana"}`)
	s.say("A text comes by MSRP from the carrier's text control centre. It can be read before anyone has taken it.")
	caller := s.caller("3035550147")
	s.do(func() (err error) {
		session, err = sim.TextCentre{}.Open(caller, nil, sim.Centroid(38.950000, -104.720000))
		return err
	})
	if s.err != nil {
		return
	}
	defer session.Close()
	s.do(func() error { return session.Say("someone is in my house, cant talk") })
	r := s.watch(func(r *call.Record) bool { return r.Kind == call.Text && len(r.Transcript) > 0 })
	if r == nil {
		return
	}
	s.print("        text:  %q\n", r.Transcript[0].Text)

	s.say("Spillway has asked at once for a better location than the middle of the cell. Ana claims the session, and writes.")
	path := "/v1/calls/" + r.ID
	pass()
	s.do(func() error { return session.Locate(sim.Circle(38.946120, -104.713408, 14)) })
	s.ask(http.MethodPost, path+"/claim", `{"by": "Ana"}`)
	s.ask(http.MethodPost, path+"/messages", `{"by": "Ana", "preset": "where"}`)
	pass()
	s.do(func() error { return session.Say("18 Aspen Ct, upstairs") })
	s.watch(func(r *call.Record) bool { return r.State == call.Active && isLocated(r) })

	s.say("Help arrives, and Ana ends the session. This is its transcript, for printing.")
	s.ask(http.MethodPost, path+"/release", `{"by": "Ana"}`)
	pass()
	s.do(func() error { _, err := session.Accept("BYE"); return err })
	s.await(isEnded)
	for line := range strings.Lines(s.ask(http.MethodGet, path+"/transcript", "")) {
		if line != "\n" {
			s.print("      %s", line)
		}
	}
	s.pause()
}

// ask uses the API, as a call taker's screen would.
func (s *stage) ask(method, path, body string) (answer string) {
	s.do(func() error {
		request, err := http.NewRequestWithContext(s.ctx, method, s.api+path, strings.NewReader(body))
		if err != nil {
			return err
		}
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		content, err := io.ReadAll(response.Body)
		if answer = string(content); response.StatusCode >= http.StatusMultipleChoices {
			return fmt.Errorf("%s got %s: %s", path, response.Status, answer)
		}
		return err
	})
	return answer
}
