package journal

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *Journal {
	t.Helper()
	j, err := Open(dir)
	must(t, err)
	t.Cleanup(func() { _ = j.Close() })
	return j
}

func add(t *testing.T, j *Journal, r call.Record) {
	t.Helper()
	must(t, j.AddChange(call.Change{Record: &r, Memo: &call.Memo{Link: "cpe"}, Revised: true}))
}

// drain returns the sequence numbers of all revisions after seq.
func drain(t *testing.T, j *Journal, seq int64) (seqs []int64) {
	t.Helper()
	for {
		revisions, _, err := j.After(t.Context(), seq)
		if must(t, err); len(revisions) == 0 {
			return seqs
		}
		for _, r := range revisions {
			seqs, seq = append(seqs, r.Seq), r.Seq
		}
	}
}

func TestAllSurvivesReopening(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data #1 100%")
	j := open(t, dir)
	at := time.Date(2026, 3, 9, 10, 0, 0, 123, time.UTC)
	stillOpen := call.Record{ID: "a", Revision: 1, State: call.Active, Facts: call.Facts{ESN: "00311"}}
	j.AddInput(Input{At: at, Source: "ali/cpe", Bytes: []byte("\x02\xff\x00")})
	add(t, j, stillOpen)
	add(t, j, call.Record{ID: "b", Revision: 1, State: call.Active})
	add(t, j, call.Record{ID: "b", Revision: 2, State: call.Ended})
	memo := call.Memo{Link: "cpe", Shown: true, HeardAt: at, Stamp: time.Date(0, 3, 9, 10, 0, 0, 0, time.UTC)}
	must(t, j.AddChange(call.Change{Record: &stillOpen, Memo: &memo}))
	j.AddCursor("log", Cursor{2, []byte("{}")})
	must(t, j.Commit())
	must(t, j.Close())

	j = open(t, dir)
	restored := j.Restored()
	if diff := cmp.Diff(call.Restart{{Record: stillOpen, Memo: memo}}, restored); diff != "" {
		t.Error(diff)
	}
	var nanos int64
	var raw []byte
	must(t, j.db.Load().QueryRow(`SELECT at, bytes FROM inputs WHERE source = 'ali/cpe'`).Scan(&nanos, &raw))
	if nanos != at.UnixNano() || string(raw) != "\x02\xff\x00" {
		t.Errorf("the input is %q at %d", raw, nanos)
	}
	if got := fmt.Sprint(j.Cursor("log")) + ", " + fmt.Sprint(j.Cursor("new")); got != "{2 [123 125]} true, {3 []} false" {
		t.Errorf("cursors are %s", got)
	}
	if got := drain(t, j, 1); !slices.Equal(got, []int64{2, 3}) {
		t.Errorf("after 1 come %v", got)
	}

	var mode string
	var synchronous int
	must(t, j.disk.writer.QueryRow(`SELECT * FROM pragma_journal_mode, pragma_synchronous`).Scan(&mode, &synchronous))
	if mode != "wal" || synchronous != 2 {
		t.Errorf("journal mode %s, synchronous %d", mode, synchronous)
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, _ := entry.Info(); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %v", entry.Name(), info.Mode())
		}
	}
}

func TestOutputOutOfUseIsForgottenOnlyIfOwedNothing(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	add(t, j, call.Record{ID: "a", Revision: 1})
	for output, seq := range map[string]int64{"used": 0, "renamed": 0, "done": 1} {
		j.AddCursor(output, Cursor{Seq: seq})
	}
	for _, want := range []string{"map[renamed:1]", "map[renamed:2]"} {
		must(t, j.Commit())
		must(t, j.Close())
		j = open(t, dir)
		if owed := fmt.Sprint(j.Retire([]string{"used"})); owed != want {
			t.Errorf("got %s, want %s", owed, want)
		}
		add(t, j, call.Record{ID: want, Revision: 1})
	}
}

