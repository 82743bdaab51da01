package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// cluster is three NATS servers with JetStream.
type cluster struct {
	testing.TB
	options []*server.Options
	servers []*server.Server
}

// newCluster chooses the addresses, and starts nothing.
func newCluster(tb testing.TB) *cluster {
	tb.Helper()
	c := &cluster{TB: tb}
	var held []net.Listener // until all are chosen, so that they differ
	port := func() int {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(tb, err)
		held = append(held, listener)
		return listener.Addr().(*net.TCPAddr).Port
	}
	var routes []string
	for i := range 3 {
		o := &server.Options{
			ServerName: "n" + strconv.Itoa(i), Host: "127.0.0.1", Port: port(), NoSigs: true, JetStream: true, StoreDir: tb.TempDir(),
			Cluster: server.ClusterOpts{Name: "region", Host: "127.0.0.1", Port: port()},
		}
		c.options, routes = append(c.options, o), append(routes, fmt.Sprintf("nats://127.0.0.1:%d", o.Cluster.Port))
	}
	for _, o := range c.options {
		o.Routes = server.RoutesFromStr(strings.Join(routes, ","))
	}
	for _, listener := range held {
		listener.Close()
	}
	tb.Cleanup(func() {
		for _, s := range c.servers {
			s.Shutdown()
			s.WaitForShutdown()
		}
	})
	return c
}

func (c *cluster) start() {
	for _, o := range c.options {
		s, err := server.NewServer(o)
		must(c, err)
		c.servers = append(c.servers, s)
		s.Start()
	}
	eventually(c, func() string {
		return unless(slices.ContainsFunc(c.servers, func(s *server.Server) bool { return len(s.JetStreamClusterPeers()) == 3 }), "the cluster has not formed")
	})
}

func (c *cluster) url(node int) string {
	return fmt.Sprintf("nats://127.0.0.1:%d", c.options[node].Port)
}

func (c *cluster) urls() string { return c.url(0) + ", " + c.url(1) + ", " + c.url(2) }

func natsOutput(url string) string { return "{name: bus, type: nats, replicas: 3, url: " + url + "}" }

func (c *cluster) leader() (node int) {
	eventually(c, func() string {
		node = slices.IndexFunc(c.servers, func(s *server.Server) bool {
			return s.Running() && s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, "SPILLWAY")
		})
		return unless(node >= 0, "the stream has no leader")
	})
	return node
}

func (c *cluster) connect() *nats.Conn {
	conn, err := nats.Connect(c.url(c.leader()))
	must(c, err)
	c.Cleanup(conn.Close)
	return conn
}

// stored reads the whole stream.
func (c *cluster) stored() (messages []*jetstream.RawStreamMsg) {
	js, err := jetstream.New(c.connect())
	must(c, err)
	var stream jetstream.Stream
	eventually(c, func() string { // the cluster's own leader may have stopped too
		ctx, cancel := context.WithTimeout(c.Context(), time.Second)
		defer cancel()
		stream, err = js.Stream(ctx, "SPILLWAY")
		return unless(err == nil, "%v", err)
	})
	for seq := range stream.CachedInfo().State.LastSeq {
		message, err := stream.GetMsg(c.Context(), seq+1)
		must(c, err)
		messages = append(messages, message)
	}
	return messages
}

// holds checks that the stream has each of these daemons' revisions once, in order within its call, and no other.
func (c *cluster) holds(daemons ...*daemon) (revisions int) {
	c.Helper()
	want := map[string]int{}
	for _, d := range daemons {
		d.catchesUp("log", "bus")
		for _, r := range d.delivered() {
			want[r.ID] = max(want[r.ID], r.Revision)
		}
	}
	got, messages := map[string]int{}, c.stored()
	for _, message := range messages {
		var r call.Record
		must(c, json.Unmarshal(message.Data, &r))
		got[r.ID]++
		if id := message.Header.Get("Nats-Msg-Id"); r.Revision != got[r.ID] || id != fmt.Sprint(r.ID, ":", r.Revision) {
			c.Fatalf("%s is revision %d, and message %d of its call", id, r.Revision, got[r.ID])
		}
	}
	if len(want) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
		c.Fatalf("the stream has %v, want %v", got, want)
	}
	return len(messages)
}

