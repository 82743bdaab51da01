package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"spillway/internal/access/private"
	"spillway/internal/journal"
)

// Restore checks a backup, and copies it into a data folder that no daemon is using. It replaces nothing.
func Restore(ctx context.Context, source, dataDir string) (Contents, error) {
	sums, err := os.ReadFile(filepath.Join(source, sumsFile))
	if err != nil {
		return Contents{}, fmt.Errorf("%w: name a folder that \"spillway backup\" made, and that this user can read", err)
	}
	var contents Contents
	if err = matches(source, sums); err == nil {
		contents, err = check(ctx, source)
	}
	if err != nil {
		return Contents{}, fmt.Errorf("%s: %w", source, err)
	}

	unlock, err := lock(dataDir)
	if err != nil {
		return Contents{}, err
	}
	defer unlock()
	for _, name := range append([]string{journal.FileName + "-wal"}, files...) {
		if _, err := os.Lstat(filepath.Join(dataDir, name)); err == nil {
			return Contents{}, fmt.Errorf("%s has %s already, and a restore replaces nothing: move all that is in it to another folder, or set another data_dir", dataDir, name)
		}
	}
	return contents, install(source, dataDir, sums)
}

// lock makes what it needs so that, under root, it is the daemon's user's.
func lock(dataDir string) (unlock func(), err error) {
	if err := private.Folder(dataDir); err != nil {
		return nil, fmt.Errorf("%w: run this as the daemon's user", err)
	}
	file, err := private.Open(filepath.Join(dataDir, journal.LockName))
	if err != nil {
		return nil, fmt.Errorf("%w: run this as the daemon's user", err)
	}
	file.Close()
	return journal.Lock(dataDir)
}

func install(source, dataDir string, sums []byte) error {
	draft := filepath.Join(dataDir, ".unfinished-restore")
	if err := errors.Join(os.RemoveAll(draft), private.Folder(draft)); err != nil {
		return err
	}
	defer os.RemoveAll(draft) //nolint:errcheck // it is empty, or there is a better error to give
	if err := copyFiles(source, draft, files); err != nil {
		return fmt.Errorf("nothing was restored: %w: see that %s has room", err, dataDir)
	}
	if err := matches(draft, sums); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	for _, name := range files {
		if err := os.Rename(filepath.Join(draft, name), filepath.Join(dataDir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	syncFolder(dataDir)
	return nil
}
