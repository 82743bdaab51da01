package journal

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/call"
)

const day = 24 * time.Hour

var noon = time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC)

// addCall adds an input and a call of two revisions, which lasts a minute from so many hours after noon.
func addCall(t *testing.T, j *Journal, id string, hour int, state call.State) call.Record {
	t.Helper()
	r := call.Record{ID: id, Revision: 1, State: call.Active, Recording: id + ".wav", StartedAt: noon.Add(time.Duration(hour) * time.Hour)}
	j.AddInput(Input{At: r.StartedAt, Source: "ali/cpe", Bytes: []byte(id)})
	add(t, j, r)
	if r.Revision, r.State = 2, state; state == call.Ended {
		r.EndedAt = r.StartedAt.Add(time.Minute)
	}
	add(t, j, r)
	return r
}

// runFor stores what has been added, and moves the journal's clock on.
func runFor(t *testing.T, j *Journal, d time.Duration) {
	t.Helper()
	must(t, j.Flush())
	j.clock.before += d
}

func sweepDay(t *testing.T, j *Journal) (discarded []string) {
	t.Helper()
	_, err := j.Sweep(t.Context(), Retention{Age: day, InTurn: func(step func()) { step() }, Discard: func(name string) error {
		discarded = append(discarded, strings.TrimSuffix(name, ".wav"))
		return nil
	}})
	must(t, err)
	return slices.Compact(discarded)
}

// holds checks the ids in each table.
func holds(t *testing.T, j *Journal, want string) {
	t.Helper()
	for _, column := range []string{"id FROM calls", "call_id FROM revisions WHERE revision = 1", "call_id FROM revisions WHERE revision = 2", "bytes FROM inputs"} {
		var got string
		must(t, j.db.Load().QueryRow(`WITH found (x) AS (SELECT `+column+`) SELECT coalesce(group_concat(x, ' ' ORDER BY x), '') FROM found`).Scan(&got))
		if got != want {
			t.Errorf("%s gives %q, want %q", column, got, want)
		}
	}
}

func TestASweepKeepsWhatIsOwedOpenOrRevised(t *testing.T) {
	j := open(t, t.TempDir())
	addCall(t, j, "a-old", 0, call.Ended)
	addCall(t, j, "b-aside", 1, call.Ended)
	revised := addCall(t, j, "c-revised", 2, call.Ended)
	addCall(t, j, "d-old", 3, call.Ended)
	addCall(t, j, "e-open", 9, call.Active)
	runFor(t, j, time.Hour)
	j.AddCursor("gone", Cursor{Seq: j.Last()})
	addCall(t, j, "f-owed", 5, call.Ended)
	runFor(t, j, 2*day)
	revised.Revision++
	add(t, j, revised)
	runFor(t, j, day-time.Minute)
	j.AddCursor("hook", Cursor{j.Last(), []byte(`{"refused": {"b-aside": {"revision": 1}}}`)})
	if owed := j.Retire(nil); fmt.Sprint(owed) != "map[gone:3 hook:1]" {
		t.Errorf("outputs that have left are owed %v", owed)
	}
	must(t, j.Commit())

	if got := fmt.Sprint(sweepDay(t, j)); got != "[a-old d-old]" {
		t.Errorf("it discards the recordings of %s", got)
	}
	holds(t, j, "b-aside c-revised e-open f-owed")
	if got := drain(t, j, 0); !slices.Equal(got, []int64{3, 4, 5, 6, 9, 10, 11, 12, 13}) || len(j.Lost()) > 0 {
		t.Errorf("a stream from the start gets %v, and %v are lost", got, j.Lost())
	}
	if page, err := j.Calls(t.Context(), Filter{Before: "d-old", Limit: 9}); err != nil || len(page) != 2 || page[0].CallID != "c-revised" {
		t.Errorf("before a removed call come %d (%v)", len(page), err)
	}

	j.AddCursor("gone", Cursor{Seq: j.Last()})
	j.AddCursor("hook", Cursor{Seq: j.Last()})
	sweepDay(t, j)
	holds(t, j, "b-aside c-revised e-open f-owed") // a crash would have brought the old cursors back
	sweepDay(t, j)
	holds(t, j, "c-revised e-open")
}

func TestACallThatIsRevisedDuringASweepStays(t *testing.T) {
	j := open(t, t.TempDir())
	r := addCall(t, j, "a", 0, call.Ended)
	runFor(t, j, 2*day)
	removed, err := j.Sweep(t.Context(), Retention{Age: day, Discard: func(string) error { return nil }, InTurn: func(step func()) {
		r.Revision++
		add(t, j, r)
		step()
	}})
	if holds(t, j, "a"); removed != 0 || err != nil {
		t.Errorf("it removed %d (%v)", removed, err)
	}
}

func TestACallStaysUntilItsRecordingGoes(t *testing.T) {
	j := open(t, t.TempDir())
	addCall(t, j, "a", 0, call.Ended)
	runFor(t, j, 2*day)
	_, err := j.Sweep(t.Context(), Retention{Age: day, InTurn: func(step func()) { step() }, Discard: func(string) error { return os.ErrPermission }})
	if holds(t, j, "a"); !errors.Is(err, os.ErrPermission) {
		t.Errorf("the error is %v", err)
	}
}

