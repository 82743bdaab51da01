package cad

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/journal"
)

// threeRevisions is a feed that gives one at a time, and then no more.
type threeRevisions struct{}

func (threeRevisions) After(_ context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error) {
	if seq == 3 {
		return nil, nil, nil
	}
	return []journal.Revision{{Seq: seq + 1}}, nil, nil
}

// flaky is an output that refuses revision 2 until a given time.
type flaky struct {
	until time.Time
	got   []int64
}

func (f *flaky) Send(_ context.Context, revisions []journal.Revision) error {
	for _, r := range revisions {
		if r.Seq == 2 && time.Now().Before(f.until) {
			return errors.New("down")
		}
		f.got = append(f.got, r.Seq)
	}
	return nil
}
func (*flaky) Settle() error { return nil }
func (*flaky) Close() error  { return nil }

func TestCourierOutlastsAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		output, finish := &flaky{until: time.Now().Add(time.Minute)}, make(chan struct{})
		var settled []int64
		var alarms []bool
		time.AfterFunc(time.Hour, func() { close(finish) })
		Courier{
			Feed: threeRevisions{}, Output: output,
			Settled: func(seq int64) { settled = append(settled, seq) },
			Trouble: func(err error) {
				if n := len(alarms); n == 0 || alarms[n-1] != (err != nil) {
					alarms = append(alarms, err != nil)
				}
			},
		}.Run(t.Context(), finish)
		if got := fmt.Sprint(output.got, settled, alarms); got != "[1 2 3] [1 3] [false true false]" {
			t.Errorf("delivered, settled and alarms are %s", got)
		}
	})
}

func TestJSONLinesSurvivesATornLineAndRotation(t *testing.T) {
	path := filepath.Join(t.TempDir(), "calls.jsonl")
	output := New(Settings{Path: path})
	send := func(line string) error { return output.Send(t.Context(), []journal.Revision{{JSON: []byte(line)}}) }
	check := func(err error, path, want string) {
		t.Helper()
		if got, _ := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s holds %q (%v), want %q", filepath.Base(path), got, err, want)
		}
	}
	defer output.Close() //nolint:errcheck // the content has been checked

	check(errors.Join(os.WriteFile(path, []byte(`{"torn`), 0o600), send("{1}"), send("{2}")), path, "{\"torn\n{1}\n{2}\n")
	if runtime.GOOS != "windows" { // there an open file cannot be renamed
		check(errors.Join(os.Rename(path, path+".1"), send("{3}")), path, "{3}\n")
	}
}
