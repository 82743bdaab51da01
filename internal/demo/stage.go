package demo

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/sim"
)

// readingTime is the pause after each record, for the eye to keep up.
const readingTime = 600 * time.Millisecond

// stage is what scenes are played on. After the first failure its steps do nothing.
type stage struct {
	ctx     context.Context
	out     io.Writer
	cpe     *sim.CPE
	desk    *sim.Phone
	sip     string
	api     string
	records records
	callers []*sim.Caller
	err     error
}

func (s *stage) play() error {
	for i, scene := range scenes {
		s.print("\n%d. %s\n", i+1, scene.title)
		scene.play(s)
		for _, caller := range s.callers {
			caller.Close()
		}
		if s.callers = nil; s.err != nil {
			return fmt.Errorf("the demo failed at %q: %w", scene.title, s.err)
		}
	}
	return nil
}

func (s *stage) do(step func() error) {
	if s.err == nil {
		s.err = step()
	}
}

func (s *stage) print(format string, args ...any) {
	s.do(func() error { _, err := fmt.Fprintf(s.out, format, args...); return err })
}

func (s *stage) say(text string) { s.print("  > %s\n", text) }

func (s *stage) caller(number string) (caller *sim.Caller) {
	s.do(func() (err error) {
		if caller, err = sim.NewCaller("udp", s.sip, "+1"+number); err == nil {
			s.callers = append(s.callers, caller)
		}
		return err
	})
	return caller
}

// ring has a call come in, and returns the INVITE that rings the desk.
func (s *stage) ring(caller *sim.Caller, parts ...sim.Part) (invite sim.Message) {
	s.do(func() error { return caller.Call(parts...) })
	s.do(func() (err error) { invite, err = s.desk.Ring(); return err })
	return invite
}

func (s *stage) pickUp(caller *sim.Caller, invite sim.Message) {
	s.do(func() error { return s.desk.PickUp(invite, "0") })
	s.do(func() error { return caller.Connect() })
}

func (s *stage) hangUp(caller *sim.Caller) {
	s.do(func() error { return caller.HangUp() })
	s.do(func() error { _, err := s.desk.Accept("BYE"); return err })
}

// await returns the next revision that passes the test, or nil after a failure.
func (s *stage) await(test func(*call.Record) bool) (r *call.Record) {
	s.do(func() (err error) { r, err = s.records.await(s.ctx, test); return err })
	return r
}

func (s *stage) pause() {
	select {
	case <-time.After(readingTime):
	case <-s.ctx.Done():
	}
}

func (s *stage) watch(test func(*call.Record) bool) *call.Record {
	r := s.await(test)
	if r == nil {
		return nil
	}
	s.print("      revision %d: %s, %s, desk %s, call back %s\n        where: %s\n",
		r.Revision, show.State(r), strings.Replace(string(r.Kind), string(call.Unknown), "kind unknown", 1),
		cmp.Or(r.Position, "unknown"), show.Number(r.Caller.Callback), show.Place(r))
	if crash := show.Crash(r); crash != "" && r.State == call.Ringing {
		s.print("        crash: %s\n", crash)
	}
	s.pause()
	return r
}

func (s *stage) advise(r *call.Record) {
	if r == nil {
		return
	}
	for _, line := range show.Advice(r.Advice) {
		s.print("        %s\n", line)
	}
	s.pause()
}

// watchTyping shows the transcript a word at a time, until it is whole.
func (s *stage) watchTyping(whole string) {
	words := strings.Fields(whole)
	for n := range words {
		sofar := strings.Join(words[:n+1], " ")
		r := s.await(func(r *call.Record) bool {
			return len(r.Transcript) > 0 && strings.HasPrefix(r.Transcript[0].Text, sofar)
		})
		if r != nil {
			s.print("      revision %d: the caller has typed %q\n", r.Revision, r.Transcript[0].Text)
		}
	}
}

func (s *stage) watchJSON(test func(*call.Record) bool) {
	r := s.await(test)
	s.do(func() error {
		r.Raw, r.Locations, r.Advice, r.Observations, r.Findings = "", nil, nil, nil, call.Findings{}
		text, err := json.Marshal(r)
		s.print("%s\n", outline(text))
		return err
	})
}

// outline gives each of an object's own keys a line, and leaves their values as they are.
func outline(object []byte) string {
	lines := []string{"      {"}
	decoder := json.NewDecoder(strings.NewReader(string(object)))
	_, _ = decoder.Token() // the opening brace
	for decoder.More() {
		key, _ := decoder.Token()
		var value json.RawMessage
		_ = decoder.Decode(&value) // it has just been encoded
		lines = append(lines, fmt.Sprintf("        %q: %s,", key, value))
	}
	return strings.TrimSuffix(strings.Join(lines, "\n"), ",") + "\n      }"
}
