// Package lobby keeps connections that say nothing, or nothing of use, from shutting out a real peer.
package lobby

import (
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"time"
)

// Lobby holds the connections that have yet to show what they are for. A real peer does that at once, so
// it is the one that has waited longest that makes room. The zero value is ready.
type Lobby struct {
	mu      sync.Mutex
	waiting []net.Conn
}

// Enter returns how many are now waiting.
func (l *Lobby) Enter(conn net.Conn) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting = append(l.waiting, conn)
	return len(l.waiting)
}

// Leave is for a connection that has shown itself or closed. It need not be waiting.
func (l *Lobby) Leave(conn net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.Index(l.waiting, conn); i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	}
}

// Evict closes the one that has waited longest, and reports whether there was any.
func (l *Lobby) Evict() bool {
	l.mu.Lock()
	if len(l.waiting) == 0 {
		l.mu.Unlock()
		return false
	}
	oldest := l.waiting[0]
	l.waiting = slices.Delete(l.waiting, 0, 1)
	l.mu.Unlock()
	if secure, ok := oldest.(*tls.Conn); ok { // its alert could block for seconds
		oldest = secure.NetConn()
	}
	oldest.Close()
	return true
}

const (
	// NoiseRead is the least that one read must give to be taken for part of a flood. It is more than a packet holds.
	NoiseRead = 2 << 10
	// noiseRate is in bytes a second: eleven times the fastest serial line.
	noiseRate = 128 << 10
)

// Stall follows a read that held nothing of use. It leaves a flood to queue at its sender, where it costs us nothing.
func Stall(bytes int) {
	if bytes >= NoiseRead {
		time.Sleep(time.Duration(bytes) * time.Second / noiseRate)
	}
}
