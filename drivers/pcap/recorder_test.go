package pcap

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"spillway/internal/wiretap"
)

const (
	alice, bob   = "192.0.2.1:40000", "192.0.2.2:5060"
	alice6, bob6 = "[2001:db8::1]:40000", "[2001:db8::2]:5060"
)

var epoch = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// tester is what testing.T, testing.B and rapid.T share.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

// recorder is a Handler that keeps all it is given, and fails the test if Read breaks a promise.
type recorder struct {
	t         tester
	now       time.Time
	events    []string        // "udp:DATA", "1:DATA", "1:gap" and "1:close", where 1 is the first stream
	times     []time.Duration // of the events, since epoch
	datagrams []*recording
	streams   []*recording
	notes     []string
}

// recording is a datagram or a stream.
type recording struct {
	r           *recorder
	name        string
	flow        Flow
	data        []byte
	gap, closed bool
}

func (r *recorder) log(name, event string) {
	if r.now.IsZero() {
		r.t.Fatalf("%s:%s came before any Advance", name, event)
	}
	r.events = append(r.events, name+":"+event)
	r.times = append(r.times, r.now.Sub(epoch))
}

func (r *recorder) Advance(at time.Time) {
	if at.Before(r.now) {
		r.t.Fatalf("time went back from %v to %v", r.now, at)
	}
	r.now = at
}

func (r *recorder) Datagram(flow Flow, payload []byte) {
	r.datagrams = append(r.datagrams, &recording{flow: flow, data: bytes.Clone(payload)})
	r.log("udp", string(payload))
}

func (r *recorder) Stream(flow Flow) Stream {
	s := &recording{r: r, name: fmt.Sprint(len(r.streams) + 1), flow: flow}
	r.streams = append(r.streams, s)
	return s
}

func (s *recording) Data(p []byte) {
	if s.closed || len(p) == 0 {
		s.r.t.Fatalf("stream %s: Data(%q), closed: %v", s.name, p, s.closed)
	}
	s.data, s.gap = append(s.data, p...), false
	s.r.log(s.name, string(p))
}

func (s *recording) Gap() {
	if s.closed || s.gap {
		s.r.t.Fatalf("stream %s: Gap after Gap or Close", s.name)
	}
	s.gap = true
	s.r.log(s.name, "gap")
}

func (s *recording) Close() {
	if s.closed || s.gap || len(s.data) == 0 {
		s.r.t.Fatalf("stream %s: Close does not follow Data", s.name)
	}
	s.closed = true
	s.r.log(s.name, "close")
}

func (r *recorder) String() string { return strings.Join(r.events, " ") }

// all returns everything that was delivered.
func (r *recorder) all() []byte {
	var all []byte
	for _, rec := range slices.Concat(r.datagrams, r.streams) {
		all = append(all, rec.data...)
	}
	return all
}

func (r *recorder) read(files ...File) (err error) {
	r.notes, err = Read(r, files...)
	for _, s := range r.streams {
		if !s.closed {
			r.t.Fatalf("stream %s was left open", s.name)
		}
	}
	return err
}

// expect checks the events, and that the notes are these, each with a mend after it.
func (r *recorder) expect(events string, notes ...string) {
	r.t.Helper()
	if got := r.String(); got != events {
		r.t.Fatalf("events:\n got %.400q\nwant %.400q", got, events)
	}
	if !slices.EqualFunc(r.notes, notes, func(got, want string) bool { return strings.HasPrefix(got, want+"; ") }) {
		r.t.Fatalf("notes:\n got %q\nwant %q", r.notes, notes)
	}
}

// play reads captures named a, b and so on.
func play(t tester, captures ...[]byte) *recorder {
	t.Helper()
	var files []File
	for i, capture := range captures {
		files = append(files, File{Name: string(rune('a' + i)), Reader: bytes.NewReader(capture)})
	}
	r := &recorder{t: t}
	if err := r.read(files...); err != nil {
		t.Fatalf("Read: %v", err)
	}
	return r
}

func tapped(t tester, start func(io.Writer) *wiretap.Tap, traffic func(*wiretap.Tap)) []byte {
	t.Helper()
	var file bytes.Buffer
	tap := start(&file)
	traffic(tap)
	if err := tap.Close(); err != nil {
		t.Fatalf("writing the capture: %v", err)
	}
	return file.Bytes()
}

// capture writes a script of frames, lists of frames, and the durations between them.
func capture(t tester, script ...any) []byte {
	t.Helper()
	return tapped(t, wiretap.New, func(tap *wiretap.Tap) {
		at := epoch
		for _, step := range script {
			switch step := step.(type) {
			case time.Duration:
				at = at.Add(step)
			case [][]byte:
				for _, frame := range step {
					tap.Frame(at, frame)
				}
			default:
				tap.Frame(at, step.([]byte))
			}
		}
	})
}

// udp returns the frame of a small datagram from alice to bob.
func udp(payload string) []byte { return wiretap.Datagram(alice, bob, 1, []byte(payload))[0] }
