package msrp

import (
	"net"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

const farPath = "msrp://127.0.0.1:2856/tcc;tcp"

var loopback = netip.MustParseAddrPort("127.0.0.1:0")

func newHub(t *testing.T, config Config) *Hub {
	t.Helper()
	if config.Allows == nil {
		config.Allows = netip.Addr.IsLoopback
	}
	h := NewHub(config)
	t.Cleanup(h.Close)
	return h
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func next[T any](t *testing.T, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(20 * time.Second):
		t.Fatalf("no %T came", v)
	}
	return v
}

func expect[T comparable](t *testing.T, c <-chan T, want ...T) {
	t.Helper()
	for _, w := range want {
		if got := next(t, c); got != w {
			t.Fatalf("got %v, want %v", got, w)
		}
	}
}

// quiet is for a synctest bubble.
func quiet[T any](t *testing.T, c <-chan T) {
	t.Helper()
	if synctest.Wait(); len(c) > 0 {
		t.Fatalf("got %+v, want nothing", <-c)
	}
}

type arrival struct {
	Message
	respond func(int)
}

// desk is a session, with what it receives and is told.
type desk struct {
	*Session
	arrivals chan arrival
	outcomes chan Outcome
}

func open(h *Hub, addr netip.AddrPort, secure bool) desk {
	d := desk{arrivals: make(chan arrival, 2*MaxHeld), outcomes: make(chan Outcome, 2*MaxQueued)}
	d.Session = h.Open(addr, secure, func(m Message, respond func(int)) { d.arrivals <- arrival{m, respond} })
	return d
}

func (d desk) say(text string) {
	d.Send("text/plain", []byte(text), func(o Outcome) { d.outcomes <- o })
}

func (d desk) hears(t *testing.T, want string) arrival {
	t.Helper()
	a := next(t, d.arrivals)
	if string(a.Content) != want {
		t.Fatalf("got %.80q, want %.80q", a.Content, want)
	}
	return a
}

// far is the other end of one connection, driven frame by frame.
type far struct {
	net.Conn
	t      *testing.T
	path   string
	frames chan Frame // closed when the connection ends
}

func newFar(t *testing.T, socket net.Conn) *far {
	t.Helper()
	f := &far{socket, t, farPath, make(chan Frame, 4*MaxHeld)}
	t.Cleanup(func() { socket.Close() })
	go func() {
		defer close(f.frames)
		var s Splitter
		for buf := make([]byte, readSize); ; {
			n, err := socket.Read(buf)
			for _, frame := range s.Append(nil, buf[:n]) {
				f.frames <- frame
			}
			if err != nil {
				return
			}
		}
	}()
	return f
}

func pipe(t *testing.T, h *Hub) net.Conn {
	t.Helper()
	ours, theirs := net.Pipe()
	_, err := h.adopt(ours, loopback, BindWait)
	check(t, err)
	return theirs
}

// bound returns a session whose far end has bound a pipe, which works in a synctest bubble.
func bound(t *testing.T) (desk, *far) {
	t.Helper()
	d := open(newHub(t, Config{}), loopback, false)
	return d, newFar(t, pipe(t, d.hub)).bind(d)
}

func (f *far) write(p []byte) {
	f.t.Helper()
	_, err := f.Write(p)
	check(f.t, err)
}

func (f *far) send(d desk, frame Frame) {
	f.t.Helper()
	frame.ToPath, frame.FromPath = []string{d.Path()}, []string{f.path}
	f.write(frame.appendTo(nil))
}

func (f *far) bind(d desk) *far {
	f.t.Helper()
	f.send(d, chunk("bind", 1, "", '$'))
	f.gets(StatusOK)
	return f
}

func (f *far) gets(statuses ...int) {
	f.t.Helper()
	for _, want := range statuses {
		if got := next(f.t, f.frames); got.Status != want || got.Method != "" {
			f.t.Fatalf("got %q, want %d", got.raw, want)
		}
	}
}

func (f *far) reads(want string) Frame {
	f.t.Helper()
	got := next(f.t, f.frames)
	if got.Method != "SEND" || !slices.Equal(got.Body, []byte(want)) {
		f.t.Fatalf("got %q, want %q", got.raw, want)
	}
	return got
}

func (f *far) isDropped() {
	f.t.Helper()
	if got := next(f.t, f.frames); got.raw != nil {
		f.t.Fatalf("got %q, want the end", got.raw)
	}
}
