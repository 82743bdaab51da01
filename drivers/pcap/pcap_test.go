package pcap

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"

	"spillway/internal/wiretap"
)

var forms = map[string]func(io.Writer) *wiretap.Tap{"pcap": wiretap.New, "pcapng": wiretap.NewNG}

// seed makes a property test repeatable, unless -rapid.seed asks for other cases.
func seed(t *testing.T) {
	t.Helper()
	if f := flag.Lookup("rapid.seed"); f.Value.String() == f.DefValue {
		if err := f.Value.Set("911"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFilesAreMergedByTime(t *testing.T) {
	const s = time.Second
	play(t,
		capture(t, 2*s, udp("c"), 3*s, udp("f")),
		capture(t),
		capture(t, udp("a"), 3*s, udp("d"), s, udp("e")),
		capture(t, s, udp("b"), 9*s, udp("g")),
	).expect("udp:a udp:b udp:c udp:d udp:e udp:f udp:g")
}

func TestRotatedFilesShareStreamsAndFragments(t *testing.T) {
	text := strings.Repeat("x", 2000)
	frames := wiretap.Datagram(alice, bob, 1, []byte(text))
	play(t,
		capture(t, time.Second, frames[1], data(12, "cd")),
		capture(t, data(10, "ab"), frames[0], wiretap.Datagram(alice, bob, 2, []byte(text))[0]),
	).expect("1:ab udp:"+text+" 1:cd 1:close", "b: datagrams that lack an IP fragment: 1, first at packet 3")
}

func TestTimeStandsStillWhileTheCaptureRunsBackwards(t *testing.T) {
	got := play(t, capture(t, udp("a"), -clockSlack, udp("b"), -time.Hour, udp("c"), 2*time.Hour, udp("d")))
	got.expect("udp:a udp:b udp:c udp:d", "a: packets dated before an earlier one, and given its time: 1, first at packet 3")
	if want := []time.Duration{0, 0, 0, time.Hour - clockSlack}; !slices.Equal(got.times, want) {
		t.Errorf("times are %v, want %v", got.times, want)
	}
}

func TestStreamsAreFlushedInTheOrderThatTheyCame(t *testing.T) {
	var frames [][]byte
	var flushes, closes []string
	for i := range 50 {
		frames = append(frames, wiretap.Segment(client(i), bob, layers.TCP{SYN: true}, nil),
			wiretap.Segment(client(i), bob, layers.TCP{Seq: 5}, fmt.Append(nil, i)))
		flushes = append(flushes, fmt.Sprintf("%d:gap %d:%d", i+1, i+1, i))
		closes = append(closes, fmt.Sprintf("%d:close", i+1))
	}
	play(t, capture(t, frames)).expect(strings.Join(slices.Concat(flushes, closes), " "), "a: gaps in TCP streams: 50, first at packet 2")
}

// discard is a Handler and a Stream that keep nothing.
type discard struct{}

func (discard) Advance(time.Time)     {}
func (discard) Datagram(Flow, []byte) {}
func (discard) Stream(Flow) Stream    { return discard{} }
func (discard) Data([]byte)           {}
func (discard) Gap()                  {}
func (discard) Close()                {}

// traffic holds kinds of capture, each as its i'th step.
var traffic = map[string]func(tap *wiretap.Tap, at time.Time, i int){
	"RTP":  func(tap *wiretap.Tap, at time.Time, _ int) { tap.UDP(at, alice, bob, make([]byte, 172)) },
	"RTP6": func(tap *wiretap.Tap, at time.Time, _ int) { tap.UDP(at, alice6, bob6, make([]byte, 172)) },
	"TCP":  func(tap *wiretap.Tap, at time.Time, _ int) { tap.TCP(at, alice, bob, make([]byte, 512)) },
	// Each step opens a connection that has a gap and never closes, and starts a datagram that never ends.
	"lossy": func(tap *wiretap.Tap, at time.Time, i int) {
		tap.Frame(at, wiretap.Segment(client(i), bob, layers.TCP{}, []byte("ab")))
		tap.Frame(at, wiretap.Segment(client(i), bob, layers.TCP{Seq: 4}, []byte("ef")))
		tap.Frame(at, patched(udp("12345678"), 18, byte(i>>8), byte(i), 0x20))
	},
}

func steps(t tester, form, kind string, n int) []byte {
	return tapped(t, forms[form], func(tap *wiretap.Tap) {
		for i := range n {
			traffic[kind](tap, epoch.Add(time.Duration(i)*time.Millisecond), i)
		}
	})
}

func drain(t tester, h Handler, file []byte) {
	if _, err := Read(h, File{"a", bytes.NewReader(file)}); err != nil {
		t.Fatalf("Read: %v", err)
	}
}

func TestOrdinaryPacketsAllocateNothing(t *testing.T) {
	for form := range forms {
		for _, kind := range []string{"RTP", "RTP6", "TCP"} {
			file := steps(t, form, kind, 1000)
			if n := testing.AllocsPerRun(3, func() { drain(t, discard{}, file) }); n > 50 {
				t.Errorf("%s, %s: %v allocations for 1,000 packets", form, kind, n)
			}
		}
	}
}

// gauge measures the live heap at each datagram.
type gauge struct {
	discard
	heap []int64
}

func (g *gauge) Datagram(Flow, []byte) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	g.heap = append(g.heap, int64(stats.HeapAlloc))
}

func TestMemoryIsFlatOnceTheLimitsAreReached(t *testing.T) {
	file := tapped(t, wiretap.New, func(tap *wiretap.Tap) {
		for i := range 4*maxStreams + 1 {
			at := epoch.Add(time.Duration(i) * time.Millisecond)
			if i%(2*maxStreams) == 0 {
				tap.Frame(at, udp("measure"))
			}
			traffic["lossy"](tap, at, i)
		}
	})
	var g gauge
	drain(t, &g, file)
	half, full := g.heap[1]-g.heap[0], g.heap[2]-g.heap[0]
	t.Logf("%d bytes held halfway, %d at the end", half, full)
	if full > half*5/4 {
		t.Error("memory grows with the capture")
	}
}

func BenchmarkRead(b *testing.B) {
	for _, form := range []string{"pcap", "pcapng"} {
		for _, kind := range []string{"RTP", "TCP", "lossy"} {
			for _, n := range []int{30_000, 300_000} {
				b.Run(fmt.Sprintf("%s/%s/%d", form, kind, n), func(b *testing.B) {
					file := steps(b, form, kind, n)
					b.SetBytes(int64(len(file)))
					b.ReportAllocs()
					for b.Loop() {
						drain(b, discard{}, file)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/step")
				})
			}
		}
	}
}

// FuzzRead relies on the recorder to check the promises of Handler and Stream.
func FuzzRead(f *testing.F) {
	for _, frame := range disguises() {
		f.Add(frame.file())
	}
	for _, c := range oddFiles() {
		if len(c.file) < 1000 {
			f.Add(c.file)
		}
	}
	f.Add(capture(f, syn(9), data(14, "ef"), data(10, "ab"), reply(layers.TCP{ACK: true, Ack: 16}, "ok"), time.Minute, data(12, "cd"), fin(16, "gh")))
	f.Add(capture(f, patched(udp("12345678"), 20, 0x20), patched(udp("tail"), 20, 0, 2)))

	f.Fuzz(func(t *testing.T, file []byte) {
		first, second := &recorder{t: t}, &recorder{t: t}
		for _, r := range []*recorder{first, second} {
			if err := r.read(File{"a", bytes.NewReader(file)}); err == nil && !Sniff(file) {
				t.Fatal("Read took a file that Sniff refuses")
			}
		}
		if first.String() != second.String() || !slices.Equal(first.notes, second.notes) {
			t.Fatalf("two runs differ:\n%q %q\n%q %q", first, first.notes, second, second.notes)
		}
	})
}