func TestNoControlIsLeftBare(t *testing.T) {
	j := open(t, t.TempDir())
	add(t, j, call.Record{ID: "a", Revision: 1, Facts: call.Facts{Comments: "\x1b\u009b\u202eé"}})
	must(t, j.Commit())
	if got := j.Live()[0].JSON; !bytes.Contains(got, []byte(`"\u001b\u009b\u202eé"`)) {
		t.Errorf("the record is %q", got)
	}
}

func TestOutputFarBehindGetsEveryRevisionInOrder(t *testing.T) {
	j := open(t, t.TempDir())
	var want []int64
	for i := range 1000 {
		add(t, j, call.Record{ID: fmt.Sprint(i), Revision: 1, Facts: call.Facts{Raw: strings.Repeat("x", 5000)}})
		want = append(want, int64(i+1))
	}
	must(t, j.Commit())
	if got := drain(t, j, 0); !slices.Equal(got, want) || j.feed.size > recentBytes {
		t.Errorf("%d revisions, with %d bytes in memory", len(got), j.feed.size)
	}
}

func TestFullDiskDelaysNoRevisionAndLosesNone(t *testing.T) {
	j := open(t, t.TempDir())
	_, err := j.disk.writer.Exec(`PRAGMA max_page_count = 1`)
	must(t, err)
	add(t, j, call.Record{ID: "a", Revision: 1, Facts: call.Facts{Raw: strings.Repeat("x", 50000)}})
	if err := j.Commit(); err == nil || !strings.Contains(err.Error(), "full") {
		t.Fatalf("a commit to a full disk gives %v", err)
	}
	if got := drain(t, j, 0); len(got) != 1 {
		t.Errorf("outputs got %v", got)
	}

	_, err = j.disk.writer.Exec(`PRAGMA max_page_count = 1000000`)
	must(t, err)
	must(t, j.Flush())
	if _, found, err := j.Call(t.Context(), "a"); !found || err != nil {
		t.Errorf("with room again, the call is stored: %v, %v", found, err)
	}
}

func TestMigration(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	add(t, j, call.Record{ID: "a", Revision: 1})
	must(t, j.Commit())
	format := func() int {
		n, err := formatOf(j.disk.writer, 99)
		must(t, err)
		return n
	}

	const step = `ALTER TABLE calls ADD COLUMN later TEXT NOT NULL DEFAULT 'x';`
	if err := migrate(j.disk.writer, slices.Concat(migrations, []string{step + `nonsense`})); err == nil || format() != len(migrations) {
		t.Fatalf("a step that fails gives %v and format %d", err, format())
	}
	must(t, migrate(j.disk.writer, slices.Concat(migrations, []string{step})))
	var kept int
	must(t, j.disk.writer.QueryRow(`SELECT count(*) FROM calls WHERE later = 'x'`).Scan(&kept))
	if kept != 1 || format() != len(migrations)+1 {
		t.Errorf("%d calls in format %d", kept, format())
	}

	must(t, j.Close())
	before, _ := os.ReadFile(filepath.Join(dir, FileName))
	_, err := Open(dir)
	after, _ := os.ReadFile(filepath.Join(dir, FileName))
	if err == nil || !strings.Contains(err.Error(), "run a newer Spillway") || !bytes.Equal(before, after) {
		t.Errorf("a newer format gives %v; untouched: %v", err, bytes.Equal(before, after))
	}
}

func TestRefusals(t *testing.T) {
	for want, prepare := range map[string]func(dir string){
		"another Spillway": func(dir string) { open(t, dir) },
		"another program's": func(dir string) {
			db, err := connect(filepath.Join(dir, FileName), "")
			must(t, err)
			_, err = db.Exec(`CREATE TABLE theirs (x)`)
			must(t, err)
			must(t, db.Close())
		},
	} {
		dir := t.TempDir()
		prepare(dir)
		if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
