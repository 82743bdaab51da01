package journal

import (
	"cmp"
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

// One of these is in the name under which a journal is kept when a new one takes its place.
const (
	damagedMark = ".damaged-"
	earlierMark = ".earlier-" // it came to light only after this run had begun without it
)

// writerPatienceMS is how long a commit waits for another program that is writing to the file.
const writerPatienceMS = "200"

// disk is the journal's files, as its writer has them.
type disk struct {
	dir, path string
	folder    *os.File // locked; nil where the system cannot
	lock      *sql.DB
	lockFile  os.FileInfo
	writer    *sql.DB // nil while it cannot be opened
	displaced *sql.DB // the only way left to a file that has been removed, until it is salvaged
	insert    statements
	file      os.FileInfo
	identity  int64 // the first epoch's shift, which a copy of this journal has too

	aside     string // the path of a journal that has been moved away, and has yet to be salvaged
	doomed    bool   // the file is damaged, and has yet to be moved away
	isStrange bool   // this run began without it, so its revisions are numbered otherwise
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
	if d.isDisplaced() {
		d.isStrange, replace = true, true
		if d.displaced == nil {
			d.displaced, d.writer = d.writer, nil
		}
	}
	_ = d.closeWriter() // it has failed already
	d.doomed = d.doomed || replace
	if m.err = d.takeLock(); m.err != nil {
		return m
	}
	makePrivate(d.dir)
	if m.err = d.makeWay(readers); m.err != nil {
		return m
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
	if d.displaced != nil {
		d.copyFrom(d.displaced, floor)
		_ = d.displaced.Close() // nothing can open its file again
		d.displaced = nil
	}
	if d.aside != "" {
		m.salvage = d.salvageAside(floor)
	}
	d.aside, d.isStrange, m.err = "", false, readers.open(d.path)
	return m
}

// makeWay moves aside a file that this run cannot add to.
func (d *disk) makeWay(readers *Reader) error {
	if d.file == nil && hasLostCommits(d.path) {
		d.doomed = true
		_ = create(d.path) // so that a log with no database is kept under an alarm too
	}
	mark := damagedMark
	if !d.doomed {
		if found, err := os.Stat(d.path); !d.isStrange || err != nil || found.Size() == 0 {
			return nil //nolint:nilerr // nothing is in the way
		}
		mark = earlierMark
	}
	_ = readers.Close()
	kept, err := d.moveAside(mark)
	if err == nil {
		d.aside, d.doomed = cmp.Or(d.aside, kept), false
	}
	return err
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
	path := filepath.Join(d.dir, LockName)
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
	const options = "_pragma=synchronous(FULL)&_pragma=secure_delete(ON)&_pragma=busy_timeout(" + writerPatienceMS + ")&_txlock=immediate"
	if d.writer, err = connect(d.path, options); err != nil {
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
func (d *disk) moveAside(mark string) (kept string, err error) {
	kept = d.path + mark + time.Now().UTC().Format("20060102T150405.000Z")
	for _, side := range []string{"-shm", "-wal", ""} {
		if err = os.Rename(d.path+side, kept+side); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("the journal cannot be used, nor moved aside: %w", err)
		}
	}
	if err != nil {
		return "", nil //nolint:nilerr // it has been removed
	}
	return kept, nil
}

// keptFile returns the name of a journal that was moved aside and is still in the folder, if there is one.
func (d *disk) keptFile() string {
	entries, _ := os.ReadDir(d.dir) // a folder that cannot be read has an alarm of its own
	for _, entry := range entries {
		name := entry.Name()
		if (strings.HasPrefix(name, FileName+damagedMark) || strings.HasPrefix(name, FileName+earlierMark)) && strings.HasSuffix(name, "Z") {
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
	if d.displaced != nil {
		err, d.displaced = errors.Join(err, d.displaced.Close()), nil
	}
	if d.lock != nil {
		err, d.lock = errors.Join(err, d.lock.Close()), nil
	}
	if d.folder != nil {
		err, d.folder = errors.Join(err, d.folder.Close()), nil
	}
	return err
}
