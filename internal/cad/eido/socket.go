package eido

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/coder/websocket"
)

const (
	// maxEmpty is how long a socket may keep its seat without a subscription.
	maxEmpty = time.Minute
	// maxSkipped is the longest message that is answered with 413. A longer one closes the socket.
	maxSkipped = 1 << 20
)

// socket carries a session. Whatever waits for its subscriber waits here, and never with the output's lock.
type socket struct {
	*session
	conn      *websocket.Conn
	isPinging bool
	helpers   sync.WaitGroup
}

// run returns why the socket closed.
func (k *socket) run(ctx context.Context, closing <-chan struct{}) (reason string) {
	ctx, cancel := context.WithCancel(ctx)
	defer k.helpers.Wait()
	defer k.conn.CloseNow() //nolint:errcheck // it may be closed already
	defer cancel()
	defer k.locked(func() { k.terminateAll("its socket closed") })

	requests, pongs, done := make(chan request), make(chan int, 1), make(chan struct{})
	k.helpers.Go(func() { k.read(ctx, requests, done) })
	reason, isSound := k.converse(ctx, requests, pongs, closing)
	if close(done); isSound {
		k.locked(func() { k.terminateAll(reason) })
		for _, message := range k.outbox {
			_ = k.write(ctx, message) // the socket is closed either way
		}
		_ = k.conn.Close(websocket.StatusGoingAway, reason)
	}
	return reason
}

// converse writes a message or waits, in turn with reading one, until the socket is to close.
func (k *socket) converse(ctx context.Context, requests <-chan request, pongs chan int, closing <-chan struct{}) (reason string, isSound bool) {
	for {
		var message []byte
		var wait time.Duration
		k.locked(func() {
			now := time.Now()
			if !k.isPinging && k.wantsPong(now) {
				k.ping(ctx, pongs)
			}
			if message = k.next(); message == nil {
				wait = k.nextAt(now).Sub(now)
			}
		})
		switch {
		case message != nil && k.write(ctx, message) != nil:
			return "it stopped reading", false
		case message == nil && wait <= 0 && len(k.subscriptions) == 0:
			return "it has no subscription", true
		}
		select {
		case r, isOpen := <-requests:
			if !isOpen {
				return "it closed or broke the connection", false
			}
			k.locked(func() { k.handle(r) })
		case serial := <-pongs:
			k.isPinging = false
			k.locked(func() { k.ponged(serial) })
		case <-k.wake:
		case <-time.After(wait):
		case <-closing:
			return "the server is stopping", true
		}
	}
}

func (k *socket) locked(do func()) {
	k.output.mu.Lock()
	defer k.output.mu.Unlock()
	do()
}

func (k *socket) write(ctx context.Context, message []byte) error {
	ctx, cancel := context.WithTimeout(ctx, k.output.settings.AnswerTimeout)
	defer cancel()
	return k.conn.Write(ctx, websocket.MessageText, message)
}

// ping reports the last event written before it, when its pong comes. If none does, that event times out.
func (k *socket) ping(ctx context.Context, pongs chan<- int) {
	serial := k.serial
	k.isPinging = true
	k.helpers.Go(func() {
		ctx, cancel := context.WithTimeout(ctx, k.output.settings.AnswerTimeout)
		defer cancel()
		if k.conn.Ping(ctx) != nil {
			serial = 0
		}
		pongs <- serial
	})
}

// read goes on after done, since the closing handshake needs a reader that can be cancelled.
func (k *socket) read(ctx context.Context, requests chan<- request, done <-chan struct{}) {
	defer close(requests)
	k.conn.SetReadLimit(maxSkipped)
	for {
		_, reader, err := k.conn.Reader(ctx)
		if err != nil {
			return
		}
		message, err := io.ReadAll(io.LimitReader(reader, maxMessage+1))
		if err == nil && len(message) > maxMessage {
			_, err = io.Copy(io.Discard, reader)
		}
		if err != nil {
			return
		}
		select {
		case requests <- parse(message):
		case <-done:
		case <-ctx.Done():
		}
	}
}
