package api

import (
	"context"
	"encoding/json"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/journal"
)

// shelf is a store of calls whose ids count from 1, of which only some are more than blank.
type shelf struct {
	Store
	count   int
	records map[int]call.Record
}

func (s shelf) Last() int64 { return 0 }

func (s shelf) Call(_ context.Context, id string) (journal.Revision, bool, error) {
	n, _ := strconv.Atoi(id)
	r := s.records[n]
	r.ID = id
	text, err := json.Marshal(r)
	return journal.Revision{CallID: id, JSON: text}, true, err
}

func (s shelf) Calls(ctx context.Context, f journal.Filter) (page []journal.Revision, _ error) {
	before, err := strconv.Atoi(f.Before)
	if err != nil {
		before = s.count + 1
	}
	for n := before - 1; n > 0 && len(page) < f.Limit; n-- {
		latest, _, _ := s.Call(ctx, strconv.Itoa(n))
		page = append(page, latest)
	}
	return page, nil
}

func TestSearch(t *testing.T) {
	says := func(text string) call.Record { return call.Record{Transcript: []call.Message{{Text: text}}} }
	c := calls{store: shelf{count: maxScan + 2000, records: map[int]call.Record{
		1:           says("FIRE at the École <now>"),
		maxScan:     says(`"callback_due":true, and a fire`),
		maxScan + 1: {CallbackDue: true, Facts: call.Facts{Caller: call.Caller{Callback: "3035550175"}}},
		maxScan + 2: says("fire"),
	}}}
	for query, want := range map[string]string{
		"words=Fire":                    "20002 20000 | 1",
		"words=fire&limit=1":            "20002 | 20000 | 1",
		"words=%C3%A9cole+%3Cnow%3E+at": "| 1",
		"words=555-0175":                "20001 |",
		"words=transcript":              "|",
		"callback_due=true":             "20001 |",
	} {
		var got []string
		for next := "/v1/calls?" + query; next != ""; {
			answer := get(t, route(c.list), next)
			for _, r := range answer.Calls {
				got = append(got, r.ID)
			}
			if next = answer.Next; next != "" {
				got = append(got, "|")
			}
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s finds %v, want %s", query, got, want)
		}
	}

	for query, lines := range map[string]int{"format=csv&words=fire": 4, "": maxScan + 2000, "words=flood&format=csv": 1} {
		w := httptest.NewRecorder()
		ctx := context.WithValue(t.Context(), visitKey{}, &visit{})
		if c.export(w, httptest.NewRequestWithContext(ctx, "GET", "/v1/export?"+query, nil)); strings.Count(w.Body.String(), "\n") != lines {
			t.Errorf("the export of %q has %d lines, want %d", query, strings.Count(w.Body.String(), "\n"), lines)
		}
	}
}
