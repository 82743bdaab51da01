package journal

import (
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// connect opens one connection for writing.
func connect(path, options string) (*sql.DB, error) {
	if err := create(path); err != nil {
		return nil, err
	}
	return dial(path, options, 1)
}

// create makes a file if there is none. SQLite would make it readable by all, and its side files take the same mode.
// An existing file is left unopened, since closing it would drop this process's locks on it.
func create(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return explain(err)
	}
	return nil
}

// makePrivate closes to others any of the journal's files that a copy by hand has left open to them.
func makePrivate(dir string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has an alarm of its own
	for _, entry := range entries {
		if name := entry.Name(); name == LockName || strings.HasPrefix(name, FileName) {
			if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0 {
				_ = os.Chmod(filepath.Join(dir, name), info.Mode().Perm()&0o700) // no reason to take no calls
			}
		}
	}
}

func dial(path, options string, connections int) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}
