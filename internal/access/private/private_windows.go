package private

import (
	"os"
	"time"

	"golang.org/x/sys/windows"
)

const noFollow = 0

// giveAway has nothing to do, since a new file takes its folder's access list.
func giveAway(*os.File, ...string) error { return nil }

// rename tries for a second, since Windows refuses while the daemon or a virus scanner reads the old file.
func rename(from, to string) (err error) {
	for range 50 {
		if err = os.Rename(from, to); err == nil {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	return err
}

func lock(file *os.File) error {
	return windows.LockFileEx(windows.Handle(file.Fd()), windows.LOCKFILE_EXCLUSIVE_LOCK, 0, 1, 0, &windows.Overlapped{})
}
