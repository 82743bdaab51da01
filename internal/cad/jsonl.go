package cad

import (
	"context"
	"os"
	"path/filepath"

	"spillway/internal/journal"
)

// jsonl appends a line to a file for each revision.
type jsonl struct {
	path   string
	file   *os.File
	opened os.FileInfo
	lines  []byte
}

func (j *jsonl) Send(_ context.Context, revisions []journal.Revision) error {
	j.lines = j.lines[:0]
	if err := j.open(); err != nil {
		return err
	}
	for _, r := range revisions {
		j.lines = append(append(j.lines, r.JSON...), '\n')
	}
	if _, err := j.file.Write(j.lines); err != nil {
		_ = j.Close() // opening it again finds any torn line
		return err
	}
	return nil
}

// open makes sure that the file in hand is the one at the path, which log rotation may have moved.
func (j *jsonl) open() error {
	if j.file != nil {
		if now, err := os.Stat(j.path); err == nil && os.SameFile(now, j.opened) {
			return nil
		}
		if err := j.Close(); err != nil {
			return err
		}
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
func (j *jsonl) endsMidLine() bool {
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

func (j *jsonl) Settle() error {
	if j.file == nil || !j.opened.Mode().IsRegular() { // a pipe cannot be synced
		return nil
	}
	return j.file.Sync()
}

func (j *jsonl) Close() error {
	if j.file == nil {
		return nil
	}
	err := j.Settle()
	j.file.Close()
	j.file = nil
	return err
}
