package drivers

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// echo is a handler that sends back what it reads, and tells what happens to its port.
type echo struct{ news chan string }

func (e echo) Opened(address string) { e.news <- "opened " + address }
func (e echo) Failed(err error)      { e.news <- "failed " + err.Error() }

func (echo) Serve(ctx context.Context, conn Conn) error {
	buf := make([]byte, 256)
	for ctx.Err() == nil {
		n, err := conn.Read(buf)
		if err == nil && n > 0 {
			_, err = conn.Write(buf[:n])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// await returns what follows the prefix in the next news that has it.
func (e echo) await(t *testing.T, prefix string) string {
	t.Helper()
	for timeout := time.After(20 * time.Second); ; {
		select {
		case news := <-e.news:
			if rest, found := strings.CutPrefix(news, prefix); found {
				return rest
			}
		case <-timeout:
			t.Fatalf("no news of %q", prefix)
		}
	}
}

func port(t *testing.T, address string) Port {
	t.Helper()
	parsed, err := ParseAddress(address)
	if err != nil {
		t.Fatal(err)
	}
	return Port{Address: parsed, Baud: 9600, DataBits: 8}
}

func keep(t *testing.T, address string) echo {
	t.Helper()
	p, e, done := port(t, address), echo{make(chan string, 100)}, make(chan struct{})
	go func() { p.Keep(t.Context(), e); close(done) }()
	t.Cleanup(func() { <-done })
	return e
}

// checkEcho sends every byte value, flow control and line ends among them.
func checkEcho(t *testing.T, far io.ReadWriter) {
	t.Helper()
	sent, got := make([]byte, 256), make([]byte, 256)
	for i := range sent {
		sent[i] = byte(i)
	}
	if _, err := far.Write(sent); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadFull(far, got); err != nil || string(got) != string(sent) {
		t.Fatalf("the echo is %q, %v", got, err)
	}
}

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"/dev/ttyS0": "/dev/ttyS0", `\\.\COM12`: `\\.\COM12`, "TCP://host:1/": "tcp://host:1",
		"/dev/serial/by-path/pci-0000:00": "/dev/serial/by-path/pci-0000:00",
		"tcp-listen://:10001":             "tcp-listen://127.0.0.1:10001",
		"192.0.2.1:10001":                 "write tcp://192.0.2.1:10001 to connect",
		"tcp://host":                      "write a host and a port",
		"tcp://host:99999":                "write a port number",
		"tcp:/host:1":                     "write tcp://host:port", "10001": "write tcp://host:port",
		"udp://host:1": "write tcp://host:port",
	} {
		address, err := ParseAddress(text)
		got := address.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestDialledLinkIsReopened(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	e := keep(t, "tcp://"+server.Addr().String())
	for range 2 {
		conn, err := server.Accept()
		if err != nil {
			t.Fatal(err)
		}
		checkEcho(t, conn)
		conn.Close()
		e.await(t, "failed the far end closed")
	}
}

func TestSilentGuestsCannotCrowdOutALiveOne(t *testing.T) {
	address := keep(t, "tcp-listen://127.0.0.1:0").await(t, "opened tcp-listen://")
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
		return conn
	}
	live := dial()
	checkEcho(t, live)
	firstSilent := dial()
	for range 3 * maxGuests {
		dial()
	}
	checkEcho(t, dial())
	checkEcho(t, live)
	if _, err := firstSilent.Read(make([]byte, 1)); fmt.Sprint(err) != "EOF" {
		t.Errorf("the first silent guest reads %v, want EOF", err)
	}
}

func FuzzParseAddress(f *testing.F) {
	for _, seed := range []string{"/dev/ttyS0", "COM3", "TCP://127.0.0.1:10001/", "tcp-listen://:0", "tcp://[::1]:1", "host:1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := ParseAddress(text); err == nil {
			if again, err := ParseAddress(a.String()); err != nil || again != a {
				t.Errorf("%q is written as %q, which reads as %q (%v)", text, a, again, err)
			}
		}
	})
}

func TestNoisyGuestsCannotCrowdOutAnotherHost(t *testing.T) {
	var guests []*guest
	for n := range 3 * maxGuests {
		g := &guest{timedConn: timedConn{peer: "192.0.2.2:5000"}, evict: func() {}}
		if g.heard.Store(int64(n + 1)); n == 0 {
			g.peer, g.evict = "192.0.2.1:5000", func() { t.Error("the equipment was put out") }
		}
		guests = append(makeRoom(guests), g)
	}
	if len(guests) != maxGuests {
		t.Errorf("there are %d guests", len(guests))
	}
}
