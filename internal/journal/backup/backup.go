// Package backup copies a data folder's journal, users and audit trail while the daemon runs, and brings them back.
package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/access/private"
	"spillway/internal/journal"
)

// files are those of a backup. The journal is last, so that a restore that is cut short leaves none.
var files = []string{access.UsersFile, audit.FileName, journal.FileName}

// Contents is what a backup was found to hold.
type Contents struct{ Calls, Users int }

// Write makes a backup of a data folder, whose journal is open, as a new folder. That appears whole and checked, or not at all.
func Write(ctx context.Context, from *journal.Reader, dataDir, target string) (Contents, error) {
	target = filepath.Clean(target)
	if _, err := os.Lstat(target); err == nil {
		return Contents{}, fmt.Errorf("%s exists already: name a new folder for each backup", target)
	}
	draft, err := os.MkdirTemp(filepath.Dir(target), ".unfinished-backup-")
	if err != nil {
		return Contents{}, fmt.Errorf("%s: %w: name a new folder in one that this user can write", target, errors.Unwrap(err))
	}
	defer os.RemoveAll(draft) //nolint:errcheck // it is gone already, or there is a better error to give

	if err := fill(ctx, from, dataDir, draft); err != nil {
		return Contents{}, unlessStopped(ctx, fmt.Errorf("no backup was made: %w: see that the disk is sound, and that %s has room", err, filepath.Dir(target)))
	}
	contents, err := check(ctx, draft)
	if err != nil {
		return Contents{}, unlessStopped(ctx, fmt.Errorf("no backup was made, since the copy failed its check: %w: keep the earlier backups, and check both disks", err))
	}
	syncFolder(draft)
	if err := os.Rename(draft, target); err != nil {
		return Contents{}, err
	}
	syncFolder(filepath.Dir(target))
	return contents, nil
}

// unlessStopped keeps a Ctrl-C from being blamed on a disk.
func unlessStopped(ctx context.Context, failure error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("no backup was made, since it was stopped: %w", context.Cause(ctx))
	}
	return failure
}

func fill(ctx context.Context, from *journal.Reader, dataDir, draft string) error {
	if err := from.CopyTo(ctx, draft); err != nil {
		return err
	}
	copied, err := private.Open(filepath.Join(draft, journal.FileName))
	if err != nil {
		return err
	}
	if err := errors.Join(copied.Sync(), copied.Close()); err != nil {
		return err
	}
	if err := copyFiles(dataDir, draft, files[:len(files)-1]); err != nil {
		return err
	}
	sums, err := sumsOf(draft)
	if err != nil {
		return err
	}
	return private.Replace(filepath.Join(draft, sumsFile), []byte(sums))
}

// check reads all that a folder holds, as the daemon would.
func check(ctx context.Context, dir string) (Contents, error) {
	calls, err := journal.Verify(ctx, dir)
	if err != nil {
		return Contents{}, err
	}
	users, err := access.ReadUsers(dir)
	return Contents{calls, len(users)}, err
}

// copyFiles passes over those that do not exist.
func copyFiles(from, to string, names []string) error {
	for _, name := range names {
		source, err := os.Open(filepath.Join(from, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		copied, err := private.Open(filepath.Join(to, name))
		if err == nil {
			_, err = io.Copy(copied, source)
			err = errors.Join(err, copied.Sync(), copied.Close())
		}
		if source.Close(); err != nil {
			return err
		}
	}
	return nil
}

func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // Windows cannot, and need not
		folder.Close()
	}
}
