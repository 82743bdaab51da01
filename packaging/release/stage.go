package main

import (
	"io/fs"
	"os"
	"path/filepath"

	"spillway/internal/service"
)

// manual keeps its places from the checkout, so that the links between its pages hold.
var manual = []string{"README.md", "docs", "schema", "config/sample.yaml", "packaging/kamailio", "packaging/prometheus"}

func (r *release) fillStage() error {
	for _, shell := range []string{"bash", "zsh", "fish"} {
		script, err := r.spillway("completion", shell)
		if err == nil {
			err = r.put(shell, script)
		}
		if err != nil {
			return err
		}
	}
	for _, part := range manual {
		if err := filepath.WalkDir(part, r.putPage); err != nil {
			return err
		}
	}
	return r.put("spillway.yaml", []byte(service.Starter("/var/lib/spillway")))
}

// spillway runs the program as built for this machine, which may be none of the targets.
func (r *release) spillway(args ...string) ([]byte, error) {
	if r.program != "" {
		program, err := filepath.Abs(r.program) // or a bare name would be looked for on the PATH
		if err != nil {
			return nil, err
		}
		return output(nil, program, args...)
	}
	return output([]string{"CGO_ENABLED=0"}, "go", append([]string{"run", "-trimpath", "./cmd/spillway"}, args...)...)
}

func (r *release) putPage(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() || filepath.Ext(path) == ".go" {
		return err
	}
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return r.put(filepath.Join("manual", path), page)
}

func (r *release) put(name string, content []byte) error {
	path := filepath.Join(r.stage, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(path, content, 0o644); err != nil {
		return err
	}
	// A package takes these modes, which must not follow the builder's umask.
	for folder := filepath.Dir(name); folder != "."; folder = filepath.Dir(folder) {
		if err := os.Chmod(filepath.Join(r.stage, folder), 0o755); err != nil {
			return err
		}
	}
	return os.Chmod(path, 0o644)
}