func TestNoPlaceIsGivenTwiceOnceAllIsRemoved(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	addCall(t, j, "a", 0, call.Ended)
	runFor(t, j, 2*day)
	lastID := Events{j}.Last()
	sweepDay(t, j)
	holds(t, j, "")
	runFor(t, j, 0)
	must(t, j.Close())

	j = open(t, dir)
	addCall(t, j, "b", 1, call.Ended)
	must(t, j.Commit())
	sweepDay(t, j)
	holds(t, j, "b")
	for _, after := range []int64{0, lastID - 1, lastID} {
		next, _, err := Events{j}.After(t.Context(), after)
		if err != nil || len(next) != 2 || next[0].Seq <= lastID || j.Last() != 4 {
			t.Errorf("after %d come %v (%v), and the last place is %d", after, next, err, j.Last())
		}
	}
}

func TestAgeIsTheTimeThatTheDaemonHasRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		j := open(t, dir)
		run := func(d time.Duration) {
			for range d / markInterval {
				time.Sleep(markInterval)
				must(t, j.Commit())
			}
			sweepDay(t, j)
		}
		addCall(t, j, "a", -24*365*40, call.Ended)
		run(day / 2)
		must(t, j.Close())

		time.Sleep(20 * 365 * day) // or the date has leapt, which looks the same
		j = open(t, dir)
		run(day / 2)
		holds(t, j, "a")
		run(markInterval)
		holds(t, j, "")
	})
}

func TestASweepGivesWayToALongRead(t *testing.T) {
	j := open(t, t.TempDir())
	addCall(t, j, "a", 0, call.Ended)
	must(t, j.Commit())
	rows, err := j.db.Load().Query(`SELECT seq FROM revisions`)
	must(t, err)
	defer rows.Close()
	rows.Next()
	runFor(t, j, 2*day)
	_, err = j.Sweep(t.Context(), Retention{Age: day, InTurn: func(step func()) { step() }, Discard: func(string) error { return nil }})
	if !errors.Is(err, ErrLater) {
		t.Errorf("the error is %v", err)
	}
	must(t, errors.Join(rows.Err(), rows.Close()))
	sweepDay(t, j)
	holds(t, j, "")
}

func TestRemovedCallersLeaveTheFilesWhichStopGrowing(t *testing.T) {
	const days, callsADay = 4, 1000
	dir, random := t.TempDir(), rand.New(rand.NewPCG(9, 11))
	j, sizes, aside := open(t, dir), []int{}, []string{}
	for today := range days {
		kept := map[string]bool{}
		for i := range callsADay {
			r := call.Record{ID: fmt.Sprintf("%d-%04d", today, i), Revision: 1, State: call.Active, StartedAt: noon.Add(time.Duration(today*callsADay+i) * time.Hour)}
			r.Caller.Callback = fmt.Sprintf("%03d55501%02d#%s", 200+random.IntN(800), random.IntN(100), r.ID)
			r.Warnings = []string{strings.Repeat("x", random.IntN(3000))}
			j.AddInput(Input{At: r.StartedAt, Source: "ali/cpe", Bytes: []byte(r.Caller.Callback + strings.Repeat(" ", random.IntN(500)))})
			add(t, j, r)
			r.Revision, r.State = 2, call.Ended
			if add(t, j, r); today == 0 && i%50 == 0 {
				aside = append(aside, fmt.Sprintf("%q: {}", r.ID))
			}
			kept[r.ID] = true
		}
		j.AddCursor("hook", Cursor{j.pending.lastSeq, []byte(`{"refused": {` + strings.Join(aside, ",") + `}}`)})
		runFor(t, j, day-time.Minute)
		sweepDay(t, j)

		var content []byte
		for _, side := range []string{"", "-wal", "-shm"} {
			part, err := os.ReadFile(filepath.Join(dir, FileName+side))
			must(t, err)
			content = append(content, part...)
		}
		var left []string
		for _, part := range bytes.Split(content, []byte("#"))[1:] {
			id := string(part[:min(len(part), 6)])
			if isID.MatchString(id) && !kept[id] && !slices.Contains(aside, fmt.Sprintf("%q: {}", id)) {
				left = append(left, id)
			}
		}
		if sizes = append(sizes, len(content)); len(left) > 0 {
			t.Errorf("on day %d the files have the numbers of %d removed calls: %.200s", today, len(left), fmt.Sprint(left))
		}
	}
	var verdict string
	if must(t, j.db.Load().QueryRow(`PRAGMA integrity_check`).Scan(&verdict)); verdict != "ok" {
		t.Error(verdict)
	}
	if sizes[days-1] > sizes[2]*105/100 {
		t.Errorf("the files grow: %v", sizes)
	}
}

var isID = regexp.MustCompile(`^\d-\d{4}$`)
