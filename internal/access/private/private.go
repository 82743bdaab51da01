// Package private writes files that only the daemon's user can read, whoever runs the command.
package private

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Folder makes a folder if there is none.
func Folder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(dir)
	if parent != dir {
		if err := Folder(parent); err != nil {
			return err
		}
	}
	if err := os.Mkdir(dir, 0o700); errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	made, err := os.OpenFile(dir, os.O_RDONLY|noFollow, 0)
	if err != nil {
		return err
	}
	defer made.Close()
	return giveAway(made, parent)
}

// Open opens a file to read and to append to, and makes it if there is none.
func Open(path string) (*os.File, error) {
	const flags = os.O_RDWR | os.O_APPEND | noFollow
	file, err := os.OpenFile(path, flags|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return os.OpenFile(path, flags, 0)
	} else if err != nil {
		return nil, err
	}
	if err := giveAway(file, filepath.Dir(path)); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// Replace writes a file so that a reader, or a crash, finds all of the old one or all of the new.
func Replace(path string, content []byte) error {
	dir := filepath.Dir(path)
	file, err := os.CreateTemp(dir, "."+filepath.Base(path)+"-")
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, giveAway(file, dir, path), file.Sync(), file.Close()); err == nil {
		err = rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // Windows cannot, and need not
		folder.Close()
	}
	return nil
}

// Lock waits until no other process holds a lock file. The system frees it if the holder dies.
func Lock(path string) (unlock func(), err error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	if err := lock(file); err != nil {
		file.Close()
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	return func() { file.Close() }, nil
}
