package load

import (
	"net"
	"sync"
	"time"
)

// resender is a UDP connection that sends each request again until some response comes, as a real peer does.
type resender struct {
	net.Conn
	mu    sync.Mutex
	timer *time.Timer
}

func (r *resender) Write(p []byte) (int, error) {
	if m := message(p); m.status() == 0 && !m.is("ACK") {
		r.mu.Lock()
		r.stop()
		r.repeat(m, resendAfter)
		r.mu.Unlock()
	}
	return r.Conn.Write(p)
}

// repeat needs the lock, as does stop.
func (r *resender) repeat(request message, pause time.Duration) {
	var this *time.Timer
	this = time.AfterFunc(pause, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.timer != this {
			return
		}
		if _, err := r.Conn.Write([]byte(request)); err == nil {
			r.repeat(request, 2*pause)
		}
	})
	r.timer = this
}

func (r *resender) stop() {
	if r.timer != nil {
		r.timer.Stop()
		r.timer = nil
	}
}

func (r *resender) Read(p []byte) (int, error) {
	n, err := r.Conn.Read(p)
	if message(p[:n]).status() > 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.stop()
	}
	return n, err
}
