// Package journal keeps raw input and every revision of every record in SQLite, and feeds the
// revisions to the outputs.
package journal

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// FileName is the journal's name in the data folder.
const FileName = "journal.db"

// Journal is an open journal. One goroutine adds to it and commits; any may read.
type Journal struct {
	Reader
	lock   *sql.DB
	writer *sql.DB
	insert statements

	pending pending
	feed    feed
}

// Open opens the journal in a data folder, creating or migrating it as needed, and locks the folder.
func Open(dir string) (*Journal, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("%w: set data_dir to a folder that this user can write", err)
	}
	j := &Journal{}
	path := filepath.Join(dir, FileName)
	if err := j.open(dir, path); err != nil {
		_ = j.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return j, nil
}

func (j *Journal) open(dir, path string) (err error) {
	if j.lock, err = lock(filepath.Join(dir, "lock")); err != nil {
		return err
	}
	if j.writer, err = connect(path, "_pragma=synchronous(FULL)&_pragma=busy_timeout(200)&_txlock=immediate"); err != nil {
		return err
	}
	if err = migrate(j.writer, migrations); err != nil {
		return err
	}
	if err = j.insert.prepare(j.writer); err != nil {
		return err
	}
	if err = j.Reader.open(path); err != nil {
		return err
	}
	j.feed.wake = make(chan struct{})
	err = j.writer.QueryRow(`SELECT coalesce(max(seq), 0) FROM revisions`).Scan(&j.feed.last)
	j.pending.lastSeq = j.feed.last
	return err
}

// lock holds SQLite's own lock on an empty database: it works on every system, and dies with the process.
func lock(path string) (*sql.DB, error) {
	db, err := connect(path, "_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(OFF)")
	if err != nil {
		return nil, err
	}
	_, err = db.Exec(`BEGIN EXCLUSIVE; COMMIT`)
	if failure, ok := errors.AsType[*sqlite.Error](err); ok && failure.Code() == sqlite3.SQLITE_BUSY {
		err = errors.New("another Spillway is using this folder: stop it, or choose another data_dir")
	}
	return db, err
}

// connect opens one connection for writing.
func connect(path, options string) (*sql.DB, error) {
	// SQLite would make a new file readable by all, and its side files take the same mode.
	// An existing file is left unopened, since closing it would drop this process's locks on it.
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		file.Close()
	} else if !errors.Is(err, os.ErrExist) {
		return nil, fmt.Errorf("%w: set data_dir to a folder that this user can write", errors.Unwrap(err))
	}
	return dial(path, options, 1)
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

// Close closes the journal. What has not been committed is lost.
func (j *Journal) Close() (err error) {
	for _, db := range []*sql.DB{j.db, j.writer, j.lock} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	return err
}
