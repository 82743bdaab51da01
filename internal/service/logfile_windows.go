package service

import (
	"os"
	"sync"
)

const (
	logLimit  = 20 << 20 // bytes
	appending = os.O_WRONLY | os.O_CREATE | os.O_APPEND
)

// logFile is renamed to end in ".1" when it reaches its limit, in place of the one before.
type logFile struct {
	path  string
	limit int64

	mu   sync.Mutex
	file *os.File
	size int64
}

func (l *logFile) Write(p []byte) (n int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil && l.size >= l.limit {
		l.file.Close()
		l.file = nil
		_ = os.Rename(l.path, l.path+".1") // Windows refuses while someone reads it, and the next line tries again
	}
	if l.file == nil {
		if l.file, err = os.OpenFile(l.path, appending, 0o600); err != nil {
			return 0, err
		}
		if info, err := l.file.Stat(); err == nil {
			l.size = info.Size()
		}
	}
	n, err = l.file.Write(p)
	l.size += int64(n)
	return n, err
}

func (l *logFile) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.file.Close()
	l.file = nil
}
