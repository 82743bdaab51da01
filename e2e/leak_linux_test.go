package e2e

import (
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"spillway/internal/load"
	"spillway/internal/sim"
)

// gauge reads one of the daemon's metrics, over a connection that does not outlast it.
func (d *daemon) gauge(name string) float64 {
	d.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + d.address["http"] + "/metrics")
	must(d, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(d, err)
	found := regexp.MustCompile(`\n` + name + ` (\S+)`).FindSubmatch(text)
	if found == nil {
		d.Fatal("there is no metric ", name)
	}
	value, err := strconv.ParseFloat(string(found[1]), 64)
	must(d, err)
	return value
}

// holdings are what a call could leave behind.
type holdings struct{ goroutines, descriptors, ports float64 }

func (d loaded) holdings() holdings {
	http.DefaultClient.CloseIdleConnections()
	ports := len((&process{cmd: d.cmd}).bound())
	return holdings{d.gauge("go_goroutines"), d.gauge("process_open_fds"), float64(ports)}
}

// returnsTo waits until the daemon holds no more than it did. SQLite keeps the files of readers that it has used.
func (d loaded) returnsTo(before holdings) (now holdings) {
	d.Helper()
	const readersFiles = 8
	eventually(d, func() string {
		now = d.holdings()
		isBack := now.goroutines <= before.goroutines && now.descriptors <= before.descriptors+readersFiles && now.ports <= before.ports
		return unless(isBack, "it holds %+v, and began with %+v", now, before)
	})
	return now
}

// mishaps makes calls that go wrong, each on its own connection: in turn, one that is given up and one that is refused.
func (d loaded) mishaps(count int) {
	for n := range count {
		network := [...]string{"udp", "tcp", "tcp"}[n%3]
		c, err := sim.NewCaller(network, d.address["sip/"+network], fmt.Sprintf("99855501%02d", n%100))
		must(d, err)
		if n%2 == 0 {
			must(d, c.Call(sim.Crash("crash@network.example", 40)))
			_, err = c.Await(180, "INVITE")
			must(d, err)
			must(d, c.GiveUp())
		} else {
			_, err = c.Ask("INVITE", c.Offer("18"), 488)
			must(d, err)
		}
		c.Close()
	}
}

// mixedCalls makes twenty calls for each unit: 8 bridged to desks, half of them by TCP, 6 spills, 2 texts and 4 mishaps.
func (d loaded) mixedCalls(units int) {
	d.Helper()
	for network, sound := range map[string]string{"udp": "tty", "tcp": "speech"} {
		plan := d.aim(load.Plan{
			Calls: load.Batch{Count: 4 * units, Rate: 60}, Spills: load.Batch{Count: 3 * units, Rate: 45}, Texts: load.Batch{Count: units, Rate: 15},
			Hold: map[string]time.Duration{"tty": 3 * time.Second, "speech": time.Second}[sound], Sound: sound,
		})
		must(d, plan.SIP.UnmarshalText([]byte(network+"://"+d.address["sip/"+network])))
		report := runPlan(d, plan)
		if c := report.Records; c == nil || c.Found != 8*units {
			d.Fatal(report.Verdict())
		}
	}
	ringing, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(d.desks))
	must(d, err)
	defer ringing.Close()
	go ringsForEver(ringing)
	d.mishaps(4 * units)
	time.Sleep(time.Second) // for the desk to confirm the last CANCELs
}

// ringsForEver is a desk that no one answers.
func ringsForEver(conn *net.UDPConn) {
	for buf := make([]byte, 1<<16); ; {
		n, from, err := conn.ReadFrom(buf)
		if err != nil {
			return
		}
		start, rest, _ := strings.Cut(string(buf[:n]), "\r\n")
		head := strings.Join(echoedHeaders.FindAllString(rest, 5), "")
		reply := func(status, head string) {
			_, _ = conn.WriteTo([]byte("SIP/2.0 "+status+"\r\n"+head+"Content-Length: 0\r\n\r\n"), from)
		}
		switch method, _, _ := strings.Cut(start, " "); method {
		case "ACK":
		case "INVITE":
			reply("180 Ringing", head)
		case "CANCEL":
			reply("200 OK", head)
			reply("487 Request Terminated", strings.Replace(head, " CANCEL\r", " INVITE\r", 1))
		default:
			reply("200 OK", head)
		}
	}
}

var echoedHeaders = regexp.MustCompile(`(?m)^(Via|From|To|Call-ID|CSeq): .*\n`)

func TestMixedCallsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	d := startLoaded(t, "", "")
	before := d.holdings()
	d.mixedCalls(3)
	d.returnsTo(before)
}

// restingHeap waits for longer than SIP's transactions last. Then it asks for metrics until their garbage
// brings on three collections, since one does not free all, and returns the least megabytes that it saw.
func (d loaded) restingHeap() float64 {
	time.Sleep(45 * time.Second)
	least := math.Inf(1)
	for last := d.gauge("go_gc_duration_seconds_count"); d.gauge("go_gc_duration_seconds_count") < last+3; {
		least = min(least, d.gauge("go_memstats_heap_alloc_bytes")/(1<<20))
	}
	return least
}

// BenchmarkLeak makes 20,000 mixed calls. The first half fill the caches, and the second must not add to them.
func BenchmarkLeak(b *testing.B) {
	for b.Loop() {
		d := startLoaded(b, "", "calls: {cdr_wait: 1s}")
		before, heaps := d.holdings(), []float64{d.restingHeap()}
		for range 2 {
			d.mixedCalls(500)
			heaps = append(heaps, d.restingHeap())
		}
		b.Logf("before: %+v; after: %+v; the heap in MB: %.1f", before, d.returnsTo(before), heaps)
		if heaps[2] > heaps[1]+4 { // package json keeps none, one or two of the buffers that held a page of calls
			b.Error("the heap goes on growing")
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(d.peakMegabytes(), "peak-MB")
	}
}
