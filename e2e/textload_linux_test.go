package e2e

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// bareStore returns a connection to a server that syncs whatever it reads to a file, and then sends it back.
func bareStore(b *testing.B) net.Conn {
	b.Helper()
	file, err := os.Create(filepath.Join(b.TempDir(), "store"))
	must(b, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(b, err)
	defer listener.Close()
	near, err := net.Dial("tcp", listener.Addr().String())
	must(b, err)
	far, err := listener.Accept()
	must(b, err)
	b.Cleanup(func() { near.Close() })
	go func() {
		defer file.Close()
		defer far.Close()
		buf := make([]byte, 1<<16)
		for n, err := far.Read(buf); err == nil; n, err = far.Read(buf) {
			if _, err := file.Write(buf[:n]); err != nil || file.Sync() != nil {
				return
			}
			_, _ = far.Write(buf[:n])
		}
	}()
	return near
}

// arrivals tells when the last of a record's marked messages is first on the event stream.
type arrivals struct{ awaited sync.Map }

const markOpens, markCloses = "((", "))"

func (d *daemon) arrivals() *arrivals {
	request, err := http.NewRequestWithContext(d.Context(), http.MethodGet, "http://"+d.address["http"]+"/v1/events", nil)
	must(d, err)
	response, err := http.DefaultClient.Do(request) //nolint:bodyclose // it closes with the benchmark's context
	must(d, err)
	a, lines := &arrivals{}, bufio.NewScanner(response.Body)
	lines.Buffer(nil, 1<<22)
	go func() {
		for lines.Scan() {
			if at := bytes.LastIndex(lines.Bytes(), []byte(markOpens)); at >= 0 {
				mark, _, _ := bytes.Cut(lines.Bytes()[at+len(markOpens):], []byte(markCloses))
				if arrived, ok := a.awaited.LoadAndDelete(string(mark)); ok {
					arrived.(chan time.Time) <- time.Now()
				}
			}
		}
	}()
	return a
}

// time sends a message in one write, and returns how long it took from just before that.
func (a *arrivals) time(x texter, mark string) (time.Duration, error) {
	arrived, chunks := make(chan time.Time, 1), x.Chunks(sim.Words{Content: "he is still outside by the blue car " + markOpens + mark + markCloses})
	a.awaited.Store(mark, arrived)
	began := time.Now()
	if err := x.Transmit(chunks...); err != nil {
		return 0, err
	}
	select {
	case at := <-arrived:
		return at.Sub(began), nil
	case <-time.After(patience):
		return 0, errors.New(mark + " never reached the event stream")
	}
}

// floods sends full SMS, 100 at a time, as fast as they are answered. Stop returns how many that was.
func (x texter) floods() (stop func() int) {
	var flooding sync.WaitGroup
	var stopped atomic.Bool
	sent := 0
	flooding.Go(func() {
		for !stopped.Load() {
			var requests []string
			for range 100 {
				requests = append(requests, x.Chunks(sim.Words{Content: strings.Repeat("spam ", 32)})...)
			}
			if err := x.Transmit(requests...); err != nil && !errors.Is(err, sim.ErrRefused) {
				x.Error("the flood: ", err)
				return
			}
			sent += len(requests)
		}
	})
	return func() int { stopped.Store(true); flooding.Wait(); return sent }
}

// BenchmarkTexts has each of 1,000 MSRP sessions send one message a round.
func BenchmarkTexts(b *testing.B) {
	const sessions, baselineEvery = 1000, 5
	for _, tc := range []struct {
		name  string
		gap   time.Duration
		flood bool
	}{{"steady", 5 * time.Millisecond, false}, {"flood", 5 * time.Millisecond, true}, {"together", 0, false}} {
		b.Run(tc.name, func(b *testing.B) {
			d := startTextCentre(b, "answer: auto", "")
			idle := d.peakMegabytes()
			var texters []texter
			for i := range sessions + 1 {
				caller, err := sim.NewCaller("udp", d.address["sip/udp"], "+1"+nth(i))
				must(b, err)
				texters = append(texters, openText(b, sim.TextCentre{}, caller))
				texters[i].opensWith("help")
			}
			d.catchesUp("log")
			events, store, times, round := d.arrivals(), bareStore(b), &timings{}, 0
			var storing sync.Mutex
			baseline := func(request string) {
				began := time.Now()
				storing.Lock()
				defer storing.Unlock()
				_, err := io.WriteString(store, request)
				if _, readErr := io.CopyN(io.Discard, store, int64(len(request))); err != nil || readErr != nil {
					b.Error(err, readErr)
				}
				times.add("bare", time.Since(began))
			}
			stop, began := func() int { return 0 }, time.Now()
			if tc.flood {
				stop = texters[sessions].floods()
			}
			for b.Loop() {
				var sending sync.WaitGroup
				round++
				for i, x := range texters[:sessions] {
					sending.Go(func() {
						time.Sleep(time.Duration(i) * tc.gap)
						delay, err := events.time(x, fmt.Sprint(round, "-", i))
						if times.add("text", delay); err != nil {
							b.Error(err)
						}
					})
					if i%baselineEvery == 0 {
						sending.Go(func() {
							time.Sleep(time.Duration(i)*tc.gap + tc.gap/2)
							baseline(x.Chunks(sim.Words{Content: "he is still outside by the blue car"})[0])
						})
					}
				}
				sending.Wait()
			}
			b.ReportMetric(float64(stop())/time.Since(began).Seconds(), "flood/s")
			b.ReportMetric(idle, "idle-MB")
			b.ReportMetric(d.peakMegabytes(), "peak-MB")
			times.report(b)
		})
	}
}

func TestBurstOfTextsIsTakenAndAFloodIsRefused(t *testing.T) {
	t.Parallel()
	const burst, flood = 300, 5000
	d := startTextCentre(t, "answer: auto", "")
	x := d.texts(sim.TextCentre{})
	var requests, want []string
	for i := range burst {
		requests, want = append(requests, x.Chunks(sim.Words{Content: fmt.Sprint(i)})...), append(want, fmt.Sprint("caller: ", i))
	}
	must(t, x.Transmit(requests...))
	d.expect(dialogue, strings.Join(want, " | "))

	for range flood / 100 {
		requests = nil
		for range 100 {
			requests = append(requests, x.Chunks(sim.Words{Content: "spam"})...)
		}
		if err := x.Transmit(requests...); err != nil && !errors.Is(err, sim.ErrRefused) {
			t.Fatal(err)
		}
	}
	d.expect(func(r call.Record) string { return strings.Join(r.Warnings, "; ") }, "the sender is flooding the session, and some messages were refused")
	d.stop()
	journal, err := os.ReadFile(filepath.Join(d.dir, "data/journal.db"))
	must(t, err)
	if kept := bytes.Count(journal, []byte("\r\n\r\nspam\r\n")); kept == 0 || kept > flood/2 {
		t.Errorf("the journal has %d of the flood's %d frames", kept, flood)
	}
}
