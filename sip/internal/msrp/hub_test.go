package msrp

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/peer"
)

func withTLS(t *testing.T) Config {
	t.Helper()
	file := peer.Certificate(t)
	pair, err := tls.LoadX509KeyPair(file, file)
	check(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(pair.Leaf)
	return Config{Server: &tls.Config{Certificates: []tls.Certificate{pair}}, Client: (&tls.Config{RootCAs: roots}).Clone}
}

func listening(t *testing.T, config Config, secure bool) (desk, netip.AddrPort) {
	t.Helper()
	h := newHub(t, config)
	addr, err := h.Listen(loopback, secure)
	check(t, err)
	return open(h, addr, secure), addr
}

func dialling(path ...string) Peer {
	return Peer{Path: path, WeConnect: true, MayDial: netip.Addr.IsLoopback, From: loopback.Addr()}
}

func dialFar(t *testing.T, addr netip.AddrPort) *far {
	t.Helper()
	socket, err := net.Dial("tcp", addr.String())
	check(t, err)
	return newFar(t, socket)
}

func converse(t *testing.T, a, b desk, text string) {
	t.Helper()
	for range 2 {
		a.say(text)
		b.hears(t, text).respond(200)
		expect(t, a.outcomes, Sent, Delivered)
		a, b = b, a
	}
}

func TestTwoHubs(t *testing.T) {
	for _, secure := range []bool{false, true} {
		config := withTLS(t)
		passive, _ := listening(t, config, secure)
		active, _ := listening(t, config, secure)
		active.Connect(dialling(passive.Path()))
		converse(t, passive, active, strings.Repeat("🚒!", 9000))

		passive.Connect(Peer{Path: []string{active.Path()}})
		passive.say("once")
		a := active.hears(t, "once")
		passive.mu.Lock()
		hangUp(passive.conn.socket)
		passive.mu.Unlock()
		passive.say("after")
		b := active.hears(t, "after")
		a.respond(200)
		b.respond(200)
		expect(t, passive.outcomes, Sent, Delivered, Sent, Delivered)
	}
}

func TestDiallingThroughARelay(t *testing.T) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(loopback))
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	check(t, listener.SetDeadline(time.Now().Add(time.Minute)))
	d := open(newHub(t, Config{}), loopback, false)
	relay := fmt.Sprintf("msrp://localhost:%d/relay;tcp", addrOf(listener.Addr()).Port())
	accept := func(end string, status int) *far {
		t.Helper()
		to := dialling(relay, end)
		to.MayDial = func(a netip.Addr) bool { return a == loopback.Addr() }
		d.Connect(to)
		socket, err := listener.Accept()
		check(t, err)
		f := newFar(t, socket)
		bind := f.reads("")
		if strings.Join(bind.ToPath, " ") != relay+" "+end || bind.Type != "" {
			t.Fatalf("got %q", bind.raw)
		}
		f.write(bind.response(status))
		return f
	}
	d.say("hello")
	accept(farPath, 481)
	f := accept(farPath, 200)
	f.write(f.reads("hello").response(200))
	expect(t, d.outcomes, Sent)

	c := chunk("a", 1, "help", '$')
	c.ToPath, c.FromPath, c.SuccessReport = []string{d.Path()}, []string{relay, farPath}, true
	f.write(c.appendTo(nil))
	d.hears(t, "help").respond(200)
	if response, report := next(t, f.frames), next(t, f.frames); len(response.ToPath) != 1 || len(report.ToPath) != 2 {
		t.Errorf("got %q and %q", response.raw, report.raw)
	}
	accept("msrp://127.0.0.1:2856/moved;tcp", 200)
}

func TestDialsThatAreRefused(t *testing.T) {
	config := withTLS(t)
	passive, addr := listening(t, config, true)
	for _, c := range []struct {
		path    string
		client  func() *tls.Config
		mayDial func(netip.Addr) bool
		want    string
	}{
		{passive.Path(), config.Client, nil, errNotAllowed.Error()},
		{passive.Path(), config.Client, netip.Addr.Is6, errNotAllowed.Error()},
		{passive.Path(), withTLS(t).Client, netip.Addr.IsLoopback, "unknown authority"},
		{fmt.Sprintf("msrps://localhost:%d/s;tcp", addr.Port()), config.Client, func(a netip.Addr) bool { return a == addr.Addr() }, "localhost"},
		{fmt.Sprintf("msrp://%s/s;tcp", addr), config.Client, netip.Addr.IsLoopback, errDowngrade.Error()},
		{fmt.Sprintf("msrps://%s/s;ws", addr), config.Client, netip.Addr.IsLoopback, errBadPath.Error()},
	} {
		troubles := make(chan error, 99)
		d := open(newHub(t, Config{Client: c.client, Trouble: func(_ string, err error) { troubles <- err }}), loopback, true)
		d.Connect(Peer{Path: []string{c.path}, WeConnect: true, MayDial: c.mayDial})
		if err := next(t, troubles); !strings.Contains(err.Error(), c.want) || d.IsConnected() {
			t.Errorf("%s: got %v, want %s", c.path, err, c.want)
		}
		d.Close()
	}
}

func TestRedialsBackOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, attempts := time.Now(), make(chan int64, 99)
		d := open(newHub(t, Config{Trouble: func(string, error) { attempts <- time.Since(began).Milliseconds() }}), loopback, false)
		d.Connect(dialling("unusable"))
		expect(t, attempts, 0, 100, 300, 700, 1500, 3100, 6300, 11300, 16300)
		d.Close()
		time.Sleep(time.Minute)
		quiet(t, attempts)
	})
}

func TestConnectionsThatAreRefused(t *testing.T) {
	troubles := make(chan error, 9)
	config := Config{Allows: netip.Addr.Is6, Trouble: func(_ string, err error) { troubles <- err }}
	_, addr := listening(t, config, false)
	dialFar(t, addr).isDropped()
	expect(t, troubles, errNotAllowed)

	config.Allows = nil
	h := newHub(t, config)
	h.maxConnections = 1
	addr, err := h.Listen(loopback, false)
	check(t, err)
	dialFar(t, addr).bind(open(h, addr, false))
	dialFar(t, addr).isDropped()
	expect(t, troubles, errTooMany)

	h.Close()
	if _, err := h.Listen(loopback, false); !errors.Is(err, net.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestAPeerThatShutsItsHalfIsStillAnswered(t *testing.T) {
	d, addr := listening(t, Config{}, false)
	f := dialFar(t, addr)
	f.send(d, chunk("a", 1, "help", '$'))
	check(t, f.Conn.(*net.TCPConn).CloseWrite())
	a := d.hears(t, "help")
	for d.IsConnected() {
		runtime.Gosched()
	}
	a.respond(200)
	f.gets(200)
}

func TestAThousandSessionsAreLight(t *testing.T) {
	const sessions = 1000
	used := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc + m.StackInuse)
	}
	first, addr := listening(t, Config{}, false)
	other, before, delivered := newHub(t, Config{}), used(), make(chan Outcome, 2)
	for range sessions {
		passive := first.hub.Open(addr, false, func(_ Message, respond func(int)) { respond(200) })
		active := other.Open(loopback, false, nil)
		active.Connect(dialling(passive.Path()))
		active.Send("text/plain", []byte("help"), func(o Outcome) { delivered <- o })
		expect(t, delivered, Sent, Delivered)
	}
	each := (used() - before) / (2 * sessions)
	if t.Logf("%d bytes for a session with its connection", each); each > 48<<10 {
		t.Fail()
	}
}
