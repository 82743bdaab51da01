package journal

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
)

// backlog leaves a journal with an open call, and then 3000 ended ones that an output is still owed.
func backlog(t *testing.T) (dir, path string) {
	t.Helper()
	dir = t.TempDir()
	j := open(t, dir)
	add(t, j, call.Record{ID: "open", Revision: 1, State: call.Active})
	j.AddCursor("log", Cursor{Seq: 1})
	for i := range 3000 {
		add(t, j, call.Record{ID: fmt.Sprint("call-", i), Revision: 1, State: call.Ended, Facts: call.Facts{Raw: fmt.Sprintf("spill %d %1000s", i, "")}})
	}
	must(t, j.Commit())
	must(t, j.Close())
	return dir, filepath.Join(dir, FileName)
}

func spoil(t *testing.T, path string, change func(content []byte)) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	change(content)
	must(t, os.WriteFile(path, content, 0o600))
	return content
}

func TestJunkIsKeptAndANewJournalBegun(t *testing.T) {
	dir, path := backlog(t)
	junk := spoil(t, path, func(content []byte) { copy(content, bytes.Repeat([]byte("junk"), 1024)) })
	spoil(t, filepath.Join(dir, "lock"), func(content []byte) { copy(content, "junk") })
	j := open(t, dir)
	add(t, j, call.Record{ID: "new", Revision: 1})
	must(t, j.Commit())
	kept := filepath.Join(dir, j.disk.keptFile())
	if content, _ := os.ReadFile(kept); !bytes.Equal(content, junk) || j.Damaged() == nil {
		t.Errorf("%d of %d bytes were kept, under %v", len(content), len(junk), j.Damaged())
	}
	must(t, os.Remove(kept))
	j.watched = time.Time{}
	if must(t, j.Commit()); j.Damaged() != nil {
		t.Errorf("with the file gone there is still %v", j.Damaged())
	}
}

func TestDamageInTheBacklogCostsOnlyItsOwnPage(t *testing.T) {
	for name, change := range map[string]func(page []byte){
		"a page":   func(page []byte) { clear(page) },
		"a record": func(page []byte) { page[bytes.Index(page, []byte(`"raw":`))] = 0 },
		"a digit":  func(page []byte) { page[bytes.Index(page, []byte("spill 1500 "))+6] = '7' },
	} {
		t.Run(name, func(t *testing.T) {
			dir, path := backlog(t)
			spoil(t, path, func(content []byte) { change(content[bytes.Index(content, []byte("spill 1500 "))&^4095:][:4096]) })
			j := open(t, dir)
			for seq, err := int64(1), error(nil); err == nil; seq += batchLimit {
				if _, _, err = j.After(t.Context(), seq); seq > 3000 {
					t.Fatal("the damage was not found")
				}
			}
			add(t, j, call.Record{ID: "new", Revision: 1, State: call.Active})
			if err := j.Commit(); err == nil {
				t.Error("there is no alarm")
			}
			must(t, j.Flush())
			must(t, j.Close())

			j = open(t, dir)
			cursor, _ := j.Cursor("log")
			owed := drain(t, j, cursor.Seq)
			if len(owed) < 2995 || !slices.IsSorted(owed) || owed[len(owed)-1] != 3002 || len(j.Restored()) != 2 {
				t.Errorf("%d revisions are left, up to %d, and %d open calls", len(owed), owed[len(owed)-1], len(j.Live()))
			}
			for _, seq := range []int64{1, 3002} { // before the output has passed the gap, and after
				j.AddCursor("log", Cursor{Seq: seq})
				drain(t, j, 0)
				if lost := j.Lost()["log"]; lost == 0 || int(lost) != 3001-len(owed) {
					t.Errorf("%d are said to be lost, with %d left", lost, len(owed))
				}
			}
		})
	}
}

func TestChangedOpenCallIsNotRestoredAndCostsNoOther(t *testing.T) {
	dir := t.TempDir()
	j := open(t, dir)
	add(t, j, call.Record{ID: "a", Revision: 1, State: call.Active, Facts: call.Facts{Raw: "5 HERON POINT"}})
	add(t, j, call.Record{ID: "b", Revision: 1, State: call.Active})
	j.AddCursor("log", Cursor{Seq: 2})
	must(t, j.Commit())
	must(t, j.Close())
	spoil(t, j.disk.path, func(content []byte) { content[bytes.Index(content, []byte("5 HERON"))] = '7' })
	j = open(t, dir)
	must(t, j.Commit())
	if restored := j.Restored(); len(restored) != 1 || restored[0].Record.ID != "b" || j.Damaged() == nil {
		t.Errorf("%v is restored, under %v", restored, j.Damaged())
	}
}

func TestRemovedFolderIsMadeAgain(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be removed")
	}
	dir, _ := backlog(t)
	j := open(t, dir)
	must(t, os.RemoveAll(dir))
	add(t, j, call.Record{ID: "new", Revision: 1, State: call.Active})
	if err := j.Commit(); err == nil || !strings.Contains(err.Error(), "removed") {
		t.Errorf("a commit gives %v", err)
	}
	must(t, j.Flush())
	if _, err := Open(dir); err == nil {
		t.Error("the new folder is not locked")
	}
	if owed := drain(t, j, 1); len(owed) != 3001 || len(j.Lost()) > 0 {
		t.Errorf("%d revisions are left, and %v lost", len(owed), j.Lost())
	}
	must(t, j.Close())
	if restored := open(t, dir).Restored(); len(restored) != 2 {
		t.Errorf("%d open calls were stored", len(restored))
	}
}

