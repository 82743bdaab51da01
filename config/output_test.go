package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOutputMayNotWriteToSpillwaysOwnFiles(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	check := func(dataDir, path, want string) {
		t.Helper()
		text := fmt.Sprintf("data_dir: '%s'\ncad: [{name: a, type: jsonl, path: '%s'}]", dataDir, path)
		if err := os.WriteFile("site.yaml", []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load("site.yaml"); (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s with %s: got %v, want %q", path, dataDir, err, want)
		}
	}
	const itself, access = "site.yaml:2: cad[0].path is the configuration itself", "site.yaml:2: cad[0].path is a file of the users"
	check("data", "site.yaml", itself)
	check("data", filepath.Join(dir, "site.yaml"), itself)
	check("data", "data/users.json", access)
	check("data", "data/users.lock", access)
	check("data", "data/sessions.json", access)
	check("data", filepath.Join(dir, "data", "audit.jsonl"), access)
	check(filepath.Join(dir, "data"), "data/journal.db", "is a file of the journal")
	check("data", "data/calls.jsonl", "")
	check("data", "audit.jsonl", "")
	if os.Symlink(dir, "link") == nil { // on Windows that takes a privilege
		check("data", "link/site.yaml", itself)
		check(".", "link/users.json", access)
	}
}
