package private

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestFilesArePrivateToTheFoldersOwner(t *testing.T) {
	home, owner := t.TempDir(), os.Geteuid()
	if owner == 0 {
		owner = 65534
	}
	dir := filepath.Join(home, "data")
	err := errors.Join(os.Chown(home, owner, -1), Folder(dir), Replace(filepath.Join(dir, "users"), nil))
	unlock, lockErr := Lock(filepath.Join(dir, "lock"))
	if err = errors.Join(err, lockErr); err != nil {
		t.Fatal(err)
	}
	unlock()
	for name, want := range map[string]os.FileMode{".": 0o700, "users": 0o600, "lock": 0o600} {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil || info.Mode().Perm() != want || int(info.Sys().(*syscall.Stat_t).Uid) != owner {
			t.Errorf("%s: %+v, %v", name, info, err)
		}
	}
}

func TestALinkIsNotFollowed(t *testing.T) {
	dir := t.TempDir()
	if err := errors.Join(Replace(filepath.Join(dir, "other"), nil), os.Symlink("other", filepath.Join(dir, "trail"))); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(filepath.Join(dir, "trail")); !errors.Is(err, syscall.ELOOP) {
		t.Errorf("got %v", err)
	}
}
