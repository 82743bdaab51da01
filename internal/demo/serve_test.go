package demo

import (
	"context"
	"encoding/json"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
)

// board is a demo that serves, as a console sees it.
type board struct {
	*testing.T
	api string
}

type printed chan string

func (p printed) Write(text []byte) (int, error) { p <- string(text); return len(text), nil }

func serve(t *testing.T) board {
	t.Helper()
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp)
	ctx, stop := context.WithCancel(t.Context())
	out, done := make(printed, 1), make(chan error, 1)
	go func() { done <- serveAt(ctx, out, anyPort) }()
	var welcome string
	select {
	case welcome = <-out:
	case err := <-done:
		stop()
		t.Fatal(err)
	}
	t.Cleanup(func() {
		stop()
		if err := <-done; err != nil {
			t.Error(err)
		}
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("the demo left %v", left)
		}
	})
	return board{t, regexp.MustCompile(`http://[\d.:]+`).FindString(welcome)}
}

func (b board) get(path string, answer any) {
	b.Helper()
	response, err := http.Get(b.api + path)
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(answer); err != nil {
		b.Fatal(err)
	}
}

func (b board) post(path, body string) {
	b.Helper()
	response, err := http.Post(b.api+path, "application/json", strings.NewReader(body))
	if err != nil {
		b.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		b.Fatalf("%s got %s", path, response.Status)
	}
}

// await returns the path of a call that passes the test.
func (b board) await(what string, test func(call.Record) bool) string {
	b.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		var page struct{ Calls []call.Record }
		b.get("/v1/calls", &page)
		if i := slices.IndexFunc(page.Calls, test); i >= 0 {
			return "/v1/calls/" + page.Calls[i].ID
		}
	}
	b.Fatalf("the board never showed %s", what)
	return ""
}

func says(via call.Medium, words string) func(call.Record) bool {
	return func(r call.Record) bool {
		return slices.ContainsFunc(r.Transcript, func(m call.Message) bool { return m.Via == via && strings.Contains(m.Text, words) })
	}
}

func isUnclaimed(r call.Record) bool {
	return r.State == call.Ringing && says(call.SMS, "someone is in my house")(r)
}

func TestTheBoardFills(t *testing.T) {
	b := serve(t)
	for what, test := range map[string]func(call.Record) bool{
		"a call that rings": func(r call.Record) bool { return r.State == call.Ringing && r.Kind != call.Text },
		"a house":           func(r call.Record) bool { return r.State == call.Active && r.Kind == call.Wireline },
		"VoIP":              func(r call.Record) bool { return r.Kind == call.VoIP },
		"a tower":           func(r call.Record) bool { return r.Kind == call.Wireless && r.Location.Describes == call.OfTower },
		"a trail":           func(r call.Record) bool { return len(r.Locations) > 4 },
		"a shape":           func(r call.Record) bool { return r.Location.Shape != nil },
		"a crash":           func(r call.Record) bool { return r.Kind == call.Telematics },
		"an open line":      func(r call.Record) bool { return r.Silent },
		"a TTY":             says(call.TTY, "SMOKE"),
		"real-time text":    says(call.RTT, "My neighbour"),
		"a waiting text":    isUnclaimed,
		"a private message": says(call.SMS, "Understood"),
		"a deaf caller":     func(r call.Record) bool { return r.CallbackDue && r.Profile != nil && r.Profile.WantsText },
		"a repeat caller":   func(r call.Record) bool { return r.CallbackDue && len(r.History) == 2 },
		"a 911-only phone":  func(r call.Record) bool { return r.Abandoned && !r.Caller.CanCallBack },
	} {
		b.await(what, test)
	}
	var health struct{ Alarms []any }
	if b.get("/healthz", &health); len(health.Alarms) > 0 {
		t.Errorf("there are alarms: %v", health.Alarms)
	}
}

func TestCallersAnswer(t *testing.T) {
	b := serve(t)
	b.post("/v1/sign-on", `{"name": "Vic"}`)
	text := b.await("a waiting text", isUnclaimed)
	b.post(text+"/claim", `{"by": "Vic"}`)
	b.post(text+"/messages", `{"by": "Vic", "preset": "where"}`)
	b.post(b.await("real-time text", says(call.RTT, "My"))+"/messages", `{"text": "Is she hurt?"}`)
	b.post(b.await("a TTY", says(call.TTY, "SMOKE"))+"/messages", `{"text": "HURT Q GA"}`)
	b.post(b.await("a repeat caller", func(r call.Record) bool { return r.CallbackDue && len(r.History) == 2 })+"/callback", "")
	b.post(b.await("a deaf caller", func(r call.Record) bool { return r.CallbackDue && r.Profile != nil })+"/text", `{"by": "Vic", "preset": "hang-up"}`)

	b.await("the texter's answer", says(call.SMS, "upstairs"))
	b.await("the answer to the centre's text", says(call.SMS, "dizzy"))
	b.await("a call back that is answered", func(r call.Record) bool { return r.Outgoing && r.Kind != call.Text && r.State == call.Active })
	b.await("the answer by real-time text", says(call.RTT, "She is breathing"))
	b.await("the answer by TTY", says(call.TTY, "NO ONE"))
}
