package eido

import (
	"context"
	"encoding/json"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"

	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/journal"
)

// bench is the output behind a real courier, on a network of pipes and a clock that only tests move.
type bench struct {
	*testing.T
	feed
	pipes
	settings Settings
	courier  *cad.Courier
	stop     func()
}

func onBench(t *testing.T, test func(*bench), changes ...func(*Settings)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		b := &bench{T: t, pipes: make(pipes), settings: Settings{MaxSockets: 4, MaxSubscriptions: 3, MaxExpiry: time.Hour, AnswerTimeout: 15 * time.Second}}
		b.more, b.open, b.numbers = make(chan struct{}), map[string]journal.Revision{}, map[string]int{}
		for _, change := range changes {
			change(&b.settings)
		}
		b.courier, _ = cad.NewCourier(b, cad.Route{
			Site: cad.Site{Log: slog.New(slog.DiscardHandler)}, Feed: &b.feed, Save: func(journal.Cursor) {}, Alarm: func(string, error) {},
		})
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { b.courier.Run(ctx, nil) })
		b.stop = func() { cancel(); running.Wait() }
		defer b.stop()
		test(b)
	})
}

func (b *bench) Check() []cad.Mistake { return nil }

func (b *bench) Open(site cad.Site) (cad.Output, error) {
	return serve(b.pipes, &b.settings, site), nil
}

// pass lets time go by on the bench's clock.
func pass(d time.Duration) {
	<-time.After(d)
	synctest.Wait()
}

// moment is long enough for the courier to try again.
const moment = 300 * time.Millisecond

func (b *bench) expectOwed(want int64) {
	b.Helper()
	if synctest.Wait(); b.courier.Status().Lag != want {
		b.Fatalf("the output is owed %d revisions, want %d", b.courier.Status().Lag, want)
	}
}

type pipes chan net.Conn

func (p pipes) Addr() net.Addr { return nil }
func (p pipes) Close() error   { close(p); return nil }

func (p pipes) Accept() (net.Conn, error) {
	if conn, isOpen := <-p; isOpen {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) dial(context.Context, string, string) (net.Conn, error) {
	near, far := net.Pipe()
	p <- far
	return near, nil
}

// feed is a journal in memory.
type feed struct {
	mu      sync.Mutex
	all     []journal.Revision
	open    map[string]journal.Revision
	numbers map[string]int
	more    chan struct{}
}

func (f *feed) revise(id string, state call.State, words ...string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.numbers[id]++
	record := call.Record{ID: id, Revision: f.numbers[id], State: state, Facts: call.Facts{IncidentID: "incident-" + id}}
	for _, text := range words {
		record.Transcript = append(record.Transcript, call.Message{Text: text})
	}
	r := journal.Revision{Seq: int64(len(f.all) + 1), CallID: id, Number: record.Revision}
	r.JSON, _ = json.Marshal(record)
	if f.all, f.open[id] = append(f.all, r), r; state == call.Ended {
		delete(f.open, id)
	}
	close(f.more)
	f.more = make(chan struct{})
}

func (f *feed) matching(is func(journal.Revision) bool) (found []journal.Revision) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range f.all {
		if is(r) {
			found = append(found, r)
		}
	}
	return found
}

func (f *feed) Last() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return int64(len(f.all))
}

func (f *feed) Live() []journal.Revision {
	return f.matching(func(r journal.Revision) bool { return f.open[r.CallID].Seq == r.Seq })
}

func (f *feed) After(_ context.Context, seq int64) ([]journal.Revision, <-chan struct{}, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.all[seq:min(int(seq)+256, len(f.all))]), f.more, nil
}

func (f *feed) Between(_ context.Context, id string, after, upTo int64) ([]journal.Revision, error) {
	return f.matching(func(r journal.Revision) bool { return r.CallID == id && r.Seq > after && r.Seq <= upTo }), nil
}

func (b *bench) dial(url string, options websocket.DialOptions) (*websocket.Conn, int) {
	options.HTTPClient = &http.Client{Transport: &http.Transport{DialContext: b.pipes.dial, DisableKeepAlives: true}}
	conn, response, err := websocket.Dial(b.Context(), url, &options) //nolint:bodyclose // the library does
	if response == nil {
		b.Fatal(err)
	}
	if conn != nil {
		conn.SetReadLimit(maxMessage)
		b.Cleanup(func() { _ = conn.CloseNow() })
	}
	return conn, response.StatusCode
}
