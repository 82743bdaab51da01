package journal

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func decoded(t *testing.T, text []byte) (value any) {
	t.Helper()
	must(t, json.Unmarshal(text, &value))
	return value
}

// isWithin reports whether all that was stored is in what today's types make of it, which may have more.
func isWithin(stored, today any) bool {
	switch stored := stored.(type) {
	case map[string]any:
		fields, _ := today.(map[string]any)
		for key, value := range stored {
			if !isWithin(value, fields[key]) {
				return false
			}
		}
		return true
	case []any:
		items, _ := today.([]any)
		for i, item := range stored {
			if len(items) != len(stored) || !isWithin(item, items[i]) {
				return false
			}
		}
		return true
	}
	return stored == today
}

func survives(t *testing.T, stored []byte, today any) {
	t.Helper()
	text, err := json.Marshal(today)
	if must(t, err); !isWithin(decoded(t, stored), decoded(t, text)) {
		t.Errorf("%s\nis read as\n%s", stored, text)
	}
}

func TestAJournalOfFormat1OpensWhole(t *testing.T) {
	var want struct {
		Revisions []struct {
			Seq, Event int64
			Record     json.RawMessage
		}
		Inputs  map[string][]Input
		Cursors map[string]struct {
			Seq   int64
			State json.RawMessage
		}
		Calls []string
		Open  []json.RawMessage
	}
	text, err := os.ReadFile("../../testdata/journal/format1.expected.json")
	must(t, err)
	must(t, json.Unmarshal(text, &want))
	dir := filepath.Join(t.TempDir(), "data")
	must(t, os.CopyFS(dir, os.DirFS("../../testdata/journal/format1")))
	j := open(t, dir)
	must(t, j.Commit())

	revisions, _, err := j.After(t.Context(), 0)
	must(t, err)
	events, _, err := Events{j}.After(t.Context(), 0)
	must(t, err)
	restored := j.Restored()
	if len(revisions) != len(want.Revisions) || len(restored) != len(want.Open) || j.Damaged() != nil {
		t.Fatalf("it has %d revisions and %d open calls (%v)", len(revisions), len(restored), j.Damaged())
	}
	for i, w := range want.Revisions {
		if diff := cmp.Diff([]any{w.Seq, w.Event, decoded(t, w.Record)}, []any{revisions[i].Seq, events[i].Seq, decoded(t, revisions[i].JSON)}); diff != "" {
			t.Error(diff)
		}
		var record call.Record
		must(t, json.Unmarshal(revisions[i].JSON, &record))
		survives(t, w.Record, record)
	}
	for i, w := range want.Open {
		survives(t, w, restored[i])
	}
	for output, w := range want.Cursors {
		if c, known := j.Cursor(output); !known || c.Seq != w.Seq || !cmp.Equal(decoded(t, c.State), decoded(t, w.State)) {
			t.Errorf("%s is at %d with %s", output, c.Seq, c.State)
		}
	}
	for source, w := range want.Inputs {
		inputs, err := OpenInputs(t.Context(), dir, source, time.Time{}, time.Time{})
		must(t, err)
		var got []Input
		must(t, inputs.Each(t.Context(), func(in Input) error { got = append(got, in); return nil }))
		must(t, inputs.Close())
		if diff := cmp.Diff(w, got); diff != "" {
			t.Error(diff)
		}
	}
	calls, err := j.Calls(t.Context(), Filter{Limit: 100})
	must(t, err)
	var ids []string
	for _, latest := range calls {
		ids = append(ids, latest.CallID)
	}
	if diff := cmp.Diff(want.Calls, ids); diff != "" {
		t.Error(diff)
	}
}
