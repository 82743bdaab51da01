package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAProgramsBareNameIsAFileOfThisFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("built-here", []byte("#!/bin/sh\necho $1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if out, err := (&release{program: "built-here"}).spillway("hello"); string(out) != "hello\n" {
		t.Errorf("got %q (%v)", out, err)
	}
}

func TestModesChangeOnlyWithinTheStage(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("tmp/stage", 0o700); err != nil {
		t.Fatal(err)
	}
	r := release{stage: "./tmp/stage"} // os.MkdirTemp does not clean TMPDIR
	if err := r.put(filepath.Join("manual", "docs", "a.md"), nil); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]os.FileMode{"tmp": 0o700, "tmp/stage/manual": 0o755, "tmp/stage/manual/docs/a.md": 0o644} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s is not %v: %v", path, want, err)
		}
	}
}
