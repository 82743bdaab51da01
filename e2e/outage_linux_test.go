package e2e

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/sim"
)

var kills = flag.Int("kills", 8, "how many times TestRandomKills kills the daemon")

// inbox is a CAD that takes a webhook.
type inbox struct {
	*httptest.Server
	down  atomic.Bool
	delay atomic.Int64

	mu  sync.Mutex
	got []call.Record
}

func newInbox(tb testing.TB) *inbox {
	tb.Helper()
	in := &inbox{}
	in.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var record call.Record
		if time.Sleep(time.Duration(in.delay.Load())); in.down.Load() || json.NewDecoder(r.Body).Decode(&record) != nil {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		in.mu.Lock()
		defer in.mu.Unlock()
		in.got = append(in.got, call.Record{ID: record.ID, Revision: record.Revision, Facts: call.Facts{Caller: record.Caller}})
	}))
	tb.Cleanup(in.Close)
	return in
}

func (in *inbox) output() string { return "{name: hook, type: webhook, url: '" + in.URL + "'}" }

func (in *inbox) records() []call.Record {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clip(in.got)
}

func (d *daemon) output(name string) cad.Status {
	var status struct{ Outputs []cad.Status }
	d.get("/v1/status", &status)
	return status.Outputs[slices.IndexFunc(status.Outputs, func(s cad.Status) bool { return s.Name == name })]
}

func (d *daemon) catchesUp(names ...string) {
	d.Helper()
	eventually(d, func() string {
		for _, name := range names {
			if s := d.output(name); s.Lag > 0 || s.State != "up" {
				return fmt.Sprintf("%+v", s)
			}
		}
		return ""
	})
}

// missing says what is wrong with what an output got, given the numbers that were acknowledged.
func missing(got []call.Record, numbers []string) string {
	reached, had := map[string]int{}, map[string]bool{}
	for _, r := range got {
		if r.Revision > reached[r.ID]+1 {
			return fmt.Sprintf("revision %d of %s came after %d", r.Revision, callback(r), reached[r.ID])
		}
		reached[r.ID], had[callback(r)] = max(reached[r.ID], r.Revision), true
	}
	if i := slices.IndexFunc(numbers, func(number string) bool { return !had[number] }); i >= 0 {
		return numbers[i] + " was lost"
	}
	return ""
}

func TestRandomKills(t *testing.T) {
	t.Parallel()
	in := newInbox(t)
	d := start(t, listeningLink, in.output())
	random := rand.New(rand.NewPCG(9, 11))
	var acknowledged []string
	sent := 0
	for range *kills {
		cpe, err := sim.DialCPE(d.address["cpe"])
		must(t, err)
		var feeding sync.WaitGroup
		feeding.Go(func() {
			defer cpe.Close()
			for ; ; time.Sleep(2 * time.Millisecond) {
				sent++
				number, position := nth(sent), fmt.Sprintf("%02d", 1+sent%20)
				if cpe.Show(position, sim.House(number)) != nil {
					return
				}
				if acknowledged = append(acknowledged, number); cpe.Erase(position) != nil {
					return
				}
			}
		})
		in.down.Store(random.IntN(4) == 0)
		time.Sleep(time.Duration(random.Int64N(int64(200 * time.Millisecond))))
		_ = d.signal(syscall.SIGKILL)
		feeding.Wait()
		d.run()
	}
	in.down.Store(false)
	d.catchesUp("log", "hook")
	for name, got := range map[string][]call.Record{"jsonl": d.delivered(), "webhook": in.records()} {
		if fault := missing(got, acknowledged); fault != "" || len(acknowledged) < *kills {
			t.Errorf("%s, of %d acknowledged: %s", name, len(acknowledged), fault)
		}
	}
	t.Logf("%d kills, %d spills acknowledged", *kills, len(acknowledged))
}

func TestLiveCallPassesTheBacklogOfAnOutage(t *testing.T) {
	t.Parallel()
	in := newInbox(t)
	in.down.Store(true)
	d := start(t, listeningLink, in.output())
	var numbers []string
	for i := range 1500 {
		numbers = append(numbers, nth(i))
	}
	d.takes(numbers...)
	d.hasLogged(numbers...)
	d.expectAlarms("cad/hook")
	if s := d.output("hook"); s.State != "down" || s.Lag != 1500 || s.LagSeconds <= 0 || !strings.Contains(s.LastError, "503") {
		t.Errorf("the status is %+v", s)
	}

	in.delay.Store(int64(50 * time.Millisecond))
	in.down.Store(false)
	d.expectAlarms()
	d.takes(nth(5000))
	eventually(t, func() string { return missing(in.records(), []string{nth(5000)}) })
	if s := d.output("hook"); s.Lag < 500 {
		t.Errorf("the live call came only when %d were left", s.Lag)
	}
	in.delay.Store(0)
	d.catchesUp("hook")
	if fault := missing(in.records(), numbers); fault != "" {
		t.Error(fault)
	}
}

func TestOutputThatHangsDelaysNothingElse(t *testing.T) {
	t.Parallel()
	pipe := filepath.Join(t.TempDir(), "unread")
	must(t, syscall.Mkfifo(pipe, 0o600))
	d := start(t, listeningLink+sipSettings, "{name: stuck, type: jsonl, path: "+pipe+"}")
	d.takes(nth(0), nth(1))
	caller, err := sim.NewCaller("udp", d.address["sip/udp"], nth(2))
	must(t, err)
	defer caller.Close()
	must(t, caller.Dial())
	_, err = caller.Hear()
	must(t, err)
	must(t, caller.HangUp())
	d.hasLogged(nth(0), nth(1), nth(2))
	d.expectAlarms("cad/stuck")
	if s := d.output("stuck"); s.Lag < 3 {
		t.Errorf("the status is %+v", s)
	}
	d.stop()
}

// stream is /v1/events, read as the HTML standard says.
type stream struct {
	testing.TB
	lines *bufio.Scanner
}

type event struct {
	id string
	call.Record
}

func (d *daemon) events(lastID string) stream {
	request, err := http.NewRequestWithContext(d.Context(), http.MethodGet, "http://"+d.address["http"]+"/v1/events", nil)
	must(d, err)
	request.Header.Set("Last-Event-ID", lastID)
	response, err := (&http.Client{Timeout: patience}).Do(request) //nolint:bodyclose // it closes with the test's context
	must(d, err)
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" {
		d.Fatalf("%s, of %s", response.Status, kind)
	}
	return stream{d, bufio.NewScanner(response.Body)}
}

func (s stream) next(n int) (events []event) {
	var e event
	for len(events) < n && s.lines.Scan() {
		switch field, value, _ := strings.Cut(s.lines.Text(), ": "); {
		case field == "id":
			e.id = value
		case field == "data":
			must(s, json.Unmarshal([]byte(value), &e.Record))
		case s.lines.Text() == "" && e.ID != "":
			events, e = append(events, e), event{}
		}
	}
	if len(events) < n {
		s.Fatalf("the stream ended after %d events: %v", len(events), s.lines.Err())
	}
	return events
}

func TestEventsResumeAcrossACrash(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	d.takes(nth(0))
	live := d.events("")
	d.takes(nth(1), nth(2))
	first := live.next(1)[0]
	_ = d.signal(syscall.SIGKILL)
	d.run()
	resumed := d.events(first.id)
	d.takes(nth(3))

	got := []string{callback(first.Record)}
	for _, e := range append(resumed.next(2), d.events("999").next(1)...) {
		got = append(got, callback(e.Record))
	}
	if want := []string{nth(1), nth(2), nth(3), nth(0)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
