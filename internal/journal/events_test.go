package journal

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spillway/internal/call"
)

// runWith opens a journal and stores a call for each letter.
func runWith(t *testing.T, dir, letters string) *Journal {
	t.Helper()
	j := open(t, dir)
	for id := range strings.SplitSeq(letters, "") {
		add(t, j, call.Record{ID: id, Revision: 1, State: call.Ended})
	}
	must(t, j.Commit())
	return j
}

func follow(t *testing.T, j *Journal, id int64) (letters string, last int64) {
	t.Helper()
	revisions, _, err := Events{j}.After(t.Context(), id)
	must(t, err)
	for _, r := range revisions {
		letters, id = letters+r.CallID, r.Seq
	}
	return letters, id
}

func TestEventsSkipNothingWhateverBecomesOfTheJournal(t *testing.T) {
	for name, change := range map[string]func(path string, backup []byte) error{
		"kept":     func(string, []byte) error { return nil },
		"removed":  func(path string, _ []byte) error { return os.Remove(path) },
		"restored": func(path string, backup []byte) error { return os.WriteFile(path, backup, 0o600) },
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, FileName)
			must(t, runWith(t, dir, "ab").Close())
			backup, err := os.ReadFile(path)
			must(t, err)
			j := runWith(t, dir, "cd")
			all, had := follow(t, j, 0)
			if all != "abcd" || had != (Events{j}).Last() {
				t.Errorf("the events are %s, up to %d", all, had)
			}
			must(t, j.Close())

			must(t, change(path, backup))
			must(t, runWith(t, dir, "").Close())
			must(t, runWith(t, dir, "vwx").Close())
			if got, _ := follow(t, runWith(t, dir, "yz"), had); got != "vwxyz" {
				t.Errorf("the client goes on with %s", got)
			}
		})
	}
}
