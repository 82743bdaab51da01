package journal

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"spillway/internal/call"
)

// crashed returns the files as a crash would leave them after 20 commits, in a log that has been reused.
func crashed(t *testing.T) (db, log []byte, end int) {
	t.Helper()
	j := open(t, t.TempDir())
	j.AddCursor("log", Cursor{})
	j.AddInput(Input{Bytes: make([]byte, 2<<20)})
	must(t, j.Commit())
	var busy, frames, moved int
	must(t, j.disk.writer.QueryRow(`PRAGMA wal_checkpoint(RESTART)`).Scan(&busy, &frames, &moved))
	for i := range 20 {
		add(t, j, call.Record{ID: fmt.Sprint(i), Revision: 1, State: call.Ended})
		must(t, j.Commit())
	}
	db, err := os.ReadFile(j.disk.path)
	must(t, err)
	log, err = os.ReadFile(j.disk.path + "-wal")
	must(t, err)
	must(t, j.disk.writer.QueryRow(`PRAGMA wal_checkpoint`).Scan(&busy, &frames, &moved))
	return db, log, logHeaderSize + frames*(frameHeaderSize+4096)
}

func TestCommitsLostFromTheLogRaiseAnAlarm(t *testing.T) {
	db, log, end := crashed(t)
	spoilt := func(at int) []byte {
		log := bytes.Clone(log)
		copy(log[at:], "sixteen bad byte")
		return log
	}
	for name, tc := range map[string]struct {
		db, log []byte
		damaged bool
		least   int
	}{
		"a crash":                {db, log, false, 20},
		"a crash in a commit":    {db, log[:end-100], false, 19},
		"a power cut in one":     {db, spoilt(end - 5000), false, 19},
		"damage past the end":    {db, spoilt(end + 5000), false, 20},
		"a bad header":           {db, spoilt(0), true, 0},
		"a bad salt":             {db, spoilt(16), true, 0},
		"a bad frame":            {db, spoilt(end / 2), true, 8},
		"a database that is cut": {[]byte{}, log, true, 0},
		"no database":            {nil, log, true, 0},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if tc.db != nil {
				must(t, os.WriteFile(filepath.Join(dir, FileName), tc.db, 0o600))
			}
			must(t, os.WriteFile(filepath.Join(dir, FileName+"-wal"), tc.log, 0o600))
			j := open(t, dir)
			must(t, j.Commit())
			if left := len(drain(t, j, 0)); left < tc.least || (j.Damaged() != nil) != tc.damaged {
				t.Fatalf("%d revisions are left, under %v", left, j.Damaged())
			}
			if kept, _ := os.ReadFile(filepath.Join(dir, j.disk.keptFile()+"-wal")); tc.damaged && !bytes.Equal(kept, tc.log) {
				t.Errorf("%d of the log's %d bytes were kept", len(kept), len(tc.log))
			}
		})
	}
}
