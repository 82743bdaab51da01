package api

import (
	"crypto/tls"
	"log"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"
)

const (
	// maxConnections leaves files and memory for calls, whatever comes to this port.
	maxConnections = 1024
	// maxFromOne lets one machine open every stream, and still leaves most connections to the others.
	maxFromOne = maxStreams + 64
	// complaintGap is the least time between lines in the log about connections that fail.
	complaintGap = time.Minute
)

// NewServer returns a server that bounds its connections and its log. Given TLS, it also speaks HTTP/2,
// since a browser opens only six HTTP/1 connections and each console's stream holds one.
func NewServer(handler http.Handler, secure *tls.Config, logger *slog.Logger) *http.Server {
	complaints := &complaints{log: logger}
	open := &connections{complaints: complaints, from: map[net.Conn]string{}, count: map[string]int{}}
	return &http.Server{
		Handler: handler, TLSConfig: secure, ConnState: open.changed, ErrorLog: log.New(complaints, "", 0),
		ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		// The pings find a desk that has gone without a word.
		HTTP2: &http.HTTP2Config{MaxConcurrentStreams: 100, SendPingTimeout: time.Minute, WriteByteTimeout: writeWait},
	}
}

// connections closes each new one that is too many.
type connections struct {
	complaints *complaints
	mu         sync.Mutex
	from       map[net.Conn]string
	count      map[string]int
}

func (c *connections) changed(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch address, counted := c.from[conn]; {
	case state == http.StateNew:
		address = hostOf(conn.RemoteAddr().String())
		if len(c.from) >= maxConnections || c.count[address] >= maxFromOne {
			conn.Close()
			c.complaints.note("too many connections are open: one from " + address + " is closed")
			return
		}
		c.from[conn] = address
		c.count[address]++
	case state == http.StateClosed && counted:
		delete(c.from, conn)
		if c.count[address]--; c.count[address] == 0 {
			delete(c.count, address)
		}
	}
}

// complaints is the server's log. A scanner, or a desk that distrusts the certificate, fails many times a second.
type complaints struct {
	log      *slog.Logger
	mu       sync.Mutex
	loggedAt time.Time
	count    int
}

func (c *complaints) Write(line []byte) (int, error) {
	if text := strings.TrimSpace(string(line)); strings.Contains(text, "panic serving") {
		c.log.Error(text)
	} else {
		c.note(text)
	}
	return len(line), nil
}

func (c *complaints) note(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.count++; time.Since(c.loggedAt) >= complaintGap {
		c.log.Warn("HTTP connections have failed", "count", c.count, "latest", text)
		c.loggedAt, c.count = time.Now(), 0
	}
}
