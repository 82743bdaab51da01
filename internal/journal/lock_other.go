//go:build !unix || aix || solaris

package journal

import "os"

// lockFolder leaves it to the lock file, which Windows lets nobody delete while it is open.
func lockFolder(string) (*os.File, error) { return nil, nil }
