package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/sim"
)

// oldCAD returns a spill output to a CAD that acknowledges every frame.
func oldCAD(tb testing.TB) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	tb.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			buf, atCheck := make([]byte, 4096), false
			for n, err := conn.Read(buf); err == nil; n, err = conn.Read(buf) {
				for _, b := range buf[:n] {
					if atCheck {
						_, _ = conn.Write([]byte{ali.ACK}) // a failure shows in the next read
					}
					atCheck = !atCheck && b == '\x03'
				}
			}
			conn.Close()
		}
	}()
	return "{name: old, type: spill, port: 'tcp://" + listener.Addr().String() + "'}"
}

// BenchmarkThroughput streams calls, each a spill and an erase, until jsonl, webhook and spill outputs
// have all their revisions. The baseline is how many times a second the same disk can sync.
func BenchmarkThroughput(b *testing.B) {
	const calls = 30_000
	var feed []byte
	for i := range calls {
		position := fmt.Sprintf("%02d", 1+i%20)
		feed = append(append(feed, spill(position, sim.House(nth(i)))...), erase(position)...)
	}
	var seconds, syncs float64
	for b.Loop() {
		d := start(b, listeningLink, newInbox(b).output(), oldCAD(b))
		conn, err := net.Dial("tcp", d.address["cpe"])
		must(b, err)
		began := time.Now()
		go func() { _, _ = conn.Write(feed) }()
		_, err = io.CopyN(io.Discard, conn, 2*calls)
		must(b, err)
		d.drains("log", "hook", "old")
		seconds += time.Since(began).Seconds()
		conn.Close()
		d.stop()

		probe, err := os.Create(filepath.Join(d.dir, "probe"))
		must(b, err)
		for began := time.Now(); time.Since(began) < time.Second; syncs++ {
			_, err = probe.Write(make([]byte, 4096))
			must(b, err)
			must(b, probe.Sync())
		}
		probe.Close()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(2*calls*float64(b.N)/seconds, "revisions/s")
	b.ReportMetric(syncs/float64(b.N), "syncs/s")
}

// drains waits, however long it takes, until outputs are owed nothing.
func (d *daemon) drains(names ...string) {
	for _, name := range names {
		for d.output(name).Lag > 0 {
			time.Sleep(20 * time.Millisecond)
		}
	}
}

// fill gives the daemon a journal of so many ended calls, which the named outputs are still owed.
func (d *daemon) fill(calls int, owed ...string) {
	j, err := journal.Open(filepath.Join(d.dir, "data"))
	must(d, err)
	r := replay(d, "../testdata/spills/30w.bin")[0]
	r.State, r.Revision, r.StartedAt = call.Ended, 1, time.Now()
	for i := range calls {
		r.ID, r.Caller.Callback, r.StartedAt = fmt.Sprintf("%036d", i), nth(i), r.StartedAt.Add(time.Millisecond)
		if must(d, j.AddChange(call.Change{Record: &r, Revised: true})); i%10_000 == 0 {
			must(d, j.Commit())
		}
	}
	for _, name := range owed {
		j.AddCursor(name, journal.Cursor{})
	}
	must(d, j.Commit())
	must(d, j.Close())
}

func (d *daemon) peakMegabytes() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", d.cmd.Process.Pid))
	must(d, err)
	kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	must(d, err)
	return kilobytes / 1024
}

// BenchmarkBacklog starts with so many revisions owed to three outputs. The smaller is the other's baseline.
func BenchmarkBacklog(b *testing.B) {
	for _, owed := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(owed), func(b *testing.B) {
			var seconds, peak float64
			for b.Loop() {
				d := prepare(b, "", newInbox(b).output(), oldCAD(b))
				d.fill(owed, "log", "hook", "old")
				began := time.Now()
				d.run()
				d.drains("log", "hook", "old")
				seconds, peak = seconds+time.Since(began).Seconds(), max(peak, d.peakMegabytes())
				d.stop()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds/float64(b.N), "seconds")
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// BenchmarkStart times a start until the first page of calls has been served. An empty journal is the baseline.
func BenchmarkStart(b *testing.B) {
	for _, calls := range []int{0, 1_000_000} {
		b.Run(fmt.Sprint(calls), func(b *testing.B) {
			d := prepare(b, listeningLink+sipSettings)
			d.fill(calls)
			var took time.Duration
			for b.Loop() {
				began := time.Now()
				d.run()
				d.get("/v1/calls?limit=50", new(any))
				took += time.Since(began)
				d.stop()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(took.Seconds()*1e3/float64(b.N), "ms")
		})
	}
}
