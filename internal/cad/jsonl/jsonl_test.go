package jsonl

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"spillway/internal/journal"
)

func TestJSONLinesSurvivesATornLineAndRotation(t *testing.T) {
	path := filepath.Join(t.TempDir(), "calls.jsonl")
	output := &appender{path: path}
	send := func(line string) error {
		return output.Send(t.Context(), []journal.Revision{{JSON: []byte(line)}}, func(journal.Revision, error) {})
	}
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
