//go:build unix

package private

import (
	"errors"
	"os"
	"syscall"
)

// noFollow keeps root from writing where a link that the daemon's user made would send it.
const noFollow = syscall.O_NOFOLLOW

var rename = os.Rename

// giveAway, for root alone, gives a new file to the first other owner among some paths.
func giveAway(file *os.File, like ...string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	for _, path := range like {
		if info, err := os.Stat(path); err == nil {
			if owner := info.Sys().(*syscall.Stat_t); owner.Uid != 0 {
				return file.Chown(int(owner.Uid), int(owner.Gid))
			}
		}
	}
	return nil
}

func lock(file *os.File) error {
	for {
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}
