package e2e

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

func replay(tb testing.TB, args ...string) (records []call.Record) {
	tb.Helper()
	out, err := exec.Command(binary, append([]string{"replay", "--json"}, args...)...).Output()
	must(tb, err)
	for line := range bytes.Lines(out) {
		var r call.Record
		must(tb, json.Unmarshal(line, &r))
		records = append(records, r)
	}
	return records
}

// writeBusyFeed writes a capture of n spills. A third of the calls are wireline and the rest have a
// rebid. One in five is shown at a queue position and never erased, and the first never ends at all.
func writeBusyFeed(tb testing.TB, path string, n int) {
	tb.Helper()
	file, err := os.Create(path)
	must(tb, err)
	defer file.Close()
	w := bufio.NewWriter(file)
	show := func(position string, s ali.Spill) { _, _ = w.Write(spill(position, s)); n-- }
	for i := 0; n > 0; i++ {
		number, pani, position := fmt.Sprintf("%d55501%02d", 220+i/100%80, i%100), fmt.Sprintf("30351101%02d", i%100), strconv.Itoa(101+i%20)
		if i%5 == 0 {
			position = "517"
		}
		switch {
		case i%200 == 0:
			show("999", sim.House("3035550100"))
		case i%3 == 0:
			show(position, sim.House(number))
		default:
			show(position, sim.PhaseI(number, pani))
			show(position, sim.PhaseII(number, pani, 38+float64(i%1000)/1000, -104.7, 12))
		}
		if position != "517" {
			_, _ = w.Write(erase(position))
		}
	}
	must(tb, w.Flush())
}

// BenchmarkReplay runs "replay --json" on one core. The baseline is sha256sum, which only reads the same file.
func BenchmarkReplay(b *testing.B) {
	for _, spills := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(spills), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "feed.bin")
			writeBusyFeed(b, path, spills)
			onOneCore := func(command ...string) (seconds, megabytes float64) {
				// GNU time, because a child's own rusage begins with its parent's peak memory.
				cmd := exec.Command(peer.Program(b, "time", "time"), slices.Concat([]string{"-f", "%e %M", "taskset", "-c", "0"}, command)...)
				var report bytes.Buffer
				cmd.Stderr = &report
				must(b, cmd.Run())
				_, err := fmt.Sscan(report.String(), &seconds, &megabytes)
				must(b, err)
				return seconds, megabytes / 1024
			}
			var seconds, baseline, peak float64
			for b.Loop() {
				took, megabytes := onOneCore(binary, "replay", "--json", path)
				reading, _ := onOneCore("sha256sum", path)
				seconds, baseline, peak = seconds+took, baseline+reading, max(peak, megabytes)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(spills*b.N)/seconds, "spills/s")
			b.ReportMetric(peak, "peak-MB")
			b.ReportMetric(seconds/baseline, "x-sha256sum")
		})
	}
}

// BenchmarkLatency times a frame's last byte on a pty to its line in the jsonl file. The baseline,
// taken in turn with it, is the same disk's own time to append and sync as much as a commit does.
func BenchmarkLatency(b *testing.B) {
	line := newCable(b)
	d := start(b, "ali: [{name: cpe, port: "+line.port+", ack: true}]")
	line.send(erase("01"))
	output := filepath.Join(d.dir, "calls.jsonl")
	eventually(b, func() string {
		if _, err := os.Stat(output); err != nil {
			return err.Error()
		}
		return ""
	})
	watch, err := unix.InotifyInit1(unix.IN_CLOEXEC)
	must(b, err)
	defer unix.Close(watch) //nolint:errcheck // it was only read
	_, err = unix.InotifyAddWatch(watch, output, unix.IN_MODIFY)
	must(b, err)
	probe, err := os.Create(filepath.Join(d.dir, "probe"))
	must(b, err)
	defer probe.Close()

	var whole, syncs []time.Duration
	buf := []byte(strings.Repeat("x", 32<<10))
	for i := 0; b.Loop(); i++ {
		frame := spill("01", sim.House(fmt.Sprintf("%d55501%02d", 220+i/100%80, i%100)))
		line.write(frame[:len(frame)-1])
		time.Sleep(2 * time.Millisecond)
		began := time.Now()
		line.write(frame[len(frame)-1:])
		for _, err = unix.Read(watch, make([]byte, 256)); err != nil; { // a signal
			_, err = unix.Read(watch, make([]byte, 256))
		}
		whole = append(whole, time.Since(began))
		line.expect(ali.ACK)

		began = time.Now()
		_, err = probe.Write(buf)
		must(b, err)
		must(b, probe.Sync())
		syncs = append(syncs, time.Since(began))
	}
	b.ReportMetric(0, "ns/op")
	for name, times := range map[string][]time.Duration{"line": whole, "sync": syncs} {
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2].Seconds()*1e3, name+"-p50-ms")
		b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, name+"-p99-ms")
	}
}