// keepsBusy revises twenty calls at a time, until it is stopped or the daemon dies.
func (d *daemon) keepsBusy() (stop func()) {
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(d, err)
	ctx, cancel := context.WithCancel(d.Context())
	var feeding sync.WaitGroup
	feeding.Go(func() {
		defer cpe.Close()
		for n := 0; ctx.Err() == nil; n++ {
			desk, caller := n%20, n/200*20+n%20
			fix := sim.PhaseII(nth(caller), nth(caller+4000), 38.9+float64(n%1000)/1e4, -104.7, 12)
			if cpe.Show(fmt.Sprintf("%02d", desk+1), fix) != nil {
				return
			}
			time.Sleep(time.Millisecond)
		}
	})
	return func() { cancel(); feeding.Wait() }
}

// overhear returns how to count what is published, stored or not.
func (c *cluster) overhear() (count func() int) {
	conn := c.connect()
	heard, err := conn.SubscribeSync("spillway.calls")
	must(c, err)
	must(c, conn.Flush())
	return func() int {
		must(c, conn.Flush())
		n, _, err := heard.Pending()
		must(c, err)
		return n
	}
}

// grows waits until the stream has stored so many more messages.
func (c *cluster) grows(by uint64) {
	size := func() uint64 {
		info, err := c.servers[c.leader()].Jsz(nil)
		must(c, err)
		return info.Messages
	}
	want := size() + by
	eventually(c, func() string { return unless(size() >= want, "the stream has not reached %d messages", want) })
}

func TestNATSLeaderStopsMidway(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.start()
	east := start(t, listeningLink, natsOutput("["+c.urls()+"]"))
	leader := c.leader()
	west := start(t, listeningLink, natsOutput(c.url(leader))) // which must discover the others
	west.takes("3035550101")
	c.holds(west)

	stopEast, stopWest := east.keepsBusy(), west.keepsBusy()
	c.grows(300)
	c.servers[c.leader()].Shutdown()
	c.grows(300)
	stopEast()
	stopWest()
	t.Logf("%d revisions; the last errors were %q and %q", c.holds(east, west), east.output("bus").LastError, west.output("bus").LastError)
	east.expectAlarms()
	west.expectAlarms()
}

func TestNATSHasNoDuplicateAfterAKill(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	d := start(t, listeningLink, natsOutput(c.url(0)))
	d.takes("3035550101")
	d.outputSays("bus", "no server can be reached")
	c.start()
	before := c.holds(d)

	published := c.overhear()
	eventually(t, func() string { // until a kill falls between a publish and the saving of the cursor, as most do
		stop := d.keepsBusy()
		c.grows(100)
		_ = d.signal(syscall.SIGKILL)
		stop()
		d.run()
		stored := c.holds(d) - before
		return unless(published() > stored, "nothing was published twice")
	})
}

// BenchmarkNATSBacklog times the delivery of 10,000 revisions to three replicas, start-up included.
func BenchmarkNATSBacklog(b *testing.B) {
	c := newCluster(b)
	d := start(b, listeningLink, natsOutput("["+c.urls()+"]"))
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(b, err)
	defer cpe.Close()
	for n := range 5000 {
		must(b, cpe.Show("01", sim.House(nth(n))))
		must(b, cpe.Erase("01"))
	}
	d.stop()
	c.start()
	began := time.Now()
	d.run()
	d.catchesUp("bus")
	took := time.Since(began)
	b.ReportMetric(float64(c.holds(d))/took.Seconds(), "revisions/s")
	b.ReportMetric(0, "ns/op")
}
