package journal

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// damagedMark is in the name under which a damaged journal is kept.
const damagedMark = ".damaged-"

// disk is the journal's files, as its writer has them.
type disk struct {
	dir, path string
	folder    *os.File // locked; nil where the system cannot
	lock      *sql.DB
	lockFile  os.FileInfo
	writer    *sql.DB // nil while it cannot be opened
	insert    statements
	file      os.FileInfo

	doomed    bool // the file is damaged, and has yet to be moved away
	isStrange bool // this run began without it, so its revisions are numbered otherwise
}

// mistake is a failure that waiting will not mend.
type mistake struct{ error }

func codeOf(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

var errUnreadable = errors.New("a stored record cannot be read")

func isDamage(err error) bool {
	return codeOf(err) == sqlite3.SQLITE_CORRUPT || codeOf(err) == sqlite3.SQLITE_NOTADB || errors.Is(err, errUnreadable)
}

// isPassing reports whether the same connection will work once the cause has gone.
func isPassing(err error) bool {
	return codeOf(err) == sqlite3.SQLITE_FULL || codeOf(err) == sqlite3.SQLITE_BUSY
}

// mended is what came of opening the disk afresh.
type mended struct {
	err error
	salvage
}

// mend opens the files again. With replace, the journal is moved aside and a new one is given all
// that can still be read of it after floor.
func (d *disk) mend(readers *Reader, replace bool, floor int64) (m mended) {
	_ = d.closeWriter() // it has failed already
	if m.err = d.takeLock(); m.err != nil {
		d.doomed = d.doomed || replace
		return m
	}
	if d.file == nil && hasLostCommits(d.path) {
		replace = true
		_ = create(d.path) // so that a log with no database is kept under an alarm too
	}
	found, missing := os.Stat(d.path)
	kept := ""
	if d.doomed = d.doomed || replace || d.isStrange && missing == nil && found.Size() > 0; d.doomed {
		_ = readers.Close()
		if kept, m.err = d.moveAside(); m.err != nil {
			return m
		}
		d.doomed = false
	}
	if d.file == nil { // the side files that a reader has opened alone are read-only to the whole process
		_ = readers.Close()
	}
	if m.err = d.openWriter(); m.err != nil {
		if d.file == nil && !d.isStrange && !isDamage(m.err) {
			_ = readers.open(d.path) // as far as it can still be read
		}
		return m
	}
	if kept != "" && !d.isStrange {
		m.salvage = d.salvage(kept, floor)
	}
	d.isStrange, m.err = false, readers.open(d.path)
	return m
}

var errInUse = mistake{errors.New("another Spillway is using this folder: stop it, or choose another data_dir")}

// takeLock keeps other daemons out of the folder that is now at the path.
func (d *disk) takeLock() (err error) {
	if err := os.MkdirAll(d.dir, 0o700); err != nil {
		return explain(err)
	}
	held, _ := d.folder.Stat() // neither is the same as any file if it fails
	if now, _ := os.Stat(d.dir); !os.SameFile(now, held) {
		d.folder.Close()
		if d.folder, err = lockFolder(d.dir); err != nil {
			return err
		}
	}
	return d.takeLockFile()
}

// takeLockFile holds SQLite's own lock on an empty database: it works on every system, and dies with the process.
func (d *disk) takeLockFile() (err error) {
	path := filepath.Join(d.dir, "lock")
	if now, err := os.Stat(path); d.lock != nil && err == nil && os.SameFile(now, d.lockFile) {
		return nil
	}
	if d.lock != nil { // the folder has been removed, or another disk mounted on it
		_ = d.lock.Close()
		d.lock = nil
	}
	db, err := connect(path, "_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(OFF)")
	if err != nil {
		return err
	}
	if _, err = db.Exec(`SELECT 1 FROM sqlite_schema; BEGIN EXCLUSIVE; COMMIT`); err == nil {
		d.lock = db
		d.lockFile, err = os.Stat(path)
		return err
	}
	_ = db.Close()
	switch {
	case codeOf(err) == sqlite3.SQLITE_BUSY:
		return errInUse
	case isDamage(err) && os.Truncate(path, 0) == nil: // it holds nothing
		return d.takeLockFile()
	}
	if file, denied := os.Open(path); errors.Is(denied, fs.ErrPermission) {
		return mistake{errors.New("the folder is another user's: run as that user, or choose another data_dir")}
	} else if denied == nil {
		file.Close()
	}
	return fmt.Errorf("%s cannot be locked: %s", d.dir, err.Error())
}

func explain(err error) error {
	if errors.Is(err, syscall.ENOTDIR) {
		return mistake{fmt.Errorf("%w: set data_dir to a folder", err)}
	}
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w: set data_dir to a folder that this user can write", err)
	}
	return err
}

func (d *disk) openWriter() (err error) {
	if d.writer, err = connect(d.path, "_pragma=synchronous(FULL)&_pragma=busy_timeout(200)&_txlock=immediate"); err != nil {
		return err
	}
	if err = migrate(d.writer, migrations); err == nil {
		err = d.insert.prepare(d.writer)
	}
	if err == nil { // SQLite opens a read-only file without a word
		_, err = d.writer.Exec(`DELETE FROM cursors WHERE 0`)
	}
	if err == nil {
		d.file, err = os.Stat(d.path)
	}
	if err != nil {
		_ = d.closeWriter()
	}
	return err
}

// isDisplaced reports whether the file in hand is no longer the one at the path, so that what is written to it is lost.
func (d *disk) isDisplaced() bool {
	now, err := os.Stat(d.path)
	return d.writer != nil && (errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(now, d.file))
}

// isOverwritten looks at the files afresh. SQLite writes from its cache, and would add to a ruined
// log for ever without a word.
func (d *disk) isOverwritten() bool {
	if d.writer == nil {
		return false
	}
	if log, err := os.Open(d.path + "-wal"); err == nil { // it holds none of SQLite's locks, which a close would drop
		defer log.Close()
		var magic [4]byte
		if _, err := log.ReadAt(magic[:], 0); err == nil && string(magic[:3]) != logMagic {
			return true
		}
	}
	db, err := dialReading(d.path, "")
	if err == nil {
		_, err = db.Exec(`SELECT max(seq) FROM revisions; SELECT max(seq) FROM calls; SELECT count(*) FROM cursors`)
		_ = db.Close()
	}
	return isDamage(err)
}

// moveAside returns the new path of the journal, or nothing if there was none.
func (d *disk) moveAside() (kept string, err error) {
	kept = d.path + damagedMark + time.Now().UTC().Format("20060102T150405.000Z")
	for _, side := range []string{"-shm", "-wal", ""} {
		if err = os.Rename(d.path+side, kept+side); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("the journal is damaged, and cannot be moved aside: %w", err)
		}
	}
	if err != nil {
		return "", nil //nolint:nilerr // it has been removed
	}
	return kept, nil
}

// keptFile returns the name of a damaged journal that is still in the folder, if there is one.
func (d *disk) keptFile() string {
	entries, _ := os.ReadDir(d.dir) // a folder that cannot be read has an alarm of its own
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, FileName+damagedMark) && strings.HasSuffix(name, "Z") {
			return name
		}
	}
	return ""
}

func (d *disk) closeWriter() (err error) {
	if d.writer != nil {
		err, d.writer = d.writer.Close(), nil
	}
	return err
}

func (d *disk) close() error {
	err := d.closeWriter()
	if d.lock != nil {
		err, d.lock = errors.Join(err, d.lock.Close()), nil
	}
	if d.folder != nil {
		err, d.folder = errors.Join(err, d.folder.Close()), nil
	}
	return err
}
