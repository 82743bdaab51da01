package shift

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"time"

	"spillway/internal/call"
)

// The simulated call takers, who use the API as the console does.
const ana, ben = "Ana", "Ben"

type fields map[string]any

// step is a POST to one of a call's routes.
type step struct {
	route string
	body  fields
}

func preset(name string) step { return step{"messages", fields{"preset": name}} }

func (s *shift) signOn(ctx context.Context) {
	for _, name := range []string{ana, ben} {
		s.ask(ctx, http.MethodPost, "/v1/sign-on", fields{"name": name}, nil)
	}
}

// work takes steps on a call, and reports whether it could take all: someone else may have taken the call over, or ended it.
func (s *shift) work(ctx context.Context, id, by string, pace time.Duration, steps ...step) bool {
	for _, step := range steps {
		body := fields{"by": by}
		maps.Copy(body, step.body)
		if !wait(ctx, pace) || !s.ask(ctx, http.MethodPost, "/v1/calls/"+id+"/"+step.route, body, nil) {
			return false
		}
	}
	return true
}

// tidy makes the call backs that have been left for some minutes, so that they do not pile up.
func (s *shift) tidy(ctx context.Context, _ int) {
	const left = 4 * time.Minute
	s.signOn(ctx)
	for _, r := range s.calls(ctx, "callback_due=true&since="+time.Now().Add(-time.Hour).UTC().Format(time.RFC3339)) {
		if r.State == call.Ended && time.Since(r.EndedAt) > left {
			s.work(ctx, r.ID, ana, 0, step{"observations", fields{"callback": "all_well"}})
		}
	}
}

// noteTalking says that a caller is talking, so that a short call is not taken for a hang-up.
func (s *shift) noteTalking(ctx context.Context, number string) {
	s.work(ctx, s.openCall(ctx, number), ana, 0, step{"observations", fields{"line": "talking"}})
}

// openCall waits a little for a number's call to have a record, and returns its id.
func (s *shift) openCall(ctx context.Context, number string) string {
	for tries := 0; tries < 100 && wait(ctx, 30*time.Millisecond); tries++ {
		if found := s.calls(ctx, "state=open&callback="+number); len(found) > 0 {
			return found[0].ID
		}
	}
	return ""
}

func (s *shift) owner(ctx context.Context, id string) string {
	var r call.Record
	if s.ask(ctx, http.MethodGet, "/v1/calls/"+id, nil, &r); r.Text == nil {
		return ""
	}
	return r.Text.Owner
}

func (s *shift) calls(ctx context.Context, query string) []call.Record {
	var page struct{ Calls []call.Record }
	s.ask(ctx, http.MethodGet, "/v1/calls?"+query, nil, &page)
	return page.Calls
}

// ask reports whether the daemon did as it was asked.
func (s *shift) ask(ctx context.Context, method, path string, body fields, answer any) bool {
	var content []byte
	if body != nil {
		content, _ = json.Marshal(body) // of strings and booleans
	}
	request, err := http.NewRequestWithContext(ctx, method, s.api+path, bytes.NewReader(content))
	if err != nil {
		return false
	}
	request.Header.Set("Content-Type", "application/json")
	request.Close = true // an idle connection would hold up the daemon's stop
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode < http.StatusMultipleChoices && (answer == nil || json.NewDecoder(response.Body).Decode(answer) == nil)
}
