package export

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/format"
	"spillway/internal/journal"
)

// eachWrite calls a function before each write.
type eachWrite struct {
	strings.Builder
	before func()
}

func (w *eachWrite) Write(p []byte) (int, error) {
	w.before()
	return w.Builder.Write(p)
}

func TestCallsKeepTheJournalsOrderBesideItsWriter(t *testing.T) {
	const n = 1500
	dir, noon := t.TempDir(), time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC)
	j, err := journal.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = j.Close() })
	second := func(s int) time.Time { return noon.Add(time.Duration(s) * time.Second) }
	started := func(id int) time.Time { return second(id % 1000) } // the clock is set back once
	add := func(id, revision int) {
		r := call.Record{ID: strconv.Itoa(id), Revision: revision, State: call.Ended, StartedAt: started(id)}
		err = errors.Join(err, j.AddChange(call.Change{Record: &r, Revised: true}))
	}
	for id := range n {
		add(id, 1)
	}
	for id := range n {
		add(n-1-id, 2)
	}
	if err = errors.Join(err, j.Commit()); err != nil {
		t.Fatal(err)
	}

	next := n
	for _, period := range [][2]time.Time{{second(100), second(300)}, {second(2000), {}}, {{}, second(1)}, {}} {
		since, until := period[0], period[1]
		var want, got []string
		for id := range next {
			if !started(id).Before(since) && (until.IsZero() || started(id).Before(until)) {
				want = append(want, strconv.Itoa(id))
			}
		}
		calls, failure := journal.OpenCalls(t.Context(), dir, since, until)
		if failure != nil {
			t.Fatal(failure)
		}
		out := eachWrite{before: func() { add(next, 2); next++; err = errors.Join(err, j.Commit()) }}
		count, failure := Calls(t.Context(), &out, calls, format.JSONLines)
		for _, match := range regexp.MustCompile(`"id":"(\d+)","revision":2`).FindAllStringSubmatch(out.String(), -1) {
			got = append(got, match[1])
		}
		if err := errors.Join(err, failure); err != nil || count != len(want) || !slices.Equal(got, want) || calls.Done() != calls.Total() {
			t.Errorf("%v: %d calls (%v)\n got %v\nwant %v", period, count, err, got, want)
		}

		stopped, stop := context.WithCancel(t.Context())
		stop()
		if _, err := Calls(stopped, io.Discard, calls, format.GeoJSON); !errors.Is(err, errStopped) {
			t.Errorf("an export that is stopped gives %v", err)
		}
		_ = calls.Close()
	}
}
