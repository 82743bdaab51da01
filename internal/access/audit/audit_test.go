package audit

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readAll(t *testing.T, dir string, f Filter) (all []Entry, damaged int) {
	t.Helper()
	damaged, err := Read(dir, f, func(e Entry) error { all = append(all, e); return nil })
	must(t, err)
	return all, damaged
}

func TestPagesAgreeWithReadingThroughDamage(t *testing.T) {
	dir, start := t.TempDir(), time.Date(2026, 3, 9, 10, 0, 0, 0, time.UTC)
	var text []byte
	for i := range 3000 {
		e := Entry{At: start.Add(time.Duration(i) * time.Second), Who: []string{"Ana", "Ben"}[i%2], Action: "claim", Call: fmt.Sprint(i % 7), Outcome: Done}
		if text = append(text, e.line()...); i == 1500 {
			text = append(text, strings.Repeat("\x00", 3*block)+"\n"...)
		}
	}
	must(t, os.WriteFile(filepath.Join(dir, FileName), append(text, `{"at":"2026-`...), 0o600))
	must(t, Append(dir, Entry{Who: "cad", By: "Ana", Action: "hold", Outcome: Done}))

	for f, count := range map[Filter]int{
		{}: 3001, {Name: "ANA"}: 1501, {Call: "3", Name: "ben"}: 215, {Since: start.Add(time.Second), Until: start.Add(time.Minute)}: 59, {Call: "9"}: 0,
	} {
		var paged []Entry
		for before := int64(0); ; {
			page, next, err := (&Trail{dir: dir}).Page(f, before, 700)
			must(t, err)
			if paged, before = append(paged, page...), next; next == 0 {
				break
			}
		}
		slices.Reverse(paged)
		if all, damaged := readAll(t, dir, f); len(all) != count || !slices.Equal(all, paged) || damaged == 0 {
			t.Errorf("%+v: %d read, %d paged, %d damaged", f, len(all), len(paged), damaged)
		}
	}
}

func TestALineIsShortAndInert(t *testing.T) {
	line := string(Entry{Who: "a\n\x1b\u009b\u202e", Call: strings.Repeat("x", 1<<20), Action: "claim"}.line())
	if len(line) > 300 || strings.ContainsAny(line[:len(line)-1], "\n\x1b\u009b\u202e") {
		t.Errorf("%.400q", line)
	}
}

func TestAFloodOfRefusalsIsCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		trail := Open(dir, func(error) {})
		defer trail.Close()
		for i := range 20_000 {
			trail.Add(Entry{Address: fmt.Sprint("far ", max(i-10_000, 0)), Action: "sign in", Outcome: Refused})
		}
		trail.Add(Entry{Who: "Ana", Role: "viewer", Address: "far 0", Action: "release", Outcome: Refused})
		trail.Add(Entry{Who: "Ana", Address: "far 0", Action: "hold", Outcome: Done})
		time.Sleep(rationPeriod + time.Second)
		trail.Add(Entry{Who: "Ana", Address: "far 0", Action: "sign in", Outcome: Refused})

		all, _ := readAll(t, dir, Filter{})
		total := 0
		for _, e := range all {
			total += max(e.Count, 1)
		}
		if hers, _ := readAll(t, dir, Filter{Name: "Ana"}); len(all) != forStrangers+5 || total != 20_003 || len(hers) != 3 {
			t.Errorf("%d lines stand for %d entries, and Ana has %+v", len(all), total, hers)
		}
	})
}

func TestEntriesWaitForTheDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		must(t, os.Mkdir(filepath.Join(dir, FileName), 0o700))
		var alarmed atomic.Bool
		trail := Open(dir, func(trouble error) { alarmed.Store(trouble != nil) })
		defer trail.Close()
		const added = 5000
		for range added {
			trail.Add(Entry{Action: "export", Detail: strings.Repeat("x", 1000), Outcome: Done})
		}
		if synctest.Wait(); !alarmed.Load() {
			t.Error("there is no alarm")
		}
		must(t, os.Remove(filepath.Join(dir, FileName)))
		time.Sleep(3 * retryEvery)
		all, _ := readAll(t, dir, Filter{})
		if last := all[len(all)-1]; alarmed.Load() || last.Action != "entries lost" || len(all)-1+last.Count != added {
			t.Errorf("%d entries end in %+v", len(all), last)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add(append(Entry{Who: "Ana", Action: "claim", Outcome: Done}.line(), "\x00\n{\"at\":"...))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text []byte) {
		must(t, os.WriteFile(filepath.Join(dir, FileName), text[:min(len(text), block-1)], 0o600))
		all, _ := readAll(t, dir, Filter{})
		if page, _, err := (&Trail{dir: dir}).Page(Filter{}, 0, block); err != nil || len(page) != len(all) {
			t.Errorf("%d read, %d paged (%v)", len(all), len(page), err)
		}
	})
}
