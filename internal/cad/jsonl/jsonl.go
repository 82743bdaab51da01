// Package jsonl is the output that appends a line to a file for each revision.
package jsonl

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"spillway/internal/cad"
	"spillway/internal/journal"
)

// Settings name the file.
type Settings struct {
	Path string `key:"path" path:"yes"`
}

// Check implements [cad.Kind].
func (s *Settings) Check() []cad.Mistake {
	switch info, err := os.Stat(s.Path); {
	case s.Path == "":
		return []cad.Mistake{{Text: `has no path: add "path: calls.jsonl"`}}
	case err == nil && info.IsDir():
		return []cad.Mistake{{Key: "path", Text: "is a folder: name a file, like " + filepath.Join(s.Path, "calls.jsonl")}}
	}
	return nil
}

// Open implements [cad.Kind].
func (s *Settings) Open(cad.Site) (cad.Output, error) { return &appender{path: s.Path}, nil }

type appender struct {
	path     string
	file     *os.File
	opened   os.FileInfo
	lines    []byte
	written  bool  // since it was last synced
	unsynced error // of a file that has been closed since
}

func (j *appender) Send(_ context.Context, revisions []journal.Revision, receipt cad.Receipt) error {
	j.lines = j.lines[:0]
	if err := j.open(); err != nil {
		return err
	}
	for _, r := range revisions {
		j.lines = append(append(j.lines, r.JSON...), '\n')
	}
	if len(j.lines) == 0 {
		return nil
	}
	j.written = true
	if _, err := j.file.Write(j.lines); err != nil {
		j.unsynced = j.Close() // opening it again finds any torn line
		return err
	}
	for _, r := range revisions {
		receipt(r, nil)
	}
	return nil
}

// open makes sure that the file in hand is the one at the path, which log rotation may have moved.
func (j *appender) open() error {
	if j.file != nil {
		if now, err := os.Stat(j.path); err == nil && os.SameFile(now, j.opened) {
			return nil
		}
		j.unsynced = j.Close()
	}
	if err := os.MkdirAll(filepath.Dir(j.path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(j.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if j.opened, err = file.Stat(); err != nil {
		file.Close()
		return err
	}
	j.file = file
	if j.endsMidLine() {
		j.lines = append(j.lines, '\n')
	}
	return nil
}

// endsMidLine reports whether a crash or a full disk tore the last line, which must not spoil the next.
func (j *appender) endsMidLine() bool {
	if !j.opened.Mode().IsRegular() || j.opened.Size() == 0 {
		return false
	}
	file, err := os.Open(j.path)
	if err != nil {
		return false
	}
	defer file.Close()
	var last [1]byte
	_, err = file.ReadAt(last[:], j.opened.Size()-1)
	return err == nil && last[0] != '\n'
}

func (j *appender) Settle() ([]byte, error) {
	err := j.unsynced
	if j.file != nil && j.written && j.opened.Mode().IsRegular() { // a pipe cannot be synced
		err = cmp.Or(err, j.file.Sync())
	}
	j.written, j.unsynced = false, nil
	return nil, err
}

func (j *appender) Close() error {
	if j.file == nil {
		return nil
	}
	_, err := j.Settle()
	j.file.Close()
	j.file = nil
	return err
}