func TestJournalThatComesToLightLateIsTakenOver(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a link needs a privilege")
	}
	mounted, _ := backlog(t)
	dir := filepath.Join(t.TempDir(), "data")
	must(t, os.Symlink(mounted+".late", dir))
	j := open(t, dir)
	add(t, j, call.Record{ID: "new", Revision: 1, State: call.Active})
	if j.Commit() == nil {
		t.Fatal("there is no alarm")
	}
	must(t, os.Rename(mounted, mounted+".late"))
	must(t, j.Flush())
	if owed, open := drain(t, j, 0), j.Restored(); len(owed) != 3002 || len(open) != 1 || open[0].Record.ID != "open" {
		t.Errorf("%d revisions are owed, and %d calls restored", len(owed), len(open))
	}
	if kept := fmt.Sprint(j.Damaged()); !strings.Contains(kept, earlierMark) || strings.Contains(kept, "damaged") {
		t.Errorf("the alarm is %s", kept)
	}
	must(t, j.Close())
	if restored := open(t, dir).Restored(); len(restored) != 2 {
		t.Errorf("%d open calls were stored", len(restored))
	}
}

func TestWhatOverflowsMemoryIsCountedAsLost(t *testing.T) {
	j := open(t, t.TempDir())
	j.AddCursor("slow", Cursor{})
	must(t, j.Commit())
	j.pending.failure, j.pending.failed = errDamaged, time.Now().Add(time.Hour)
	record := make([]byte, maxPendingBytes/4)
	for range 7 {
		j.pending.addRevision(Revision{JSON: record, index: &index{state: call.Ended}})
	}
	j.AddCursor("quick", Cursor{Seq: 6})
	_ = j.Commit()
	if owed, lost := drain(t, j, 0), fmt.Sprint(j.Lost()); len(owed) != 4 || lost != "map[slow:3]" {
		t.Errorf("%v are left, and %s lost", owed, lost)
	}
}

func TestFolderStaysLockedWithoutItsLockFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be removed")
	}
	dir := t.TempDir()
	open(t, dir)
	must(t, os.Remove(filepath.Join(dir, "lock")))
	if _, err := Open(dir); !errors.Is(err, errInUse) {
		t.Errorf("a second daemon gets %v", err)
	}
}

func TestCallsInMemoryCanBeAskedFor(t *testing.T) {
	j := open(t, t.TempDir())
	add(t, j, call.Record{ID: "a", Revision: 1, State: call.Active})
	add(t, j, call.Record{ID: "b", Revision: 1, State: call.Active})
	must(t, j.Commit())
	j.pending.failure, j.pending.failed = errDamaged, time.Now().Add(time.Hour)
	add(t, j, call.Record{ID: "b", Revision: 2, State: call.Ended})
	add(t, j, call.Record{ID: "c", Revision: 1, State: call.Active})
	add(t, j, call.Record{ID: "d", Revision: 1, State: call.Active})
	_ = j.Commit()

	tell := func(found []Revision, err error) (names string) {
		must(t, err)
		for _, r := range found {
			names += fmt.Sprint(r.CallID, r.Number, " ")
		}
		return names
	}
	for want, got := range map[string]string{
		"d1 c1 b2 a1 ": tell(j.Calls(t.Context(), Filter{Limit: 9})),
		"d1 c1 a1 ":    tell(j.Calls(t.Context(), Filter{Limit: 9, States: []call.State{call.Active}})),
		"c1 b2 ":       tell(j.Calls(t.Context(), Filter{Limit: 2, Before: "d"})),
		"a1 ":          tell(j.Calls(t.Context(), Filter{Limit: 2, Before: "b"})),
		"b1 b2 ":       tell(j.Revisions(t.Context(), "b", 0, 9)),
		"b2 ":          tell(j.Between(t.Context(), "b", 2, 9)),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestADiskThatHangsHoldsUpOneCommitOnly(t *testing.T) {
	for name, failsInTheEnd := range map[string]bool{"slow": false, "failing": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			j := open(t, dir)
			j.Patience = time.Millisecond
			held, err := j.disk.writer.Conn(t.Context()) // the writer has one, so its next write waits
			must(t, err)
			for seq, id := range []string{"first", "second"} {
				j.AddInput(Input{At: time.Now(), Source: "ali/cpe", Bytes: []byte(id)})
				add(t, j, call.Record{ID: id, Revision: 1})
				if err := j.Commit(); !errors.Is(err, errStalled) {
					t.Fatalf("the alarm is %v", err)
				}
				if owed := drain(t, j, 0); len(owed) != seq+1 {
					t.Fatalf("outputs get %v", owed)
				}
			}
			j.Patience = time.Hour
			_, err = held.ExecContext(t.Context(), fmt.Sprint("PRAGMA query_only = ", failsInTheEnd))
			must(t, errors.Join(err, held.Close(), j.Flush(), j.Close()))

			j = open(t, dir)
			var inputs string
			must(t, j.db.Load().QueryRow(`SELECT group_concat(bytes ORDER BY seq) FROM inputs`).Scan(&inputs))
			if owed := drain(t, j, 0); len(owed) != 2 || inputs != "first,second" {
				t.Errorf("the disk has revisions %v, and inputs %s", owed, inputs)
			}
		})
	}
}

func TestARetiredOutputHasLostNothing(t *testing.T) {
	j := open(t, t.TempDir())
	j.AddCursor("gone", Cursor{})
	add(t, j, call.Record{ID: "one", Revision: 1})
	must(t, j.Commit())
	j.AddCursor("gone", Cursor{Seq: 1})
	if owed := j.Retire(nil); len(owed)+len(j.Lost()) > 0 {
		t.Errorf("it is owed %v, and has lost %v", owed, j.Lost())
	}
}
