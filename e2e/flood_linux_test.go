package e2e

import (
	"crypto/tls"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"spillway/internal/load"
	"spillway/internal/sim"
)

// The RTP ports are few, so that garbage sent to all of them reaches every call.
const firstFloodPort, floodPorts = 31000, 256

func startFlooded(tb testing.TB) loaded {
	tb.Helper()
	d := startLoaded(tb, fmt.Sprintf("answer: auto, rtp_ports: %d-%d", firstFloodPort, firstFloodPort+floodPorts-1), "", eidoOutput+"}")
	d.address["msrp"] = net.JoinHostPort(d.host().String(), "2855")
	return d
}

func (d loaded) host() netip.Addr { return netip.MustParseAddrPort(d.address["sip/udp"]).Addr() }

// fromStranger connects from another host than the calls come from.
func fromStranger(network, address string) (net.Conn, error) {
	var local net.Addr = &net.TCPAddr{IP: net.IP{127, 0, 0, 2}}
	if network == "udp" {
		local = &net.UDPAddr{IP: net.IP{127, 0, 0, 2}}
	}
	return (&net.Dialer{LocalAddr: local, Timeout: patience}).Dial(network, address)
}

var garbage = func() []byte {
	p := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(p)
	return p
}()

func someGarbage(n, size int) []byte { return garbage[n*7919%(len(garbage)-size):][:size] }

// flood sends until a time, or until it has sent so many pieces.
type flood func(d loaded, until time.Time, pieces int)

// datagramFlood sends 20,000 a second, to the addresses in turn.
func datagramFlood(addresses func(loaded) []string, piece func(n int) []byte) flood {
	return func(d loaded, until time.Time, pieces int) {
		var conns []net.Conn
		for _, address := range addresses(d) {
			conn, err := fromStranger("udp", address)
			if err != nil {
				d.Error(err)
				return
			}
			defer conn.Close()
			conns = append(conns, conn)
		}
		for n, began := 0, time.Now(); n < pieces && time.Now().Before(until); n++ {
			_, _ = conns[n%len(conns)].Write(piece(n))
			time.Sleep(time.Duration(n/100)*5*time.Millisecond - time.Since(began))
		}
	}
}

// streamFlood keeps eight connections as full of garbage as they will go, and opens each again when it is closed.
func streamFlood(listener string) flood {
	return func(d loaded, until time.Time, pieces int) {
		const connections = 8
		var sending sync.WaitGroup
		defer sending.Wait()
		for range connections {
			sending.Go(func() {
				for n := 0; n < pieces/connections && time.Now().Before(until); time.Sleep(5 * time.Millisecond) {
					conn, err := fromStranger("tcp", d.address[listener])
					if err != nil {
						d.Error(err)
						return
					}
					if _ = conn.SetDeadline(until); listener == "sip/tls" && n%2 == 0 {
						conn = tls.Client(conn, &tls.Config{InsecureSkipVerify: true})
					}
					go func() { _, _ = io.Copy(io.Discard, conn) }()
					for ; err == nil && n < pieces/connections; n++ {
						_, err = conn.Write(someGarbage(n, 4096))
					}
					conn.Close()
				}
			})
		}
	}
}

// hush opens connections that say nothing, until the test ends.
func (d loaded) hush(listener string, count int) {
	for range count {
		conn, err := fromStranger("tcp", d.address[listener])
		if err != nil {
			d.Error(err)
			break
		}
		d.Cleanup(func() { conn.Close() })
	}
}

func sipPort(d loaded) []string { return []string{d.address["sip/udp"]} }

func rtpPorts(d loaded) (all []string) {
	for i := range floodPorts {
		all = append(all, netip.AddrPortFrom(d.host(), uint16(firstFloodPort+i)).String())
	}
	return all
}

// bare is a request with nothing but a start line, which is enough to be answered.
func bare(method string) func(n int) []byte {
	return func(n int) []byte { return fmt.Appendf(nil, "%s sip:%d@flood.example SIP/2.0\r\n\r\n", method, n) }
}

// wellFormed is an INVITE that only its rate tells from a real one.
func wellFormed(n int) []byte {
	const offer = "v=0\r\no=- 1 1 IN IP4 127.0.0.2\r\ns=-\r\nc=IN IP4 127.0.0.2\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n"
	return fmt.Appendf(nil, "INVITE urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bK%d;rport\r\nFrom: <sip:99755501%02d@flood.example>;tag=1\r\n"+
		"To: <urn:service:sos>\r\nCall-ID: flood%[1]d\r\nCSeq: 1 INVITE\r\nContent-Type: application/sdp\r\nContent-Length: %[3]d\r\n\r\n%s", n, n%100, len(offer), offer)
}

// listeners has each that takes connections, and more of them than it holds.
var listeners = map[string]int{"sip/tcp": 2100, "sip/tls": 2100, "msrp": 4200, "cpe": 100, "http": 1100, "cad/ng": 1100}

func garbageFloods() map[string]flood {
	noise := func(n int) []byte { return someGarbage(n, 12+n%1200) }
	all := map[string]flood{"sip/udp": datagramFlood(sipPort, noise), "sip/requests": datagramFlood(sipPort, bare("PUBLISH")), "rtp": datagramFlood(rtpPorts, noise)}
	for listener := range listeners {
		all[listener] = streamFlood(listener)
	}
	return all
}

// BenchmarkFlood floods one listener for 10 s, while 100 calls type, and more calls, spills and texts begin.
func BenchmarkFlood(b *testing.B) {
	floods := garbageFloods()
	floods["none"] = func(loaded, time.Time, int) {}
	floods["sip/bare-invites"], floods["sip/invites"] = datagramFlood(sipPort, bare("INVITE")), datagramFlood(sipPort, wellFormed)
	floods["silence"] = func(d loaded, _ time.Time, _ int) {
		for listener, count := range listeners {
			d.hush(listener, count)
		}
	}
	for name, flood := range floods {
		b.Run(strings.ReplaceAll(name, "/", "-"), func(b *testing.B) {
			for b.Loop() {
				var d loaded
				if strings.HasSuffix(name, "invites") { // a flood's first calls are answered, and hold their ports
					d = startLoaded(b, "answer: auto", "")
				} else {
					d = startFlooded(b)
				}
				var flooding sync.WaitGroup
				flooding.Go(func() {
					time.Sleep(time.Second)
					flood(d, time.Now().Add(10*time.Second), 1e6)
				})
				cores := coresBetween(b, d.cmd.Process.Pid, time.Second, 11*time.Second)
				report := d.carries(load.Plan{
					Calls: load.Batch{Count: 100, Rate: 20}, Spills: load.Batch{Count: 100, Rate: 10}, Texts: load.Batch{Count: 20, Rate: 4},
					Hold: 7 * time.Second, Sound: "tty",
				})
				flooding.Wait()
				stored, err := os.Stat(filepath.Join(d.dir, "data/journal.db"))
				must(b, err)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(cores(), "cores")
				b.ReportMetric(d.peakMegabytes(), "peak-MB")
				b.ReportMetric(float64(stored.Size())/(1<<20), "journal-MB")
				b.ReportMetric(report.Spills.Taken.Percentile(100).Seconds()*1e3, "worst-ack-ms")
				b.ReportMetric(report.Calls.Taken.Percentile(100).Seconds()*1e3, "worst-answer-ms")
				b.ReportMetric(report.Calls.Audio.LongestPause.Seconds()*1e3, "longest-pause-ms")
			}
		})
	}
}

func TestCallsGoOnThroughGarbageOnEveryListener(t *testing.T) {
	t.Parallel()
	d := startFlooded(t)
	var flooding sync.WaitGroup
	defer flooding.Wait()
	for _, flood := range garbageFloods() {
		flooding.Go(func() {
			time.Sleep(time.Second)
			flood(d, time.Now().Add(patience), 400)
		})
	}
	d.carries(load.Plan{Calls: load.Batch{Count: 4, Rate: 50}, Spills: load.Batch{Count: 8, Rate: 4}, Texts: load.Batch{Count: 2, Rate: 1}, Hold: 4 * time.Second, Sound: "tty"})
}

func TestSilentConnectionsShutNoOneOut(t *testing.T) {
	for listener, getsIn := range map[string]func(loaded){
		"sip/tcp": func(d loaded) {
			caller, err := sim.NewCaller("tcp", d.address["sip/tcp"], nth(0))
			must(d, err)
			defer caller.Close()
			must(d, caller.Dial())
		},
		"msrp":   func(d loaded) { d.carries(load.Plan{Texts: load.Batch{Count: 1, Rate: 1}, Sound: "speech"}) },
		"cpe":    func(d loaded) { d.takes(nth(0)) },
		"http":   func(d loaded) { d.expect(brief) },
		"cad/ng": func(d loaded) { subscribeToEIDO(d.daemon) },
	} {
		t.Run(listener, func(t *testing.T) {
			d := startFlooded(t)
			d.hush(listener, listeners[listener])
			getsIn(d)
			eventually(t, func() string { // one that has lost its place on an ALI port closes when its read times out
				held := d.gauge("process_open_fds")
				return unless(held < float64(listeners[listener]), "%v descriptors are open", held)
			})
		})
	}
}
